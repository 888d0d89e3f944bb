"""What a reader sees in a figure, and what would be hard to read."""

from itertools import combinations
from unittest.mock import patch

import numpy as np
import pytest
from matplotlib.text import Text

from prodselect.report.figure_style import house_style

LONG = "an unusually long name which WOULD NEVER FIT ON ANY AXIS OF A FIGURE"


def drawn_texts(figure):
    """With its box. A tick beyond the end of its axis exists, but is not drawn."""
    found, draw = {}, Text.draw

    def record(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text().strip():
            found[text] = text.get_window_extent(renderer)

    with house_style(), patch.object(Text, "draw", record):
        figure.draw_without_rendering()
    return found


def words(figure):
    return " ".join(" ".join(text.get_text().split()) for text in drawn_texts(figure))


def faults(figure):
    """Text that is cut off, has no journal's size, or covers other text or a point."""
    boxes = {text: box.padded(-0.5) for text, box in drawn_texts(figure).items()}
    points = [np.empty((0, 2))]
    for panel in figure.axes:
        points += [line.get_transform().transform(line.get_xydata()) for line in panel.lines]
        clouds = (cloud for cloud in panel.collections if len(cloud.get_offsets()) > 1)
        points += [panel.transData.transform(cloud.get_offsets()) for cloud in clouds]
    points, found = np.vstack(points), []
    for text, box in boxes.items():
        checks = {
            "is cut off": figure.bbox.count_contains(box.corners()) < 4,
            "is too small or large": not 6 <= text.get_size() <= 8,
            "covers a point": box.count_contains(points),
        }
        found += [f"{text.get_text()} {fault}" for fault, has in checks.items() if has]
    pairs = combinations(boxes, 2)
    return found + [
        f"{a.get_text()} covers {b.get_text()}" for a, b in pairs if boxes[a].overlaps(boxes[b])
    ]


def assert_fit_for_a_journal(figure):
    assert 25.4 * figure.get_figwidth() in (pytest.approx(89), pytest.approx(183))
    assert not faults(figure)
