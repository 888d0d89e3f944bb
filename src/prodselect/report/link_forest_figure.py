"""A link's forest plot: by each model, the effect in each cohort and pooled, with its numbers."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from prodselect.core.wording import listing, percent
from prodselect.link import data
from prodselect.link.data import LinkData
from prodselect.report.figure_question import question_note
from prodselect.report.figure_style import BLUE, TWO_COLUMNS, box, noted_figure, styled
from prodselect.report.figure_text import estimate_text, fitted, p_text
from prodselect.report.forest_figure import effect_axis
from prodselect.report.link_text import measure_words

MOST_COHORTS = 12
ROW, AXIS, PLOT_LEFT, PLOT_WIDTH = 0.145, 0.4, 2.4, 2.15  # inches
# Each column's heading, and the inches to its right edge.
_COLUMNS = {"n": 1.8, "Events": 2.25, "Estimate (95% interval)": 6.1, "p": 6.7, "I²": 7.12}
_AXES = {
    data.PEARSON: "Pearson's correlation",
    data.LOG2_DIFFERENCE: "log2 difference",
    data.DIFFERENCE: "Difference",
}


@styled
def link_forest_figure(link: LinkData) -> Figure:
    table, count = link.table[link.table["measure"] != data.SPEARMAN], len(link.values)
    models = {str(model): _shown(rows) for model, rows in table.groupby("model", sort=False)}
    note = f"The estimate is {measure_words(link)}."
    if data.BEYOND_PATTERNS in models:
        note += (
            " Beyond the shared patterns, it is the correlation that remains in the mixed model."
        )
    note += " The plain rows allow only for a cohort's own covariates." * bool(link.adjusted_for)
    note += f" {question_note(link)}"
    if count > 1:
        note += " A square's area shows its cohort's weight, and a diamond spans a pooled interval."
        note += " Random effects are by REML."
    if count > MOST_COHORTS:
        note += f" The {MOST_COHORTS} largest of {count:,} cohorts are listed, and all are pooled."
    height = 0.25 + sum(ROW * (len(rows) + 1) + AXIS for rows in models.values())
    figure, foot = noted_figure(TWO_COLUMNS, height, note)
    top = foot + height - 0.13
    headings = dict.fromkeys(_COLUMNS, True) | {"Events": table["events"].notna().any()}
    names = [name * bool(is_shown) for name, is_shown in (headings | {"I²": count > 1}).items()]
    _write_row(figure, top, fitted(f"{link.x.label} and {link.y.label}", 1.55), names)
    figure.add_artist(_rule(figure, top - 0.08))
    top -= 0.04
    for model, rows in models.items():
        _write_row(figure, top := top - ROW, fitted(_title(link, model), TWO_COLUMNS - 0.2), [])
        for at, row in enumerate(rows.itertuples(), 1):
            _write_row(figure, top - ROW * at, "  " + fitted(row.label, 1.2), _cells(row))
        tall = ROW * len(rows)
        panel = figure.add_axes(box(figure, PLOT_LEFT, top - ROW / 2 - tall, PLOT_WIDTH, tall))
        measure = rows["measure"].iloc[0]
        alike = pd.concat(models.values()).query("measure == @measure")
        _draw_effects(panel, rows, alike, measure)
        top -= tall + AXIS
    return figure


def _shown(rows: pd.DataFrame) -> pd.DataFrame:
    """The pooled rows come last. Those of one cohort would only repeat it."""
    cohorts = rows.iloc[:-2]
    largest = cohorts.nlargest(MOST_COHORTS, "samples").sort_index()
    return pd.concat([largest, rows.iloc[-2:]]) if len(cohorts) > 1 else cohorts


def _title(link: LinkData, model: str) -> str:
    if model == data.ADJUSTED:
        return f"Adjusted for {listing(link.adjusted_for)}"
    return "Plain" if model == data.PLAIN else "Beyond the shared patterns"


def _cells(row: Any) -> list[str]:
    return [
        f"{row.samples:,.0f}",
        f"{row.events:,.0f}" * (row.events >= 0),
        estimate_text(row.estimate, row.low, row.high, row.measure in data.RATIOS),
        p_text(row.p_value, ""),
        percent(row.i2) * (row.i2 >= 0),
    ]


def _write_row(figure: Figure, y: float, label: str, cells: list[str]) -> None:
    style: dict[str, Any] = {"transform": figure.dpi_scale_trans, "va": "center_baseline"}
    figure.text(0.06, y, label, **style)
    for x, text in zip(_COLUMNS.values(), cells, strict=False):
        if text:
            figure.text(x, y, text, ha="right", **style)


def _rule(figure: Figure, y: float) -> Line2D:
    ends = 0.06, max(_COLUMNS.values())
    return Line2D(ends, [y, y], color="black", lw=0.6, transform=figure.dpi_scale_trans)


def _draw_effects(panel: Axes, rows: pd.DataFrame, alike: pd.DataFrame, measure: str) -> None:
    """The models of one measure, whose rows are `alike`, share their range."""
    is_ratio, y = measure in data.RATIOS, np.arange(len(rows))
    is_pooled = y >= (len(rows) - 2 if len(rows) > 1 else 1)
    cohorts, places = rows[~is_pooled], y[~is_pooled]
    panel.hlines(places, cohorts["low"], cohorts["high"], color=BLUE, lw=0.8)
    areas = 4 + 36 * cohorts["weight"].fillna(0)
    panel.scatter(cohorts["estimate"], places, areas, BLUE, marker="s", lw=0)
    for at, row in zip(y[is_pooled], rows[is_pooled].itertuples(), strict=True):
        corners = [row.low, row.estimate, row.high, row.estimate], at + np.array([0, 0.3, 0, -0.3])
        panel.fill(
            *corners, fc="black" if row.cohort == data.FIXED else "white", ec="black", lw=0.6
        )
    ends = alike[["low", "high"]].to_numpy(float).ravel()
    ends = np.append(ends[np.isfinite(ends)], int(is_ratio))
    panel.update_datalim(np.column_stack([ends, np.zeros(ends.size)]))
    effect_axis(panel, is_ratio)
    panel.set(ylim=(len(rows) - 0.5, -0.5), yticks=[])
    panel.set_xlabel(_AXES.get(measure, measure.replace("_", " ").capitalize()), labelpad=1)
    panel.spines["left"].set_visible(False)
