"""Two variables sample by sample: scatter plots, box plots or shares, as suits their values."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from prodselect.regression.arraytypes import Floats
from prodselect.report.figure_panels import (
    cell_width,
    heading,
    panel_grid,
    place_axis_labels,
    say_absent,
)
from prodselect.report.figure_style import BLUE, ORANGE, POINTS_AS_VECTORS
from prodselect.report.figure_text import SMALL, fitted, width_of

OUTLYING = 3  # standard deviations
LEFT, RIGHT, BELOW = 0.47, 0.13, 0.4  # the inches around a panel
WIDEST_TICK = 0.25  # inches; wider numbers are turned upright


@dataclass(frozen=True)
class Pairs:
    """One panel. It has no samples if its cohort lacks a variable."""

    title: str
    x: Floats
    y: Floats
    x_label: str
    y_label: str
    notes: Sequence[str] = ()  # lines under the title
    x_levels: Sequence[str] = ()  # the names of its distinct values, for a box plot
    is_shares: bool = False  # whether y is 0 or 1, for bars


def sample_figure(panels: Sequence[Pairs], columns: int, note: str = "") -> Figure:
    inner = cell_width(len(panels), columns) - LEFT - RIGHT
    tall, above = min(inner, 2.2), 0.24 + 0.11 * max(len(pairs.notes) for pairs in panels)
    figure = panel_grid(len(panels), columns, (LEFT, BELOW, inner, tall), above, note)
    is_bitmap = sum(pairs.x.size for pairs in panels) > POINTS_AS_VECTORS
    for panel, pairs in zip(figure.axes, panels, strict=True):
        heading(panel, pairs.title, pairs.notes, inner + RIGHT)
        if not pairs.x.size:
            say_absent(panel)
            continue
        panel.tick_params(labelsize=SMALL)
        panel.locator_params(nbins=3 if inner < 1.5 else 5, steps=[1, 2, 5, 10])
        for axis in panel.xaxis, panel.yaxis:  # a shared power of ten would stand on the notes
            axis.set_major_formatter(_tick_text)
        panel.set(
            xlabel=fitted(pairs.x_label, inner + 0.2), ylabel=fitted(pairs.y_label, tall + 0.3)
        )
        place_axis_labels(panel, inner, tall, 0.33)
        if pairs.is_shares:
            _draw_shares(panel, pairs)
        elif pairs.x_levels:
            _draw_boxes(panel, pairs, is_bitmap)
        else:
            _draw_scatter(panel, pairs, is_bitmap)
        if pairs.x_levels:
            _name_levels(panel, pairs, inner)
        if max(width_of(_tick_text(tick), SMALL) for tick in panel.get_yticks()) > WIDEST_TICK:
            panel.tick_params(axis="y", labelrotation=90)
            for label in panel.get_yticklabels():
                label.set_verticalalignment("center")
    return figure


def _tick_text(value: float, position: float = 0) -> str:
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:zg}").replace("-", "\N{MINUS SIGN}")


def _draw_dots(panel: Axes, x: Floats, y: Floats, is_bitmap: bool) -> None:
    size = 3 if x.size < 100 else 2.3 if x.size < 400 else 1.8
    panel.plot(x, y, "o", ms=size, mew=0, alpha=0.55, color=BLUE, rasterized=is_bitmap)


def _draw_scatter(panel: Axes, pairs: Pairs, is_bitmap: bool) -> None:
    x, y = points = np.array([pairs.x, pairs.y])
    centred = points - points.mean(axis=1, keepdims=True)
    extreme = (np.abs(centred) > OUTLYING * points.std(axis=1, keepdims=True)).any(axis=0)
    _draw_dots(panel, x[~extreme], y[~extreme], is_bitmap)
    panel.plot(x[extreme], y[extreme], "x", ms=3, mew=0.7, color=ORANGE)


def _draw_boxes(panel: Axes, pairs: Pairs, is_bitmap: bool) -> None:
    """Tukey's boxes, as one artist: `Axes.boxplot` makes six for each."""
    levels, level_of = np.unique(pairs.x, return_inverse=True)
    jitter = np.random.default_rng(0).uniform(-0.22, 0.22, level_of.size)
    _draw_dots(panel, level_of + jitter, pairs.y, is_bitmap)
    lines = []
    for at in range(levels.size):
        values, a, b = pairs.y[level_of == at], at - 0.3, at + 0.3
        low, median, high = np.percentile(values, [25, 50, 75])
        near = values[np.abs(values - (low + high) / 2) <= 2 * (high - low)]
        lines += [[(a, median), (b, median)], [(a, low), (b, low), (b, high), (a, high), (a, low)]]
        lines += [
            [(at, low), (at, near.min(initial=low))],
            [(at, high), (at, near.max(initial=high))],
        ]
    panel.add_collection(LineCollection(lines, colors="black", lw=[1.3, 0.6, 0.6, 0.6], zorder=3))


def _draw_shares(panel: Axes, pairs: Pairs) -> None:
    groups = [pairs.y[pairs.x == level] for level in np.unique(pairs.x)]
    bars = panel.bar(range(len(groups)), [100 * group.mean() for group in groups], 0.6)
    counts = [f"{group.sum():,.0f} of {group.size:,}" for group in groups]
    panel.bar_label(bars, counts, padding=1.5, size=SMALL)
    panel.set(ylim=(0, 112), yticks=[0, 50, 100])


def _name_levels(panel: Axes, pairs: Pairs, inches: float) -> None:
    count = len(pairs.x_levels)
    panel.set_xticks(
        range(count), [fitted(name, inches / count - 0.02, SMALL) for name in pairs.x_levels]
    )
    panel.set_xlim(-0.5, count - 0.5)
