"""A target's scans in all cohorts, side by side."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from prodselect.answer.pooling import Pooled, combine, pool, pool_correlations, q_values_of
from prodselect.answer.scan import CohortScan
from prodselect.answer.union import GeneUnion
from prodselect.genes.catalog import HumanGene
from prodselect.genes.places import Place
from prodselect.regression.arraytypes import Floats, Indices, Mask
from prodselect.regression.large_arrays import releasing_pages
from prodselect.regression.mixed.significance import z_of_correlations


@dataclass(frozen=True, eq=False)
class Evidence:
    """Arrays have an entry for each gene of the union, and matrices a row for each scan."""

    union: GeneUnion
    scans: Sequence[CohortScan]
    fdr: float
    human: HumanGene | None  # the target's entry in the table of human genes

    def among(self, scans: Iterable[CohortScan]) -> "Evidence":
        scans = list(scans)
        if scans == self.scans:
            return self
        part = Evidence(self.union, scans, self.fdr, self.human)
        if "z" in vars(self):
            vars(part)["z"] = self.z[[self.scans.index(scan) for scan in scans]]
        return part

    def places(self, scan: CohortScan) -> Indices:
        """In the union, of the scan's candidate rows."""
        return self.union.places_in(scan.view.seen)[scan.view.candidate_rows]

    def rows_of(self, scan: CohortScan, is_wanted: Mask) -> Indices:
        """Each gene's row in the scan, or -1 if it is no candidate there or not wanted."""
        rows, wanted = np.full(len(self.union), -1), is_wanted[scan.view.candidate_rows]
        rows[self.places(scan)[wanted]] = scan.view.candidate_rows[wanted]
        return rows

    def aligned(self, values_of: Callable[[CohortScan], np.ndarray]) -> Floats:
        """Lay each scan's values over the union, with NaN for the genes that it lacks."""
        matrix = np.full((len(self.scans), len(self.union)), np.nan)
        for row, scan in zip(matrix, releasing_pages(self.scans), strict=True):
            places, values = self.union.places_in(scan.view.seen), values_of(scan)
            for candidates in slice(scan.view.row), slice(scan.view.row + 1, None):
                row[places[candidates]] = values[candidates]
        return matrix

    @cached_property
    def z(self) -> Floats:
        return self.aligned(lambda scan: np.where(scan.is_tested, scan.tests.z_scores, np.nan))

    @cached_property
    def adjusted_correlations(self) -> Floats:
        r = self.aligned(lambda scan: scan.tests.adjusted_correlations)
        return np.where(np.isnan(self.z), np.nan, r)

    @cached_property
    def correlations(self) -> Floats:
        """The plain ones, of the broad layer."""
        return self.aligned(lambda scan: scan.correlations)

    @cached_property
    def precisions(self) -> Floats:
        """The inverse variances of their Fisher transforms. For survival, the events' share."""
        shares = self.sizes / [scan.view.design.n_independent for scan in self.scans]
        return shares * np.array([scan.df - 1 for scan in self.scans], float).clip(0)

    @property
    def pooled_correlations(self) -> Floats:
        return pool_correlations(self.correlations, self.precisions)

    @cached_property
    def plain_z(self) -> Floats:
        """From each cohort's exact t test, since Fisher's z is too liberal far in the tail."""
        z = self.aligned(lambda scan: z_of_correlations(scan.correlations, max(scan.df, 1)))
        return combine(z, self.precisions)

    @cached_property
    def plain_q_values(self) -> Floats:
        return q_values_of(self.plain_z)

    @cached_property
    def is_measured(self) -> Mask:
        """Whether the gene is a candidate in any cohort."""
        return np.logical_or.reduce(~np.isnan(self.aligned(lambda scan: scan.tests.z_scores)))

    @cached_property
    def sizes(self) -> Floats:
        """A cohort's weight is the square root of this."""
        return np.array([scan.view.size for scan in self.scans], float)

    @cached_property
    def is_neighbour(self) -> Mask:
        if self._target is None:
            return np.zeros(len(self.union), bool)
        return self.union.neighbours_at(self._target)

    @property
    def place(self) -> Place | None:
        """The target's, in the coordinates of the union's table."""
        return None if self._target is None else self.union.genomes[0].places[self._target]

    @cached_property
    def _target(self) -> int | None:
        """Its number in the union, if it is a gene."""
        views = (scan.view for scan in self.scans if scan.view.measured.gene)
        return next((int(self.union.places_in(view.seen)[view.row]) for view in views), None)

    @cached_property
    def combined_z(self) -> Floats:
        return combine(self.z, self.sizes)

    @cached_property
    def pooled(self) -> Pooled:
        return pool(self.z, self.sizes, self.fdr, self.is_neighbour)

    @property
    def can_confirm(self) -> bool:
        return sum(bool(scan.is_tested.any()) for scan in self.scans) > 1

    @property
    def is_finding(self) -> Mask:
        """Confirmed, or with only one cohort, passing at the false discovery rate."""
        return self.pooled.confirmed if self.can_confirm else self.pooled.passes
