"""The figures behind a target's answer, by the names of their files."""

from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from prodselect.answer.data import AnswerData
from prodselect.core.wording import count_of
from prodselect.report.figure_files import write_figures
from prodselect.report.figure_question import question_note
from prodselect.report.figure_style import (
    BLUE,
    ORANGE,
    TWO_COLUMNS,
    NothingToDrawError,
    noted_figure,
    styled,
)
from prodselect.report.figure_text import fitted
from prodselect.report.forest_figure import forest_figure
from prodselect.report.genome_figure import genome_figure
from prodselect.report.leading_figure import leading_figure

DRAWN_SETS = 12


def draw_answer_figures(answer: AnswerData, folder: Path, ranks: bool = True) -> None:
    figures = {
        "leading": partial(leading_figure, answer),
        "forest": partial(forest_figure, answer, ranks),
        "gene_sets": partial(gene_set_figure, answer),
        "genome": partial(genome_figure, answer),
    }
    write_figures(folder, figures)


@styled
def gene_set_figure(answer: AnswerData) -> Figure:
    sets = answer.gene_sets.set_index("set").loc[answer.layers.gene_sets]
    if sets.empty:
        raise NothingToDrawError(f"No gene set goes with {answer.label}, so none is drawn.")
    # The two directions take turns, so that the weaker one is not crowded out.
    turns = sets.groupby(sets["z"] > 0).cumcount().rank(method="first")
    themes, sets = count_of(len(sets), "theme"), sets[turns <= DRAWN_SETS]
    note = f"{len(sets)} of {themes}, the strongest in each direction, with one gene set for each."
    note += f" {question_note(answer)}"
    figure, _ = noted_figure(TWO_COLUMNS, 0.45 + 0.17 * len(sets), note, is_by_hand=False)
    panel, rows = figure.subplots(), range(len(sets))
    panel.barh(rows, sets["z"], 0.65, color=np.where(sets["z"] > 0, BLUE, ORANGE))
    panel.set_yticks(rows, [fitted(name, 4) for name in sets["name"]])
    panel.set(xlabel=fitted(answer.label, 2.8, form="z for {}"), ylim=(len(sets) - 0.5, -0.5))
    panel.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    panel.axvline(0, color="black", lw=0.6)
    return figure
