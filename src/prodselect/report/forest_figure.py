"""An answer's leading genes, with their intervals in each cohort and pooled."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from prodselect.answer.data import CRITICAL_VALUE, DIFFERENCE, HAZARD_RATIO, SLOPE, AnswerData
from prodselect.report.answer_text import scanned_cohorts
from prodselect.report.figure_question import question_note
from prodselect.report.figure_style import (
    GREY,
    ONE_COLUMN,
    PALETTE,
    TWO_COLUMNS,
    NothingToDrawError,
    noted_figure,
    styled,
)
from prodselect.report.figure_text import distinct_names, fitted, wrapped_to

FOREST_GENES, FOREST_COHORTS = 10, 6
MARKERS = "os^vPX"
AXES = {
    "correlation": "{plain} correlation with {}",
    "adjusted_correlation": "Correlation with {} beyond the shared patterns",
    HAZARD_RATIO: "Hazard ratio of {} for one standard deviation",
    DIFFERENCE: "Difference in log2 value, by {}",
    SLOPE: "Change in log2 value for one unit of {}",
}


@styled
def forest_figure(answer: AnswerData, ranks: bool, genes: Sequence[str] = ()) -> Figure:
    """`genes` are named as in the answer's tables. `ranks` is the mixed model's setting."""
    if not (lists := _lists(answer, list(genes))):
        raise NothingToDrawError(
            f"No gene goes with {answer.label}, so none is drawn. Name those to draw under genes."
        )
    cohorts, longest = scanned_cohorts(answer), max(len(genes) for _, genes, _ in lists)
    width = TWO_COLUMNS if lists[1:] else ONE_COLUMN
    marks = len(cohorts) + 1 if 1 < len(cohorts) <= FOREST_COHORTS else 2
    note = "Lines are 95% intervals. "
    note += "Correlations are of the normal scores of ranks. " * (ranks and not answer.effect)
    height = 1.2 + longest * (0.07 + 0.055 * marks)
    figure, _ = noted_figure(width, height, note + question_note(answer), is_by_hand=False)
    names = distinct_names((gene for _, genes, _ in lists for gene in genes), answer.symbol_of)
    panels = figure.subplots(1, len(lists), squeeze=False)[0]
    for panel, (title, genes, column) in zip(panels, lists, strict=True):
        _draw_intervals(panel, *_intervals(answer, genes, column, cohorts), cohorts["label"])
        panel.set_yticks(range(len(genes)), [fitted(names[gene], 1) for gene in genes])
        text = AXES[column].format(
            fitted(answer.label, 1.3), plain="Rank" if ranks else "Pearson's"
        )
        axis = wrapped_to(text, width / len(lists) - 1)
        panel.set(title=title, xlabel="\n".join(axis), ylim=(longest - 0.5, -0.5))
        panel.tick_params(axis="y", length=0)
        between = np.arange(1, len(genes)) - 0.5
        panel.hlines(between, 0, 1, "#e4e4e4", lw=0.4, transform=panel.get_yaxis_transform())
        effect_axis(panel, column == HAZARD_RATIO)
    legend = panels[0].get_legend_handles_labels()
    figure.legend(*legend, loc="outside upper center", ncols=4 if lists[1:] else 2)
    return figure


def effect_axis(panel: Axes, is_ratio: bool) -> None:
    """With a line where there is no effect. Ratios lie on a logarithmic axis."""
    panel.axvline(int(is_ratio), color=GREY, lw=0.6, zorder=0)
    if not is_ratio:
        panel.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        return
    panel.set_xscale("log")
    low, high = panel.get_xlim()
    powers = MaxNLocator(4, integer=high / low > 4).tick_values(*np.log2([low, high]))
    ticks = [float(f"{2**power:.2g}") if power % 1 else 2**power for power in powers]
    ticks = sorted({tick for tick in ticks if low <= tick <= high})
    panel.set_xticks(ticks, [f"{tick:.3g}" for tick in ticks])
    panel.xaxis.set_minor_locator(NullLocator())


def _lists(answer: AnswerData, genes: list[str]) -> list[tuple[str, list[str], str]]:
    """Each panel's title, genes and column."""
    layers = answer.layers
    plain, adjusted = answer.effect or "correlation", answer.effect or "adjusted_correlation"
    if genes:
        beyond = [("Beyond the shared patterns", genes, adjusted)]
        return [("", genes, plain), *beyond * (layers.is_tested and not answer.effect)]
    lists = [("Broad layer", layers.broad, plain)] * layers.leads_with_broad
    lists += [("Partners", layers.partners, adjusted), ("Neighbours", layers.neighbours, adjusted)]
    return [(title, genes[:FOREST_GENES], column) for title, genes, column in lists if genes]


def _intervals(
    answer: AnswerData, genes: list[str], column: str, cohorts: pd.DataFrame
) -> tuple[np.ndarray, np.ndarray]:
    """The value and the ends of its 95% interval: by gene and cohort, and pooled by gene."""
    table = answer.evidence[answer.evidence["gene"].isin(genes)].set_index(["gene", "cohort"])

    def wide(name: str) -> np.ndarray:
        return table[name].unstack().reindex(index=genes, columns=cohorts["cohort"]).to_numpy()

    if column == answer.effect:
        names = [column, f"{column}_low", f"{column}_high"]
        return np.array(list(map(wide, names))), answer.genes.loc[genes, names].to_numpy().T
    sizes = np.where(cohorts["weight"] > 0, cohorts["weight"] ** 2, cohorts["samples"])
    centres, errors = (
        np.arctanh(wide(column).clip(-0.9999, 0.9999)),
        np.maximum(sizes - 3, 1) ** -0.5,
    )
    errors = errors if column == "correlation" else np.abs(centres / wide("z"))
    weights = sizes * ~np.isnan(centres)
    total = np.where(weights.any(axis=1), weights.sum(axis=1), np.nan)
    centre = np.nansum(weights * centres, axis=1) / total
    error = np.sqrt(np.nansum((weights * errors) ** 2, axis=1)) / total
    return (
        np.tanh([centres + side * errors for side in (0, -CRITICAL_VALUE, CRITICAL_VALUE)]),
        np.tanh([centre + side * error for side in (0, -CRITICAL_VALUE, CRITICAL_VALUE)]),
    )


def _draw_intervals(panel: Axes, each: np.ndarray, pooled: np.ndarray, labels: pd.Series) -> None:
    rows, count = np.arange(pooled.shape[1]), len(labels)

    def draw(y: np.ndarray, values: np.ndarray, **style: Any) -> None:
        panel.hlines(y, values[1], values[2], color=style["color"], lw=0.7)
        panel.plot(values[0], y, ls="", **style)

    offsets = np.linspace(-0.3, 0.3, count + 1) * (1 < count <= FOREST_COHORTS)
    if count > FOREST_COHORTS:
        panel.plot(each[0].ravel(), rows.repeat(count), "|", color=GREY, label="Each cohort")
    for at, label in enumerate(labels if count <= FOREST_COHORTS else ()):
        style = {"color": PALETTE[at], "marker": MARKERS[at], "label": " " + fitted(label, 1.3)}
        draw(rows + offsets[at], each[:, :, at], ms=2.4, **style)
    if count > 1:
        draw(rows + offsets[-1], pooled, color="black", marker="D", ms=3, label="Pooled")
