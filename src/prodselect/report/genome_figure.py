"""Every gene's evidence against its place on the genome."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from prodselect.answer.data import AnswerData
from prodselect.core.wording import short_label
from prodselect.report.figure_style import GREY, PALETTE, png_and_svg, saved_figure

BLUE, ORANGE = PALETTE[:2]
HUMAN_CHROMOSOMES = [*map(str, range(1, 23)), "X", "Y"]
MOST_CHROMOSOMES = 40  # an annotation's further ones are scaffolds
FEWEST_PLACED, LABELLED = 10, 7  # of each list
# The room that a label takes, as shares of the panel: for each letter across, and for its height.
LETTER, LINE = 0.0088, 0.052


def draw_genome(answer: AnswerData, folder: Path) -> None:
    names = _chromosomes(answer)
    number = {name: at for at, name in enumerate(names)}
    placed = answer.annotation.assign(
        chromosome=answer.annotation["chromosome"].map(number), z=answer.genes["combined_z"]
    ).dropna(subset=["chromosome", "start", "z"])
    if len(placed) < FEWEST_PLACED:
        return
    chromosomes, lengths = placed["chromosome"].to_numpy(int), np.full(len(names), 4e7)
    np.maximum.at(lengths, chromosomes, placed["start"].to_numpy() + 1e7)
    offsets = np.cumsum(lengths) - lengths
    placed["x"] = offsets[chromosomes] + placed["start"]
    lists = (
        ("Partners", answer.layers.partners, BLUE),
        ("Neighbours", answer.layers.neighbours, ORANGE),
    )
    with saved_figure(*png_and_svg(folder, "genome"), size=(8, 3.2)) as figure:
        panel, labelled = figure.subplots(), []
        for parity, colour in enumerate(("#8c96a0", "#c4cad0")):
            points = placed[chromosomes % 2 == parity]
            panel.plot(points["x"], points["z"], "o", ms=2, mew=0, color=colour, rasterized=True)
        for label, genes, colour in lists:
            if len(points := placed.reindex(genes).dropna(subset="x")):
                panel.plot(points["x"], points["z"], "o", ms=4, mew=0, color=colour, label=label)
                labelled.append(points.head(LABELLED))
        if (target := answer.place) and target.start and target.chromosome in number:
            place, label = (
                offsets[number[target.chromosome]] + target.start,
                short_label(answer.label),
            )
            panel.axvline(place, color=GREY, ls="--", lw=0.8, zorder=0, label=f"Place of {label}")
        panel.set_xticks(offsets + lengths / 2, names, size="x-small")
        panel.tick_params(axis="x", length=0)
        kind = "Combined z" if answer.layers.can_confirm else "z"
        is_approximate = {account.places_from for account in answer.accounts} == {"orthologues"}
        axis = "Chromosome of the human orthologue" if is_approximate else "Chromosome"
        panel.set(xlabel=axis, ylabel=f"{kind} for {short_label(answer.label)}")
        panel.margins(y=0.1)
        panel.set_xlim(0, lengths.sum())
        if labelled:
            _label(panel, pd.concat(labelled).sort_values("z", key=abs, ascending=False))
        if panel.get_legend_handles_labels()[0]:
            figure.legend(loc="outside upper right", ncols=3)


def _chromosomes(answer: AnswerData) -> list[str]:
    if all(a.row_kind == "human" or a.places_from != "annotation" for a in answer.accounts):
        return HUMAN_CHROMOSOMES
    largest = answer.annotation["chromosome"].value_counts().drop("", errors="ignore")
    return sorted(
        largest.index[:MOST_CHROMOSOMES],
        key=lambda name: name.rjust(3) if name.isdecimal() else name,
    )


def _label(panel: Axes, genes: pd.DataFrame) -> None:
    """Each label takes the nearest free place beside its dot, or is left out."""
    (_, right), (low, high) = panel.get_xlim(), panel.get_ylim()
    taken: list[tuple[float, float, float]] = []
    for gene in genes.itertuples():
        x, y, text = (
            gene.x / right,
            (gene.z - low) / (high - low),
            short_label(gene.symbol or gene.Index, 12),
        )
        width = LETTER * len(text) + 0.004
        steps = ((step, side) for step in (0, 1, -1, 2, -2) for side in (0.012, -0.012 - width))
        for left, level in ((x + side, y + step * LINE) for step, side in steps):
            overlaps = (
                a < left + width and left < b and abs(c - level) < LINE * 0.95 for a, b, c in taken
            )
            if 0 < left < 1 - width and 0 < level < 1 and not any(overlaps):
                taken.append((left, left + width, level))
                edge, align = (left, "left") if left > x else (left + width, "right")
                line = {"arrowstyle": "-", "lw": 0.4, "color": GREY, "shrinkA": 0, "shrinkB": 2}
                line |= {"relpos": (align == "right", 0.5), "patchA": None}
                style = {"ha": align, "va": "center", "size": 7, "arrowprops": line}
                panel.annotate(text, (x, y), (edge, level), "axes fraction", **style)  # type: ignore[arg-type]
                break
