"""The figures behind a target's answer."""

import math
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from prodselect.answer.answer import Answer, CohortValues, Standing
from prodselect.comparison.comparison import OUTLYING
from prodselect.core.wording import short_label
from prodselect.report.figure_style import GREY, PALETTE, png_and_svg, saved_figure

BLUE, ORANGE = PALETTE[:2]
PANELS_IN_A_ROW, MOST_PANELS = 6, 36
CHROMOSOMES = [*map(str, range(1, 23)), "X", "Y"]
FEWEST_PLACED = 10


def draw_answer_figures(answer: Answer, folder: Path) -> None:
    _draw_leading(answer, answer.label, folder)
    _draw_genome(answer, answer.label, folder)


def _draw_leading(answer: Answer, target: str, folder: Path) -> None:
    cohorts = answer.values
    genes = list(cohorts[0].genes)[: max(MOST_PANELS // len(cohorts), 1)]
    if not genes:
        return
    across = min(max(PANELS_IN_A_ROW // len(cohorts), 1), len(genes))
    rows, columns = math.ceil(len(genes) / across), across * len(cohorts)
    width, height = 0.5 + 1.5 * columns, 0.35 + 1.55 * rows
    with saved_figure(*png_and_svg(folder, "leading"), size=(width, height)) as figure:
        # Fixed margins: solving a layout for this many panels costs more than drawing them.
        figure.set_layout_engine(None)
        margins = {"left": 0.4 / width, "right": 1 - 0.1 / width, "wspace": 0.12}
        margins |= {"bottom": 0.35 / height, "top": 1 - 0.25 / height, "hspace": 0.42}
        grid = figure.add_gridspec(rows, columns, **margins)
        pairs = ((gene, cohort) for gene in genes for cohort in cohorts)
        for position, (gene, cohort) in enumerate(pairs):
            _draw_pair(figure.add_subplot(grid[position], xticks=[], yticks=[]), gene, cohort)
        figure.supylabel(short_label(target), x=0.1 / width, size="medium")


def _draw_pair(panel: Axes, gene: str, cohort: CohortValues) -> None:
    panel.set_title(short_label(gene, 18), weight="bold", y=1, pad=3)
    name = short_label(cohort.name, 14)
    if gene not in cohort.genes:
        panel.text(0.5, 0.5, f"not in\n{name}", ha="center", va="center", color=GREY)
        return
    points = np.array([cohort.genes[gene], cohort.target])
    centred = points - points.mean(axis=1, keepdims=True)
    extreme = (np.abs(centred) > OUTLYING * points.std(axis=1, keepdims=True)).any(axis=0)
    size = 2.2 if extreme.size < 400 else 1.5
    panel.plot(*points[:, ~extreme], "o", ms=size, mew=0, alpha=0.55, color=BLUE, rasterized=True)
    panel.plot(*points[:, extreme], "x", ms=4, color=ORANGE)
    panel.text(0.5, -0.05, name, ha="center", va="top", transform=panel.transAxes, size="small")


def _draw_genome(answer: Answer, target: str, folder: Path) -> None:
    number = {name: at for at, name in enumerate(CHROMOSOMES)}
    is_combined = answer.standing is Standing.CONFIRMED
    placed = answer.annotation.assign(
        chromosome=answer.annotation["chromosome"].map(number),
        z=answer.genes["combined_z" if is_combined else "z"],
    )[["chromosome", "start", "z"]].dropna()
    if len(placed) < FEWEST_PLACED:
        return
    chromosomes = placed["chromosome"].to_numpy(int)
    starts, z = placed[["start", "z"]].to_numpy().T
    lengths = np.full(len(CHROMOSOMES), 4e7)
    np.maximum.at(lengths, chromosomes, starts + 1e7)
    offsets = np.cumsum(lengths) - lengths
    with saved_figure(*png_and_svg(folder, "genome"), size=(8, 2.8)) as figure:
        panel = figure.subplots()
        for parity, colour in enumerate(("#8c96a0", "#c4cad0")):
            own = chromosomes % 2 == parity
            x = offsets[chromosomes[own]] + starts[own]
            panel.plot(x, z[own], "o", ms=2, mew=0, color=colour, rasterized=True)
        marks: list[Line2D] = []
        leading = np.c_[offsets[chromosomes] + starts, z][placed.index.isin(answer.leading)]
        if leading.size and answer.standing is not Standing.NEAREST:
            label = "Confirmed genes" if is_combined else "Genes found"
            marks += panel.plot(*np.transpose(leading), "o", ms=4, mew=0, color=BLUE, label=label)
        if (own_gene := answer.human) and own_gene.start and own_gene.chromosome in number:
            place = offsets[number[own_gene.chromosome]] + own_gene.start
            label = f"Place of {short_label(target)}"
            marks.append(panel.axvline(place, color=ORANGE, ls="--", lw=0.8, zorder=0, label=label))
        panel.set_xticks(offsets + lengths / 2, CHROMOSOMES, size="x-small")
        panel.tick_params(axis="x", length=0)
        panel.set(xlabel="Chromosome", ylabel="Combined z" if is_combined else "z")
        panel.set_xlim(0, lengths.sum())
        if marks:
            figure.legend(handles=marks, loc="outside upper right", ncols=2)
