"""Heat maps: of correlations with their numbers, and of many targets' z, clustered."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure
from matplotlib.path import Path

from prodselect.regression.arraytypes import Floats
from prodselect.report.figure_style import (
    GREY,
    ONE_COLUMN,
    TWO_COLUMNS,
    box,
    new_figure,
    noted_figure,
)
from prodselect.report.figure_text import SMALL, fitted, width_of

SHADES = 21
GAP_COLOUR = "#8a8a8a"
LONGEST_NAME, ROW, TREE = 1.0, 0.105, 0.4  # inches
MOST_COLUMNS = 50  # that can be named across two columns of a journal


def correlation_figure(matrix: Floats, names: Sequence[str]) -> Figure:
    """Each pair once, below the diagonal."""
    count, (names, margin) = len(names) - 1, _fitted_names(names)
    width = ONE_COLUMN if margin + 0.3 * count + 0.7 < ONE_COLUMN else TWO_COLUMNS
    tall = 0.22 * count
    figure = new_figure(width, margin + max(tall, 0.9) + 0.1, None)
    panel = figure.add_axes(box(figure, margin, margin, width - margin - 0.7, tall))
    lower = np.where(np.tri(count, dtype=bool), matrix[1:, :-1], np.nan)
    scale = _draw_cells(panel, lower, names[1:], names[:-1], 1)
    for row, column in np.argwhere(~np.isnan(lower)):
        value = lower[row, column]
        text = f"{value:z.2f}".replace("-", "\N{MINUS SIGN}")
        colour = "white" if abs(value) > 0.62 else "black"
        panel.text(column, row, text, size=SMALL, color=colour, ha="center", va="center_baseline")
    bar = figure.add_axes(box(figure, width - 0.55, margin + max(tall - 0.9, 0), 0.09, 0.9))
    figure.colorbar(scale, bar, label="Correlation", ticks=[-1, 0, 1]).minorticks_off()
    return figure


def clustered_figure(z: pd.DataFrame, note: str) -> Figure:
    """`z` has at most MOST_COLUMNS rows. Its columns go down the figure if they are more."""
    z = z.T if z.shape[1] > MOST_COLUMNS else z
    (rows, left), (columns, below) = _fitted_names(z.index), _fitted_names(z.columns)
    sides = TREE + left + 0.65
    width = ONE_COLUMN if sides + 1.3 * ROW * len(columns) < ONE_COLUMN else TWO_COLUMNS
    wide, tall = width - sides, max(ROW * len(rows), 1)
    figure, foot = noted_figure(width, below + tall + TREE, note)
    values, bottom = z.to_numpy(float), foot + below
    limit = float(np.clip(np.ceil(np.nanpercentile(np.abs(values), 98)), 4, 50))
    # A gap counts as no link, but only for the order.
    filled = np.nan_to_num(values).clip(-limit, limit)
    down = _draw_tree(figure, filled, (0.05, bottom, TREE - 0.07, tall), is_beside=True)
    across = _draw_tree(figure, filled.T, (TREE, bottom + tall + 0.02, wide, TREE - 0.07))
    panel = figure.add_axes(box(figure, TREE, bottom, wide, tall))
    panel.yaxis.tick_right()
    names = [rows[at] for at in down], [columns[at] for at in across]
    scale = _draw_cells(panel, values[np.ix_(down, across)], *names, limit, GAP_COLOUR)
    bar = figure.add_axes(box(figure, width - 0.55, bottom + tall - 1, 0.09, 1))
    key = figure.colorbar(scale, bar, label="Combined z", ticks=[-limit, 0, limit], extend="both")
    key.minorticks_off()
    return figure


def _fitted_names(names: Sequence[str]) -> tuple[list[str], float]:
    """And the inches that they need."""
    names = [fitted(name, LONGEST_NAME, SMALL) for name in names]
    return names, max(width_of(name, SMALL) for name in names) + 0.1


def _draw_cells(
    panel: Axes,
    values: Floats,
    rows: Sequence[str],
    columns: Sequence[str],
    limit: float,
    gap: str = "none",
) -> ScalarMappable:
    """One shape for each shade. A mesh writes a shape for each cell, and an image is a bitmap."""
    norm = BoundaryNorm(np.linspace(-limit, limit, SHADES + 1), SHADES, clip=True)
    colours = colormaps["RdBu_r"].resampled(SHADES)
    shades = np.where(np.isnan(values), -1, norm(np.nan_to_num(values)))
    square, used = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2, np.unique(shades)
    shapes = [
        Path.make_compound_path_from_polys(np.argwhere(shades == shade)[:, None, ::-1] + square)
        for shade in used
    ]
    fills = [gap if shade < 0 else colours(shade) for shade in used]
    panel.add_collection(PathCollection(shapes, facecolors=fills, lw=0, antialiased=False))
    panel.set(xlim=(-0.5, len(columns) - 0.5), ylim=(len(rows) - 0.5, -0.5), frame_on=False)
    panel.tick_params(length=0, labelsize=SMALL)
    panel.set_xticks(range(len(columns)), columns, rotation=90)
    panel.set_yticks(range(len(rows)), rows)
    return ScalarMappable(norm, colours)


def _draw_tree(
    figure: Figure, values: Floats, inches: tuple[float, ...], is_beside: bool = False
) -> list[int]:
    """Cluster the rows by average linkage of Euclidean distances, and return their order."""
    from scipy.cluster.hierarchy import dendrogram, linkage

    if len(values) < 2:
        return [0]
    tree = dendrogram(linkage(values, "average", optimal_ordering=True), no_plot=True)
    places = np.array(tree["icoord"]) / (10 * len(values))
    heights = np.array(tree["dcoord"]) / (1.02 * np.max(tree["dcoord"]) or 1)
    lines = np.dstack([1 - heights, 1 - places] if is_beside else [places, heights])
    panel = figure.add_axes(box(figure, *inches))
    panel.add_collection(LineCollection(list(lines), colors=GREY, lw=0.5), autolim=False)
    panel.set_axis_off()
    return list(tree["leaves"])
