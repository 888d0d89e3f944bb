"""Rows that are transcripts, and the genes to which they add up."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from prodselect.core.errors import InputError, listed
from prodselect.genes.names import (
    GeneName,
    are_transcripts,
    gene_of_transcript,
    row_key,
)
from prodselect.regression.arraytypes import Floats
from prodselect.tables import vocabulary
from prodselect.tables.opening import OpenTable

# Reads the user's annotation, and gives each row's gene by its `row_key`.
Annotated = Callable[[], Mapping[str, GeneName]]


def find_transcripts(names: Sequence[str], columns: Mapping[int, list[str]]) -> int | None:
    """The column that names a transcript in each row."""
    headings = [name if at in columns else "" for at, name in enumerate(names)]
    by_value = next((at for at, cells in columns.items() if are_transcripts(cells)), None)
    return vocabulary.find_column(headings, vocabulary.TRANSCRIPT) if by_value is None else by_value


def add_up(transcripts: Sequence[str], values: Floats) -> bool:
    """Whether the values are amounts. Logarithms are not, nor are the probes of old arrays."""
    some = values[:, :: values.shape[1] // 50 + 1]
    known = some[~np.isnan(some)]
    if not known.size or known.min() < 0:
        return False
    is_sequenced = (known == 0).any() or (known == known.round()).all()
    if not is_sequenced and transcripts[len(transcripts) // 2][2:3] == "_":  # RefSeq's
        return False
    return bool(known.max() > 50 or np.allclose(np.nansum(some, axis=0), 1, atol=0.02))


def genes_of_transcripts(
    opened: OpenTable, transcripts: list[str], annotated: Annotated | None
) -> list[GeneName] | None:
    """By the user's annotation or else by their own names. None if neither tells."""
    rows, unknown = [name for name in transcripts if name], GeneName("", "")
    listing = annotated() if annotated else {}
    genes = {name: listing.get(row_key(name), unknown) for name in rows}
    if 2 * sum(map(any, genes.values())) <= len(genes):
        genes = {name: gene_of_transcript(name) for name in rows}
    absent = [name for name, gene in genes.items() if not any(gene)]
    if 2 * len(absent) < len(genes):
        if absent:
            say = opened.warn if 10 * len(absent) > len(genes) else opened.decide
            say(f"left out the transcripts {listed(absent, 3)}", "nothing names their genes")
        return [genes.get(name, unknown) for name in transcripts]
    if annotated and are_transcripts(rows):
        raise InputError(
            f"The annotation lists under half of the transcripts of {opened.name}, such as "
            f"{listed(absent, 3)}; it has {listed(listing, 3)}. Set annotation to the table of "
            "transcripts and genes from which the quantifier's index was made."
        )
    return None
