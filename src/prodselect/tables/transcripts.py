"""Rows that are transcripts, and the genes to which they add up."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from prodselect.core.errors import InputError, listed
from prodselect.genes.names import (
    GeneName,
    are_transcripts,
    gene_of_transcript,
    row_key,
)
from prodselect.regression.arraytypes import Floats
from prodselect.tables import vocabulary
from prodselect.tables.headings import LENGTHS
from prodselect.tables.matrix import Matrix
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


def find_lengths(opened: OpenTable, matrix: Matrix, samples: Mapping[int, str]) -> Floats | None:
    """Of each transcript, in each of the `samples` or in all. Those are given by their columns."""
    count = matrix.stated_labels
    if opened.lengths is not None and opened.lengths.shape == matrix.values[:, count:].shape:
        return opened.lengths[:, [at - count for at in samples]]
    keys = list(map(vocabulary.name_key, matrix.names))
    for length in LENGTHS:
        columns = {key.replace(length, ""): at for at, key in enumerate(keys) if length in key}
        found = [columns.get(vocabulary.name_key(name), -1) for name in samples.values()]
        if min(found) >= 0:
            return matrix.values[:, found]
    if (at := vocabulary.find_column(matrix.names, LENGTHS)) is None:
        return None
    if at in matrix.text:
        return matrix.style.parse_list(matrix.text[at])[0][:, None]
    return matrix.values[:, [at]]


def length_scaled_counts(counts: Floats, lengths: Floats, genes: Sequence[str]) -> Floats | None:
    """tximport's lengthScaledTPM (Soneson, Love and Robinson 2015), or None if lengths are lacking.

    It has a row for each gene, in the order in which they appear. Rows without a gene are ignored.
    """

    def summed(values: Floats) -> Floats:
        sums = pd.DataFrame(values, copy=False).groupby(np.array(genes), sort=False).sum()
        return sums.drop("", errors="ignore").to_numpy()

    if ((counts > 0) & ~(lengths > 0)).any():
        return None
    reads, abundances = summed(counts), summed(counts / np.where(lengths > 0, lengths, 1))
    is_seen = abundances > 0
    logs = np.log(np.divide(reads, abundances, out=np.ones(reads.shape), where=is_seen))
    # Where a gene has no read, its length is the geometric mean of its lengths elsewhere.
    usual = logs.sum(axis=1, keepdims=True) / np.maximum(is_seen.sum(axis=1, keepdims=True), 1)
    scaled = abundances * np.exp(np.where(is_seen, logs, usual)).mean(axis=1, keepdims=True)
    totals = scaled.sum(axis=0)
    # Rounded, or a count of 10 could come back just under the least that is kept.
    return (scaled * reads.sum(axis=0) / np.where(totals > 0, totals, 1)).round(9)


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
