"""Several targets side by side: a clustered heat map of their findings' combined z."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from prodselect.answer.across_targets import AcrossTargets
from prodselect.core.errors import InputError
from prodselect.report.figure_files import write_figures
from prodselect.report.figure_question import question_note
from prodselect.report.figure_style import NothingToDrawError, styled
from prodselect.report.figure_text import distinct_names
from prodselect.report.heat_map_figure import MOST_COLUMNS, clustered_figure

MOST_TARGETS, GENES_OF_A_TARGET = 200, 15


def draw_targets_figures(across: AcrossTargets, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    write_figures(folder, {"heatmap": lambda: heat_map(across)})


@styled
def heat_map(across: AcrossTargets, genes: Sequence[str] = ()) -> Figure:
    """`genes` are named as in the table."""
    if len(genes) > MOST_COLUMNS:
        raise InputError(f"A heat map has room for {MOST_COLUMNS} genes, not {len(genes):,}.")
    found = across.is_finding.sum().sort_values(ascending=False, kind="stable")
    z = across.z.loc[:, across.z.columns.isin(found.index[:MOST_TARGETS])]
    # Each target gives its strongest finding, then its second, and so on.
    turns = z.abs().where(across.is_finding[z.columns]).rank(ascending=False).min(axis=1)
    chosen = turns[turns <= GENES_OF_A_TARGET].sort_values(kind="stable").index[:MOST_COLUMNS]
    z = z.reindex(list(genes) or chosen)
    if not np.isfinite(z.to_numpy(float)).any():
        raise NothingToDrawError(
            "None of those genes was tested for any target."
            if genes
            else "No target has a partner or a neighbour. Name the genes to draw under genes."
        )
    note = "The genes are among the targets' strongest partners and neighbours. " * (not genes)
    note += "Genes and targets are clustered by average linkage of Euclidean distances. "
    note += "A grey cell was not tested. " * bool(z.isna().any(axis=None))
    if len(found) > MOST_TARGETS:
        note += f"These are the {MOST_TARGETS} of {len(found):,} targets with the most findings. "
    note += question_note(across)
    names = distinct_names(z.index, lambda gene: across.symbols.get(gene, gene))
    return clustered_figure(z.rename(index=names, columns=across.labels), note)
