"""Equal panels in rows, as the figures of samples and of survival have them."""

import math
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from prodselect.report.figure_style import GREY, ONE_COLUMN, TWO_COLUMNS, box, noted_figure
from prodselect.report.figure_text import SMALL, fitted


def cell_width(count: int, columns: int) -> float:
    """The inches of a panel with its margins."""
    return (ONE_COLUMN if count == 1 else TWO_COLUMNS) / columns


def panel_grid(count: int, columns: int, place: Sequence[float], above: float, note: str) -> Figure:
    """`place` is a panel's left, bottom, width and height in its cell, in inches."""
    (left, below, wide, tall), rows = place, math.ceil(count / columns)
    across, down = cell_width(count, columns), below + tall + above
    figure, foot = noted_figure(columns * across, rows * down, note)
    for row, column in (divmod(position, columns) for position in range(count)):
        bottom = foot + (rows - 1 - row) * down + below
        figure.add_axes(box(figure, column * across + left, bottom, wide, tall))
    return figure


def heading(panel: Axes, title: str, notes: Sequence[str], inches: float) -> None:
    panel.set_title(fitted(title, inches), loc="left", pad=4 + 7.9 * len(notes))
    if notes:
        lines = "\n".join(fitted(line, inches, SMALL) for line in notes)
        panel.annotate(
            lines, (0, 1), (0, 2), "axes fraction", "offset points", size=SMALL, va="bottom"
        )


def place_axis_labels(panel: Axes, wide: float, tall: float, left: float) -> None:
    """In line across panels. It also spares measuring every tick again for each format."""
    panel.xaxis.set_label_coords(0.5, -0.19 / tall)
    panel.yaxis.set_label_coords(-left / wide, 0.5)


def say_absent(panel: Axes) -> None:
    panel.set_axis_off()
    panel.text(0.5, 0.5, "not measured", ha="center", color=GREY)
