"""Samples of a replication cohort that are in an earlier cohort too."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from itertools import repeat
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from prodselect.cohort.dependence import tcga_patient
from prodselect.cohort.gene_index import GeneIndex
from prodselect.cohort.nearest_neighbours import (
    SAMPLES_AT_ONCE,
    NearestNeighbours,
    evenly_spaced,
    find_nearest_neighbours,
    profiles,
)
from prodselect.core.errors import listed
from prodselect.regression.arraytypes import Floats, Indices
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
Prepared = TypeVar("Prepared")


class _Reference(NamedTuple):
    """An earlier cohort's samples, over the genes that are compared."""

    by_values: dict[bytes, int]
    means: Floats
    profiles: np.ndarray
    residuals: np.ndarray


class _Query(NamedTuple):
    """A later cohort's samples, over those genes."""

    keys: list[bytes]
    values: Floats
    centred: Floats  # on each sample's own mean
    profiles: np.ndarray


class ComparedCohort:
    """It keeps its last selection of genes, which serves all cohorts that share the same ones."""

    def __init__(self, matrix: Matrix, surest_rows: Mapping[str, str]) -> None:
        self.samples, self._matrix = matrix.samples, matrix
        self.ids = list(map(_public_id, self.samples))
        row_of = {gene: row for row, gene in enumerate(matrix.features)}
        self._row_of = {identity: row_of[gene] for identity, gene in surest_rows.items()}
        self._rows = np.fromiter(self._row_of.values(), int)
        self._identities = "\0".join(surest_rows)  # one string is quicker to compare than many
        self._last: tuple[object, Any] = None, None

    def shared_rows(self, earlier: Self) -> tuple[Indices, Indices]:
        """Where each of the two has the genes of both, in the order of `earlier`."""
        if self._identities == earlier._identities:
            return self._rows, earlier._rows
        rows = np.fromiter(map(self._row_of.get, earlier._row_of, repeat(-1)), int)
        return rows[rows >= 0], earlier._rows[rows >= 0]

    def selected(self, rows: Indices, prepare: Callable[[Floats], Prepared]) -> Prepared:
        """What `prepare` makes of the samples' values in evenly spaced ones of those rows."""
        rows = rows[evenly_spaced(rows.size)]
        if self._last[0] != (key := (rows.tobytes(), prepare)):
            self._last = key, prepare(np.array([each[rows] for each in self._matrix.columns()]))
        return self._last[1]


class EarlierCohort(NamedTuple):
    name: str
    load: Callable[[], ComparedCohort]  # so that a job holds only one at a time

    @classmethod
    def in_files(cls, name: str, matrix: str, index: str) -> Self:
        def load() -> ComparedCohort:
            return ComparedCohort(MatrixFile(matrix), GeneIndex.load_surest_rows(index))

        return cls(name, load)

    @classmethod
    def in_memory(cls, name: str, matrix: Matrix, index: GeneIndex) -> Self:
        return cls(name, cache(lambda: ComparedCohort(matrix, index.surest_rows)))


def drop_shared_samples(
    name: str,
    samples: Sequence[Sample],
    matrix: Matrix,
    index: GeneIndex,
    earlier: Sequence[EarlierCohort],
    notes: Notes,
) -> None:
    """Mark as out the members of the cohort `name` that an earlier one has too."""
    if not earlier:
        return
    members, ours, unsure = members_of(samples), ComparedCohort(matrix, index.surest_rows), []
    for other, load in earlier:
        theirs, repeated, by_correlation = load(), [], 0
        rows = ours.shared_rows(theirs)
        # Over all pairs of a study's cohorts, the chances of a false match stay small.
        tries = len(earlier) ** 3
        for sample, original, evidence in find_overlap(members, ours, theirs, rows, tries):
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
        unsure += [other] if rows[0].size < SURE_GENES else []
    if unsure:
        choice = f"may have missed samples that it shares with {listed(unsure)}"
        reason = f"they have fewer than {SURE_GENES} genes to compare them by"
        notes.warn(name, choice, reason, "cohort.exclude")


