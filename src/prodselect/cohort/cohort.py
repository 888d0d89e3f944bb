"""A finished cohort, whatever its role in the analysis."""

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from pathlib import Path
from typing import Any, Self, TypeVar

from prodselect.cohort.design import Design
from prodselect.cohort.gene_index import GeneIndex
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.cohort.record import CohortRecord
from prodselect.cohort.summary import CohortSummary
from prodselect.regression.arraytypes import Indices, Mask
from prodselect.sources.drop_reasons import DropReason
from prodselect.sources.samples import Sample, members_of
from prodselect.storage.matrix_file import Matrix, MatrixFile
from prodselect.storage.notes import Notes

Shared = TypeVar("Shared")


@dataclass(frozen=True, eq=False)
class Cohort:
    """Samples that are analysed together, as `Study.cohorts` lists them.

    Attributes
    ----------
    name : str
        The name that you gave it. The workflow's first cohort is named after its datasets.
    label : str
        Its name in sentences and figures.
    filters : str
        The rules that chose its samples, in short. It is empty if there are none.
    matrix : GeneMatrix
        Its log2 `values`, with a row for each of its `genes` and a column for each of its
        `samples`. A dataset of z-scores stays on that scale. Missing values are filled in.
    index : GeneIndex
        `index.genes` gives each gene's `title`, `current_symbol` and `probe_sets`, and under `gaps`
        the samples in which it was filled in. `index.find` looks a gene up by any of its names.
    samples : list of Sample
        Every sample of its datasets, with its `name`, `dataset` and metadata `fields`. One that was
        left out has the reason under `dropped`, and no fields.
    design : Design
        With a row for each member, the `covariates`, the `groups` of samples that are not
        independent, and the `strata` that number the datasets.
    summary : CohortSummary
        The number of `probe_sets` behind the genes, whether they were `quantile_normalized`, and
        each sample's `percentiles` before that. It still counts samples that were then left out
        because an earlier cohort has them.
    notes : Notes
        The `decisions` that were taken in preparing it, and its `inputs` with their checksums.
    adjusted_genes : tuple of str
        The genes that `adjust_for` names, which are therefore no candidates.
    obstacle : tuple of str or None
        If `where` or `adjust_for` leaves it no sample, the cause as a clause and as a message.
    members : list of Sample
        The samples that are in, in the order of the matrix's columns.
    departures : list of str
        A sentence for each sample that was left out.
    """

    name: str
    label: str
    filters: str
    matrix: GeneMatrix
    index: GeneIndex
    samples: list[Sample] = field(repr=False)
    design: Design = field(repr=False)
    summary: CohortSummary = field(repr=False)
    notes: Notes = field(repr=False)
    adjusted_genes: tuple[str, ...] = field(default=(), repr=False)
    obstacle: tuple[str, str] | None = field(default=None, repr=False)
    _memory: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(cls, matrix: Matrix, record: CohortRecord) -> Self:
        return cls(matrix=GeneMatrix.of(matrix), **vars(record))

    @classmethod
    def load(cls, matrix: str | Path, folder: str | Path) -> Self:
        """From the files of its matrix of genes and of its `CohortRecord`."""
        return cls.of(MatrixFile(matrix), CohortRecord.load(folder))

    @property
    def members(self) -> list[Sample]:
        return members_of(self.samples)

    @property
    def departures(self) -> list[str]:
        return [
            f"Left out {sample.name}: {sample.dropped}."
            for sample in self.samples
            if sample.dropped
        ]

    def of_samples(self, columns: Indices, excluded: Collection[str] = ()) -> Self:
        """With only those members, and without the `excluded` genes."""
        return self._with(columns, self.matrix.part(columns, excluded))

    def split(self, parts: Sequence[Indices]) -> list[Self]:
        """As `of_samples` for each, but quicker."""
        return list(map(self._with, parts, self.matrix.split(parts)))

    def _with(self, columns: Indices, matrix: GeneMatrix) -> Self:
        members, design = self.members, self.design.of_rows(columns)
        return replace(self, matrix=matrix, design=design, samples=[members[at] for at in columns])

    def without_rest(self, is_kept: Mask, reason: DropReason) -> Self:
        """As `of_samples`, but the others stay on record as left out for `reason`."""
        if is_kept.all():
            return self
        lost = set(compress(self.matrix.samples, ~is_kept))
        samples = [
            replace(sample, fields={}, dropped=reason)
            if sample.name in lost and not sample.dropped
            else sample
            for sample in self.samples
        ]
        summary = replace(self.summary, n_samples=int(is_kept.sum()))
        return replace(self.of_samples(is_kept.nonzero()[0]), samples=samples, summary=summary)

    def narrowed(self, is_kept: Mask, excluded: Collection[str]) -> Self:
        """As `of_samples`. The last one is kept, so that like targets share the work on it."""
        if is_kept.all() and not excluded:
            return self
        key = is_kept.tobytes(), frozenset(excluded)
        if self._memory.get("narrowed", (None,))[0] != key:
            self._memory.pop("narrowed", None)
            self._memory["narrowed"] = key, self.of_samples(is_kept.nonzero()[0], key[1])
        return self._memory["narrowed"][1]

    def shared(self, key: Hashable, compute: Callable[[], Shared]) -> Shared:
        """Compute something once, for all the targets that ask for it under `key`."""
        if key not in self._memory:
            self._memory[key] = compute()
        return self._memory[key]
