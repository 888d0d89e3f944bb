"""Every gene's evidence against its place on the genome."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure

from prodselect.answer.data import AnswerData
from prodselect.report.figure_labels import label_points
from prodselect.report.figure_question import question_note
from prodselect.report.figure_style import (
    BLUE,
    GREY,
    ORANGE,
    POINTS_AS_VECTORS,
    TWO_COLUMNS,
    NothingToDrawError,
    box,
    noted_figure,
    styled,
)
from prodselect.report.figure_text import SMALL, distinct_names, fitted, width_of

HUMAN_CHROMOSOMES = [*map(str, range(1, 23)), "X", "Y"]
MOST_CHROMOSOMES = 40  # an annotation's further ones are scaffolds
FEWEST_PLACED, LABELLED = 10, 7  # of each list
SHADES = "#8c96a0", "#c4cad0"  # of alternate chromosomes
PANEL_WIDTH = TWO_COLUMNS - 0.58


@styled
def genome_figure(answer: AnswerData) -> Figure:
    names = _chromosomes(answer)
    number = {name: at for at, name in enumerate(names)}
    placed = answer.annotation.assign(
        chromosome=answer.annotation["chromosome"].map(number), z=answer.genes["combined_z"]
    ).dropna(subset=["chromosome", "start", "z"])
    if len(placed) < FEWEST_PLACED:
        raise NothingToDrawError(
            f"Fewer than {FEWEST_PLACED} of the genes that were tested for {answer.label} have a "
            "known place in a genome, so there is no genome to draw."
        )
    chromosomes, lengths = placed["chromosome"].to_numpy(int), np.full(len(names), 4e7)
    np.maximum.at(lengths, chromosomes, placed["start"].to_numpy() + 1e7)
    offsets = np.cumsum(lengths) - lengths
    placed["x"] = offsets[chromosomes] + placed["start"]
    figure, foot = noted_figure(TWO_COLUMNS, 2.85, question_note(answer))
    panel = figure.add_axes(box(figure, 0.5, foot + 0.31, PANEL_WIDTH, 2.3))
    _draw_cloud(panel, placed)
    labelled = _draw_genes(panel, placed, answer)
    panel.margins(y=0.1)
    panel.set(xlim=(0, lengths.sum()), ylim=panel.get_ylim())
    obstacles = placed[["x", "z"]].to_numpy()
    if (target := answer.place) and target.start and target.chromosome in number:
        place = offsets[number[target.chromosome]] + target.start
        label = fitted(answer.label, 3, form="Place of {}")
        panel.axvline(place, color=GREY, ls="--", lw=0.6, zorder=0, label=label)
        obstacles = np.vstack([obstacles, *((place, z) for z in np.linspace(*panel.get_ylim()))])
    _name_chromosomes(panel, names, offsets + lengths / 2)
    kind = "Combined z" if answer.layers.can_confirm else "z"
    is_approximate = {account.places_from for account in answer.accounts} == {"orthologues"}
    panel.set_xlabel("Chromosome of the human orthologue" if is_approximate else "Chromosome")
    panel.set_ylabel(fitted(answer.label, 2.3, form=f"{kind} for {{}}"))
    named = distinct_names(labelled.index, answer.symbol_of)
    symbols = [fitted(name, 0.8, SMALL) for name in named.values()]
    points = labelled[["x", "z"]].to_numpy()
    label_points(panel, points, symbols, labelled["colour"], obstacles)
    if panel.get_legend_handles_labels()[0]:
        figure.legend(loc="upper right", ncols=3, borderaxespad=0.1)
    return figure


def _draw_cloud(panel: Axes, placed: pd.DataFrame) -> None:
    x, z, shade = placed["x"], placed["z"], placed["chromosome"].to_numpy(int) % 2
    if len(placed) > POINTS_AS_VECTORS:  # without smoothed edges, it takes a fraction of the bytes
        colours = to_rgba_array(SHADES)[shade]
        panel.scatter(x, z, 2.4, colours, lw=0, zorder=0.5, rasterized=True, antialiased=False)
        return
    for at, colour in enumerate(SHADES):
        panel.plot(x[shade == at], z[shade == at], "o", ms=1.8, mew=0, color=colour, zorder=0.5)


def _draw_genes(panel: Axes, placed: pd.DataFrame, answer: AnswerData) -> pd.DataFrame:
    """The findings. Returns those to be named, the strongest first."""
    layers, named = answer.layers, dict[str, str]()
    lists = ("Partners", layers.partners, BLUE), ("Neighbours", layers.neighbours, ORANGE)
    for label, genes, colour in lists:
        if len(points := placed.reindex(genes).dropna(subset="x")):
            panel.plot(points["x"], points["z"], "o", ms=3.2, mew=0, color=colour, label=label)
            named |= dict.fromkeys(points.index[:LABELLED], colour)
    chosen = placed.loc[list(named)].assign(colour=list(named.values()))
    return chosen.sort_values("z", key=abs, ascending=False)


def _chromosomes(answer: AnswerData) -> list[str]:
    if all(a.row_kind == "human" or a.places_from != "annotation" for a in answer.accounts):
        return HUMAN_CHROMOSOMES
    largest = answer.annotation["chromosome"].value_counts().drop("", errors="ignore")
    return sorted(
        largest.index[:MOST_CHROMOSOMES],
        key=lambda name: name.rjust(3) if name.isdecimal() else name,
    )


def _name_chromosomes(panel: Axes, names: list[str], middles: np.ndarray) -> None:
    """A name that would touch the one before it, or the figure's edge, is left out."""
    shown, end = {}, -0.2
    for middle, name in zip(middles, (fitted(name, 0.8, SMALL) for name in names), strict=True):
        centre, half = PANEL_WIDTH * middle / panel.get_xlim()[1], width_of(name, SMALL) / 2
        if end + 0.025 < centre - half and centre + half < PANEL_WIDTH + 0.06:
            shown[middle], end = name, centre + half
    panel.set_xticks(list(shown), list(shown.values()), size=SMALL)
    panel.tick_params(axis="x", length=0)
