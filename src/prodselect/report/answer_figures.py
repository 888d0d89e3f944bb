"""The figures behind a target's answer. One that would have nothing to show is not drawn."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from prodselect.answer.data import CRITICAL_VALUE, DIFFERENCE, HAZARD_RATIO, SLOPE, AnswerData
from prodselect.core.wording import short_label
from prodselect.report.answer_text import scanned_cohorts
from prodselect.report.figure_style import GREY, PALETTE, png_and_svg, saved_figure
from prodselect.report.genome_figure import draw_genome
from prodselect.report.sample_figure import draw_samples

BLUE, ORANGE = PALETTE[:2]
FOREST_GENES, FOREST_COHORTS, DRAWN_SETS = 10, 6, 12
MARKERS = "os^vPX"
AXES = {
    "correlation": "Correlation with {}",
    "adjusted_correlation": "Adjusted correlation with {}",
    HAZARD_RATIO: "Hazard ratio for one standard deviation",
    DIFFERENCE: "Difference in log2 value, by {}",
    SLOPE: "Change in log2 value for one unit of {}",
}


def draw_answer_figures(answer: AnswerData, folder: Path) -> None:
    draw_samples(answer, folder)
    _draw_forest(answer, folder)
    _draw_gene_sets(answer, folder)
    draw_genome(answer, folder)


def _draw_forest(answer: AnswerData, folder: Path) -> None:
    layers, adjusted = answer.layers, answer.effect or "adjusted_correlation"
    lists = {"Partners": (layers.partners, adjusted), "Neighbours": (layers.neighbours, adjusted)}
    if layers.leads_with_broad:
        lists = {"Broad layer": (layers.broad, answer.effect or "correlation"), **lists}
    if not (lists := {title: panel for title, panel in lists.items() if panel[0]}):
        return
    cohorts = scanned_cohorts(answer)
    longest = min(max(len(genes) for genes, _ in lists.values()), FOREST_GENES)
    size = (
        0.6 + 3.5 * len(lists),
        1.25 + longest * (0.17 + 0.07 * min(len(cohorts), FOREST_COHORTS)),
    )
    with saved_figure(*png_and_svg(folder, "forest"), size=size) as figure:
        panels = figure.subplots(1, len(lists), squeeze=False)[0]
        for panel, (title, (genes, column)) in zip(panels, lists.items(), strict=True):
            genes = genes[:FOREST_GENES]
            _draw_intervals(panel, *_intervals(answer, genes, column, cohorts), cohorts["label"])
            panel.set_yticks(
                range(len(genes)), [short_label(answer.symbol_of(g), 16) for g in genes]
            )
            panel.set(title=title, xlabel=AXES[column].format(short_label(answer.label)))
            panel.set_ylim(longest - 0.5, -0.5)
            panel.axvline(int(column == HAZARD_RATIO), color=GREY, lw=0.8, zorder=0)
            if column == HAZARD_RATIO:
                panel.set_xscale("log", base=2)
                panel.xaxis.set_major_formatter("{x:g}")
        marks, names = panels[0].get_legend_handles_labels()
        figure.legend(marks, names, loc="outside lower center", ncols=2 * len(lists))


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
    weights = weights / weights.sum(axis=1, keepdims=True)
    centre = np.nansum(weights * centres, axis=1)
    error = np.sqrt(np.nansum((weights * errors) ** 2, axis=1))
    return (
        np.tanh([centres + side * errors for side in (0, -CRITICAL_VALUE, CRITICAL_VALUE)]),
        np.tanh([centre + side * error for side in (0, -CRITICAL_VALUE, CRITICAL_VALUE)]),
    )


def _draw_intervals(panel: Axes, each: np.ndarray, pooled: np.ndarray, labels: pd.Series) -> None:
    rows, count = np.arange(pooled.shape[1]), len(labels)

    def draw(y: np.ndarray, values: np.ndarray, **style: Any) -> None:
        panel.hlines(y, values[1], values[2], color=style["color"], lw=0.9)
        panel.plot(values[0], y, ls="", **style)

    offsets = np.linspace(-0.3, 0.3, count + 1) * (1 < count <= FOREST_COHORTS)
    if count > FOREST_COHORTS:
        panel.plot(each[0].ravel(), rows.repeat(count), "|", color=GREY, label="Each cohort")
    for at, label in enumerate(labels if count <= FOREST_COHORTS else ()):
        style = {"color": PALETTE[at], "marker": MARKERS[at], "label": short_label(label)}
        draw(rows + offsets[at], each[:, :, at], ms=3, **style)
    if count > 1:
        draw(rows + offsets[-1], pooled, color="black", marker="D", ms=4, label="Pooled")


def _draw_gene_sets(answer: AnswerData, folder: Path) -> None:
    sets = answer.gene_sets.set_index("set").loc[answer.layers.gene_sets[:DRAWN_SETS]]
    if sets.empty:
        return
    with saved_figure(
        *png_and_svg(folder, "gene_sets"), size=(7, 0.7 + 0.24 * len(sets))
    ) as figure:
        panel, rows = figure.subplots(), range(len(sets))
        panel.barh(rows, sets["z"], 0.65, color=np.where(sets["z"] > 0, BLUE, ORANGE))
        panel.set_yticks(rows, [short_label(name, 58) for name in sets["name"]])
        panel.set(xlabel=f"z for {short_label(answer.label)}", ylim=(len(sets) - 0.5, -0.5))
        panel.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        panel.axvline(0, color="black", lw=0.8)
