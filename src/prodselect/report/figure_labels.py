"""Naming points of a laid-out panel, so that no name covers a point, a line or another name."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from prodselect.regression.arraytypes import Floats, Mask
from prodselect.report.figure_style import GREY
from prodselect.report.figure_text import SMALL, width_of

# In points, as is every length here.
DISTANCES = (4, 8, 13, 19, 26, 34, 44, 56)
ANGLES = np.radians([0, 180, 30, 150, 330, 210, 60, 120, 300, 240, 90, 270, 15, 165, 345, 195])
CLEARANCE = 2.6  # from the centre of a dot


def label_points(
    panel: Axes, points: Floats, names: Sequence[str], colours: Sequence[str], obstacles: Floats
) -> None:
    """Each name, in turn, takes the nearest free place, with a line to its point, or is left out.

    `points` and `obstacles` have a row of x and y for each, in the units of the data.
    """
    scale = 72 / panel.figure.dpi
    points, obstacles = (scale * panel.transData.transform(each) for each in (points, obstacles))
    low, high = scale * panel.bbox.get_points()
    taken: list[tuple[Floats, Floats]] = []
    lines = []
    for point, name, colour in zip(points, names, colours, strict=True):
        half = np.array([36 * width_of(name, SMALL) + 0.5, 0.6 * SMALL])
        near = obstacles[_inside(obstacles, point, 2 * half + DISTANCES[-1] + CLEARANCE)]
        for distance, angle in ((distance, angle) for distance in DISTANCES for angle in ANGLES):
            direction = np.array([np.cos(angle), np.sin(angle)])
            end = point + distance * direction
            centre = end + half * direction / np.abs(direction).max()
            if (centre - half < low).any() or (centre + half > high).any():
                continue
            if _inside(near, centre, half + CLEARANCE).any():
                continue
            line = np.linspace(point, end, distance)
            if not any(
                _inside(centre[None], other, size + half + 1).any()
                or _inside(line, other, size).any()
                for other, size in taken
            ):
                taken.append((centre, half))
                lines.append(panel.transData.inverted().transform(line[[0, -1]] / scale))
                obstacles = np.vstack([obstacles, line])
                x, y = panel.transData.inverted().transform(centre / scale)
                panel.text(x, y, name, size=SMALL, color=colour, ha="center", va="center")
                break
    panel.add_collection(LineCollection(lines, colors=GREY, lw=0.4, zorder=1), autolim=False)


def _inside(points: Floats, centre: Floats, half: Floats) -> Mask:
    return np.asarray((np.abs(points - centre) < half).all(axis=1))
