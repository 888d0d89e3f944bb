"""The figures behind a target's answer. One that would have nothing to show is not drawn."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from prodselect.answer.answer import Answer, CohortValues
from prodselect.core.wording import short_label
from prodselect.report.figure_style import GREY, PALETTE, png_and_svg, saved_figure
from prodselect.report.genome_figure import draw_genome

BLUE, ORANGE = PALETTE[:2]
PANELS_IN_A_ROW, MOST_PANELS, OUTLYING = 6, 18, 3
FOREST_GENES, FOREST_COHORTS, DRAWN_SETS = 10, 6, 12
MARKERS = "os^vPX"


def draw_answer_figures(answer: Answer, folder: Path) -> None:
    _draw_leading(answer, folder)
    _draw_forest(answer, folder)
    _draw_gene_sets(answer, folder)
    draw_genome(answer, folder)


def _symbol(answer: Answer, gene: str) -> str:
    return short_label(answer.annotation.at[gene, "symbol"] or gene, 16)


def _draw_leading(answer: Answer, folder: Path) -> None:
    cohorts, layers = answer.values, answer.layers
    drawn = [gene for gene in layers.leading[:12] if any(gene in own.genes for own in cohorts)]
    if not (genes := drawn[: MOST_PANELS // max(len(cohorts), 2)]):
        return
    # With several cohorts, each has a row. One alone fills the rows with genes.
    columns = min(PANELS_IN_A_ROW, len(genes))
    genes = genes[:columns] if cohorts[1:] else genes
    rows = len(cohorts) if cohorts[1:] else math.ceil(len(genes) / columns)
    width, height = 0.75 + 1.4 * columns, 0.1 + 1.6 * rows
    with saved_figure(*png_and_svg(folder, "leading"), size=(width, height)) as figure:
        # Fixed margins: solving a layout for this many panels costs more than drawing them.
        figure.set_layout_engine(None)
        margins = {"left": 0.7 / width, "right": 1 - 0.05 / width, "wspace": 0.1}
        margins |= {"bottom": 0.45 / height, "top": 1 - 0.08 / height, "hspace": 0.42}
        grid = figure.add_gridspec(rows, columns, **margins)
        for position, (cohort, gene) in enumerate((c, g) for c in cohorts for g in genes):
            panel = figure.add_subplot(grid[position])
            _draw_pair(panel, gene, cohort)
            panel.set_xlabel(_symbol(answer, gene), labelpad=1)
            if position % columns:
                panel.set_yticks([])
            else:
                panel.set_ylabel(
                    f"{short_label(cohort.label, 20)}\n{short_label(answer.label, 20)}"
                )


def _draw_pair(panel: Axes, gene: str, cohort: CohortValues) -> None:
    low, high = min(cohort.target), max(cohort.target)
    panel.set_ylim(low - (high - low) / 20, high + (high - low) / 20)
    panel.tick_params(labelsize="x-small", length=2, pad=1)
    panel.locator_params(nbins=3)
    if gene not in cohort.genes:
        panel.text(0.5, 0.5, "not measured", ha="center", color=GREY, transform=panel.transAxes)
        panel.set_xticks([])
        return
    points = np.array([cohort.genes[gene], cohort.target])
    centred = points - points.mean(axis=1, keepdims=True)
    extreme = (np.abs(centred) > OUTLYING * points.std(axis=1, keepdims=True)).any(axis=0)
    size = 2.2 if extreme.size < 400 else 1.5
    panel.plot(*points[:, ~extreme], "o", ms=size, mew=0, alpha=0.55, color=BLUE, rasterized=True)
    panel.plot(*points[:, extreme], "x", ms=4, color=ORANGE)


def _draw_forest(answer: Answer, folder: Path) -> None:
    layers = answer.layers
    lists = {"Partners": layers.partners, "Neighbours": layers.neighbours}
    lists = {"Broad layer": layers.broad} if layers.leads_with_broad else lists
    if not (lists := {title: genes[:FOREST_GENES] for title, genes in lists.items() if genes}):
        return
    cohorts = answer.cohorts.query("obstacle == ''")
    longest, lines = max(map(len, lists.values())), min(len(cohorts), FOREST_COHORTS)
    size = 0.6 + 3.5 * len(lists), 1.25 + longest * (0.17 + 0.07 * lines)
    with saved_figure(*png_and_svg(folder, "forest"), size=size) as figure:
        panels = figure.subplots(1, len(lists), squeeze=False)[0]
        for panel, (title, genes) in zip(panels, lists.items(), strict=True):
            _draw_intervals(panel, answer, genes, cohorts)
            panel.set_yticks(range(len(genes)), [_symbol(answer, gene) for gene in genes])
            kind = "Correlation" if layers.leads_with_broad else "Adjusted correlation"
            panel.set(title=title, xlabel=f"{kind} with {short_label(answer.label)}")
            panel.set_ylim(longest - 0.5, -0.5)
            panel.axvline(0, color=GREY, lw=0.8, zorder=0)
        marks, names = panels[0].get_legend_handles_labels()
        figure.legend(marks, names, loc="outside lower center", ncols=2 * len(lists))


def _draw_intervals(panel: Axes, answer: Answer, genes: list[str], cohorts: pd.DataFrame) -> None:
    """95% intervals on Fisher's scale. The pooled one is weighted by the cohorts' sizes."""
    is_plain = answer.layers.leads_with_broad
    table = answer.evidence[answer.evidence["gene"].isin(genes)].set_index(["gene", "cohort"])

    def wide(column: str) -> np.ndarray:
        return table[column].unstack().reindex(index=genes, columns=cohorts["cohort"]).to_numpy()

    sizes = np.where(cohorts["weight"] > 0, cohorts["weight"] ** 2, cohorts["samples"])
    r = wide("correlation" if is_plain else "adjusted_correlation")
    centres = np.arctanh(r.clip(-0.9999, 0.9999))
    errors = 1 / np.sqrt(np.maximum(sizes - 3, 1)) if is_plain else np.abs(centres / wide("z"))
    weights = sizes * ~np.isnan(centres)
    weights = weights / weights.sum(axis=1, keepdims=True)
    pooled = np.nansum(weights * centres, axis=1)
    pooled_error = np.sqrt(np.nansum((weights * errors) ** 2, axis=1))
    rows, count = np.arange(len(genes)), len(cohorts)

    def draw(y: np.ndarray, centre: np.ndarray, error: np.ndarray, **style: Any) -> None:
        low, x, high = (np.tanh(centre + side * 1.96 * error) for side in (-1, 0, 1))
        panel.hlines(y, low, high, color=style["color"], lw=0.9)
        panel.plot(x, y, ls="", **style)

    if count > FOREST_COHORTS:
        spread = np.repeat(rows, count)
        panel.plot(r.ravel(), spread, "|", color=GREY, alpha=0.5, label="Each cohort")
        return draw(rows, pooled, pooled_error, color="black", marker="D", ms=4, label="Pooled")
    offsets = np.linspace(-0.3, 0.3, count + 1) if count > 1 else [0]
    for at, label in enumerate(cohorts["label"]):
        style = {"color": PALETTE[at], "marker": MARKERS[at], "label": short_label(label)}
        error = np.broadcast_to(errors, centres.shape)[:, at]
        draw(rows + offsets[at], centres[:, at], error, ms=3, **style)
    if count > 1:
        draw(rows + 0.3, pooled, pooled_error, color="black", marker="D", ms=4, label="Pooled")


def _draw_gene_sets(answer: Answer, folder: Path) -> None:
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
