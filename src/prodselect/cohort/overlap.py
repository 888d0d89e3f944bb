"""Samples of a replication cohort that are in an earlier cohort too."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import astuple
from typing import NamedTuple, Self

import numpy as np

from prodselect.cohort.dependence import tcga_patient
from prodselect.cohort.gene_index import GeneIndex
from prodselect.cohort.nearest_neighbours import (
    NearestNeighbours,
    evenly_spaced,
    find_nearest_neighbours,
    profiles,
)
from prodselect.core.errors import listed
from prodselect.regression.arraytypes import Floats
from prodselect.regression.scaling import standardize_columns
from prodselect.sources.drop_reasons import DropKind, DropReason
from prodselect.sources.samples import Sample, members_of
from prodselect.storage.matrix_file import Matrix, MatrixFile
from prodselect.storage.notes import Notes

FEWEST_GENES = 10  # with fewer in common, only names and equal values can tell
SURE_GENES = 100  # in common, from which a shared sample is reliably recognized by its values
FEWEST_FOR_MORE = 5
COPY_CORRELATION = 0.8
_ALIKE = "their centred values correlate at"
_ACCESSION = re.compile(r"(GSM|[SED]R[RSX]|SAM[NED]A?)\d+", re.IGNORECASE)


class EarlierCohort(NamedTuple):
    name: str
    # It gives the matrix of genes and `GeneIndex.surest_rows`, so only one cohort's are held.
    load: Callable[[], tuple[Matrix, Mapping[str, str]]]

    @classmethod
    def in_files(cls, name: str, matrix: str, index: str) -> Self:
        return cls(name, lambda: (MatrixFile(matrix), GeneIndex.load_surest_rows(index)))


def drop_shared_samples(
    name: str,
    samples: Sequence[Sample],
    matrix: Matrix,
    ours: Mapping[str, str],
    earlier: Sequence[EarlierCohort],
    notes: Notes,
) -> None:
    """Mark as out the members of the cohort `name` that an earlier one has too.

    `ours` is the `GeneIndex.surest_rows` of its matrix.
    """
    members, unsure = members_of(samples), []
    for other, load in earlier:
        (other_matrix, theirs), repeated, by_correlation = load(), [], 0
        genes = {gene: ours[identity] for identity, gene in theirs.items() if identity in ours}
        # Over all pairs of a study's cohorts, the chances of a false match stay small.
        tries = len(earlier) ** 3
        for sample, original, evidence in find_overlap(members, matrix, other_matrix, genes, tries):
            if not sample.dropped:
                sample.dropped = DropReason.of(
                    DropKind.IN_OTHER_COHORT, cohort=other, original=original, evidence=evidence
                )
                repeated.append(sample.name)
                by_correlation += evidence.startswith(_ALIKE)
        if repeated:
            doubt = ", and a few more may have gone unseen" * (by_correlation >= FEWEST_FOR_MORE)
            say = notes.warn if doubt else notes.decide
            say(name, f"left out {listed(repeated)}", f"{other} has them too{doubt}")
        unsure += [other] if len(genes) < SURE_GENES else []
    if unsure:
        choice = f"may have missed samples that it shares with {listed(unsure)}"
        reason = f"they have fewer than {SURE_GENES} genes to compare them by"
        notes.warn(name, choice, reason, "cohort.exclude")


def find_overlap(
    members: Sequence[Sample],
    ours: Matrix,
    earlier: Matrix,
    genes: Mapping[str, str],
    tries: int = 1,
) -> Iterator[tuple[Sample, str, str]]:
    """Each repeated member, with its name in `earlier` and the evidence.

    `genes` leads from each shared gene's name in `earlier` to its name in `ours`. Names such as S1
    recur by chance, so only accessions and TCGA's barcodes count on their own.
    """
    by_id = {_public_id(name): name for name in earlier.samples}
    if not earlier.samples:
        return
    both = _shared_values(ours, earlier, genes) if genes else []
    neighbours = _neighbours(both) if len(genes) >= FEWEST_GENES else None
    by_values = dict(zip(map(bytes, both[1]), earlier.samples, strict=True)) if both else {}
    if neighbours:
        is_unusual = neighbours.are_significant(tries * len(members) * len(earlier.samples))
        # Once several samples plainly repeat, weaker matches are likely to be repeats too.
        is_likely = np.sum(is_unusual & (neighbours.closeness > 1)) >= FEWEST_FOR_MORE
    for at, sample in enumerate(members):
        if (identifier := _public_id(sample.name)) and identifier in by_id:
            original, evidence = by_id[identifier], "they have the same accession or patient"
        elif len(genes) > 1 and bytes(both[0][at]) in by_values:
            original, evidence = by_values[bytes(both[0][at])], "their values are equal"
        elif neighbours:
            original = earlier.samples[neighbours.positions[at]]
            is_expected = is_likely or original.casefold() == sample.name.casefold()
            is_rare = (
                neighbours.are_significant(tries * len(members)) if is_expected else is_unusual
            )
            if not (is_rare[at] and neighbours.closeness[at] > (0.5 if is_expected else 1)):
                continue
            evidence = f"{_ALIKE} {neighbours.correlations[at]:.2f}"
        else:
            continue
        yield sample, original, evidence


def _public_id(name: str) -> str:
    found = _ACCESSION.match(name)
    return found[0].upper() if found else tcga_patient(name)


def _shared_values(ours: Matrix, earlier: Matrix, genes: Mapping[str, str]) -> list[Floats]:
    pairs = [(here, there) for there, here in genes.items()]
    both = []
    for side, matrix in enumerate((ours, earlier)):
        row_of = {gene: row for row, gene in enumerate(matrix.features)}
        rows = np.array([row_of[pairs[at][side]] for at in evenly_spaced(len(pairs))])
        both.append(np.array([column[rows] for column in matrix.columns()]))
    return both


def _neighbours(both: list[Floats]) -> NearestNeighbours:
    alike = find_nearest_neighbours(*map(profiles, both))
    # Where a cohort pools several studies, its own means hide a copy, and the other's show it.
    residuals = (standardize_columns((values - both[1].mean(axis=0)).T)[0] for values in both)
    copied = find_nearest_neighbours(*(columns / np.sqrt(len(columns)) for columns in residuals))
    is_copy = (copied.correlations > COPY_CORRELATION) & (copied.closeness > alike.closeness)
    pairs = zip(astuple(copied), astuple(alike), strict=True)
    return NearestNeighbours(*(np.where(is_copy, *pair) for pair in pairs))
