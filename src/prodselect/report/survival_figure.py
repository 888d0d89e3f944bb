"""Kaplan-Meier curves of two groups, with marks for censoring and the numbers at risk."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import ScaledTranslation

from prodselect.regression.arraytypes import Floats, Mask
from prodselect.regression.survival import kaplan_meier
from prodselect.report.figure_panels import (
    cell_width,
    heading,
    panel_grid,
    place_axis_labels,
    say_absent,
)
from prodselect.report.figure_style import BLUE, ORANGE, POINTS_AS_VECTORS
from prodselect.report.figure_text import SMALL, fitted, width_of

HALVES = "Low", "High"
RIGHT, BELOW, ABOVE, ROW = 0.14, 0.72, 0.46, 0.115  # inches


@dataclass(frozen=True)
class Curves:
    """One panel. It has no samples if its cohort lacks the gene."""

    title: str
    times: Floats
    events: Mask
    is_high: Mask  # whether a sample is in the second group
    unit: str  # of the times, if it is known
    notes: Sequence[str] = ()  # two lines under the title
    groups: Sequence[str] = HALVES


def survival_figure(panels: Sequence[Curves], columns: int, outcome: str, note: str) -> Figure:
    across = cell_width(len(panels), columns)
    longest = max(width_of(name, SMALL) for curves in panels for name in curves.groups)
    margin = min(max(longest + 0.22, 0.54), across / 4)
    inner = across - margin - RIGHT
    tall = 1.15 if len(panels) > 3 * columns else 1.3 if columns > 2 else 1.8
    figure = panel_grid(len(panels), columns, (margin, BELOW, inner, tall), ABOVE, note)
    is_bitmap = sum(int(np.sum(~curves.events)) for curves in panels) > POINTS_AS_VECTORS
    for panel, curves in zip(figure.axes, panels, strict=True):
        heading(panel, curves.title, curves.notes, inner + RIGHT)
        if curves.times.size:
            _draw_curves(panel, curves, is_bitmap)
            panel.set_ylabel(f"{fitted(outcome, tall)}\nShare without event")
            place_axis_labels(panel, inner, tall, 0.24)
            _draw_at_risk(panel, curves, margin - 0.2)
        else:
            say_absent(panel)
    return figure


def _groups(curves: Curves) -> list[tuple[str, str, Mask]]:
    groups = zip(curves.groups, (BLUE, ORANGE), (~curves.is_high, curves.is_high), strict=True)
    return [group for group in groups if group[2].any()]


def _draw_curves(panel: Axes, curves: Curves, is_bitmap: bool) -> None:
    for name, colour, members in _groups(curves):
        times, events = curves.times[members], curves.events[members]
        x, y = kaplan_meier(times, events)
        is_corner = np.isin(x, times[events]) | (x == x[-1])
        panel.step([0, *x[is_corner]], [1, *y[is_corner]], where="post", color=colour, label=name)
        marked = np.isin(x, times[~events])
        panel.plot(x[marked], y[marked], "|", ms=3, mew=0.4, color=colour, rasterized=is_bitmap)
    end = curves.times.max() or 1
    steps = (
        [1, 1.2, 2.4, 3.6, 4.8, 6, 10] if curves.unit == "months" and end > 48 else [1, 2, 5, 10]
    )
    ticks = np.asarray(MaxNLocator(5, steps=steps).tick_values(0, end))
    ticks = ticks[(ticks >= 0) & (ticks <= end)]
    panel.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    panel.set(xlim=(0, 1.02 * end), ylim=(0, 1.03), yticks=[0, 0.5, 1])
    panel.set_xlabel(fitted(curves.unit or "unit not stated", 1.3, form="Time ({})"))
    panel.tick_params(labelsize=SMALL)


def _draw_at_risk(panel: Axes, curves: Curves, room: float) -> None:
    """The table is the legend too: each row has its curve's colour."""
    inches = panel.figure.dpi_scale_trans

    def write(time: float, row: int, text: str, shift: float, colour: str, align: str) -> None:
        place = panel.get_xaxis_transform() + ScaledTranslation(shift, -0.39 - ROW * row, inches)
        panel.text(time, 0, text, transform=place, size=SMALL, color=colour, ha=align)

    write(0, 0, "At risk", -0.17, "black", "right")
    for row, (name, colour, members) in enumerate(_groups(curves), 1):
        write(0, row, fitted(name, room, SMALL), -0.17, colour, "right")
        for time in panel.get_xticks():
            write(time, row, str(np.sum(curves.times[members] >= time)), 0, colour, "center")
