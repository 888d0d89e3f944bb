"""The figures behind a target's answer, by the names of their files."""

from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from prodselect.answer.data import AnswerData
from prodselect.report.figure_files import write_figures
from prodselect.report.figure_style import (
    BLUE,
    ORANGE,
    TWO_COLUMNS,
    NothingToDrawError,
    new_figure,
    styled,
)
from prodselect.report.figure_text import fitted
from prodselect.report.forest_figure import forest_figure
from prodselect.report.genome_figure import genome_figure
from prodselect.report.leading_figure import leading_figure

DRAWN_SETS = 12


def draw_answer_figures(answer: AnswerData, folder: Path) -> None:
    figures = {
        "leading": partial(leading_figure, answer),
        "forest": partial(forest_figure, answer),
        "gene_sets": partial(gene_set_figure, answer),
        "genome": partial(genome_figure, answer),
    }
    write_figures(folder, figures)


@styled
def gene_set_figure(answer: AnswerData) -> Figure:
    sets = answer.gene_sets.set_index("set").loc[answer.layers.gene_sets[:DRAWN_SETS]]
    if sets.empty:
        raise NothingToDrawError(f"No gene set goes with {answer.label}, so none is drawn.")
    figure = new_figure(TWO_COLUMNS, 0.45 + 0.17 * len(sets))
    panel, rows = figure.subplots(), range(len(sets))
    panel.barh(rows, sets["z"], 0.65, color=np.where(sets["z"] > 0, BLUE, ORANGE))
    panel.set_yticks(rows, [fitted(name, 4) for name in sets["name"]])
    panel.set(xlabel=fitted(answer.label, 2.8, form="z for {}"), ylim=(len(sets) - 0.5, -0.5))
    panel.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    panel.axvline(0, color="black", lw=0.6)
    return figure