def find_overlap(
    members: Sequence[Sample],
    ours: ComparedCohort,
    earlier: ComparedCohort,
    rows: tuple[Indices, Indices],
    tries: int = 1,
) -> Iterator[tuple[Sample, str, str]]:
    """Each repeated member, with its name in `earlier` and the evidence.

    `rows` are their `shared_rows`. Names such as S1 recur by chance, so only accessions and TCGA's
    barcodes count on their own.
    """
    if not earlier.samples:
        return
    by_id, genes = dict(zip(earlier.ids, earlier.samples, strict=True)), rows[0].size
    equals, neighbours = list[int | None]([None] * len(members)), None
    if genes > 1:
        query, reference = ours.selected(rows[0], _query), earlier.selected(rows[1], _reference)
        equals = list(map(reference.by_values.get, query.keys))
        neighbours = _neighbours(query, reference) if genes >= FEWEST_GENES else None
    if neighbours:
        is_unusual = neighbours.are_significant(tries * len(members) * len(earlier.samples))
        # Once several samples plainly repeat, weaker matches are likely to be repeats too.
        is_likely = np.sum(is_unusual & (neighbours.closeness > 1)) >= FEWEST_FOR_MORE
    for at, (sample, identifier, equal) in enumerate(zip(members, ours.ids, equals, strict=True)):
        if identifier and identifier in by_id:
            original, evidence = by_id[identifier], "they have the same accession or patient"
        elif equal is not None:
            original, evidence = earlier.samples[equal], "their values are equal"
        elif neighbours and neighbours.closeness[at] > 0.5:
            original = earlier.samples[neighbours.positions[at]]
            is_expected = is_likely or original.casefold() == sample.name.casefold()
            is_rare = (
                neighbours.are_significant(tries * len(members)) if is_expected else is_unusual
            )
            if not (is_rare[at] and (is_expected or neighbours.closeness[at] > 1)):
                continue
            evidence = f"{_ALIKE} {neighbours.correlations[at]:.2f}"
        else:
            continue
        yield sample, original, evidence


def _public_id(name: str) -> str:
    found = _ACCESSION.match(name)
    return found[0].upper() if found else tcga_patient(name)


def _query(values: Floats) -> _Query:
    centred = values - values.mean(axis=1, keepdims=True)
    return _Query(list(map(bytes, values)), values, centred, profiles(values).astype(np.float32))


def _reference(values: Floats) -> _Reference:
    by_values, means = {bytes(each): at for at, each in enumerate(values)}, values.mean(axis=0)
    return _Reference(
        by_values, means, profiles(values).astype(np.float32), _residuals(values, means)
    )


def _residuals(values: Floats, means: Floats) -> np.ndarray:
    columns = standardize_columns((values - means).T)[0]
    columns /= np.sqrt(len(columns))
    return columns.astype(np.float32)


def _neighbours(query: _Query, reference: _Reference) -> NearestNeighbours:
    alike = find_nearest_neighbours(query.profiles, reference.profiles)
    if not _may_have_copy(query, reference):
        return alike
    # Where a cohort pools several studies, its own means hide a copy, and the other's show it.
    copied = find_nearest_neighbours(_residuals(query.values, reference.means), reference.residuals)
    is_copy = (copied.correlations > COPY_CORRELATION) & (copied.closeness > alike.closeness)
    pairs = zip(vars(copied).values(), vars(alike).values(), strict=True)
    return NearestNeighbours(*(np.where(is_copy, *pair) for pair in pairs))


def _may_have_copy(query: _Query, reference: _Reference) -> bool:
    """The correlations of `_residuals`, in half the time, with a margin for rounding."""
    for start in range(0, len(query.centred), SAMPLES_AT_ONCE):
        centred = query.centred[start : start + SAMPLES_AT_ONCE]
        rough = np.empty(centred.shape, np.float32)
        np.subtract(centred, reference.means - reference.means.mean(), out=rough)
        largest = (rough @ reference.residuals).max(axis=1)
        if np.any(largest > (COPY_CORRELATION - 0.01) * np.sqrt(np.vecdot(rough, rough))):
            return True
    return False
