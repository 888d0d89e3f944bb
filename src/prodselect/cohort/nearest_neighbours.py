"""Samples of one tumour or patient: each has a nearest neighbour far closer than all others."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices, Mask
from prodselect.regression.scaling import standardize_columns

GENES_COMPARED = 2000
FEWEST_GENES = 8  # with fewer, many unrelated samples have a close match
SAMPLES_AT_ONCE = 512
FALSE_MATCH_RATE, NORMAL_MAD = 0.01, 0.6745
REFERENCE_RANK = 8  # the nearest is compared with this neighbour, so a group may be that large


@dataclass(frozen=True)
class NearestNeighbours:
    """For each sample, the most similar one."""

    positions: Indices
    correlations: Floats
    closeness: Floats  # 1 is the limit for samples of different people
    z_scores: Floats  # its correlation, in standard deviations of those of unrelated samples

    def are_mutual(self) -> Mask:
        """The samples that are mutual nearest neighbours, if far more are than chance allows.

        Among unrelated samples that share is a half, or two thirds if they differ in one way only.
        """
        is_mutual = self.positions[self.positions] == np.arange(self.positions.size)
        return is_mutual & (is_mutual.mean() >= max(0.5 + 2 / np.sqrt(is_mutual.size), 0.75))

    def are_significant(self, pairs: int) -> Mask:
        """Whether, among so many pairs of unrelated samples, hardly any would be as close."""
        return self.z_scores > -NormalDist().inv_cdf(FALSE_MATCH_RATE / pairs)


def evenly_spaced(count: int) -> Indices:
    """The positions of the genes that are compared."""
    return np.arange(0, count, count // GENES_COMPARED + 1)


def spaced_rows(columns: Iterable[Floats]) -> Iterator[Floats]:
    """Of each sample's genes, those that are compared."""
    return (column[:: column.size // GENES_COMPARED + 1].copy() for column in columns)


def profiles(values: Iterable[Floats], strata: Indices | None = None) -> Floats:
    """Columns whose products are the samples' correlations over standardized genes.

    `values` gives each sample's genes in turn.
    """
    X = np.array(list(values))
    if strata is None or not np.ptp(strata):
        X = standardize_columns(X)[0]
    else:
        for stratum in np.unique(strata):
            X[strata == stratum] = standardize_columns(X[strata == stratum])[0]
    columns = standardize_columns(X.T)[0]
    return np.divide(columns, np.sqrt(len(columns)), out=columns)


def find_nearest_neighbours(ours: Floats, theirs: Floats | None = None) -> NearestNeighbours:
    """Search among the `profiles` in `theirs`, or else among the others of `ours`."""
    positions, best, reference, spread = map(
        np.concatenate, zip(*_nearest(ours, theirs), strict=True)
    )
    gap = _fisher_z(best) - _fisher_z(reference)
    # docs/method.md gives the cohorts on which this limit was set. Few genes agree by chance.
    closeness = gap / (0.6 + 2 / np.sqrt(len(ours))) * (len(ours) >= FEWEST_GENES)
    # Genes move together, so unrelated samples correlate more widely than their number suggests.
    typical = max(float(np.median(spread)) / NORMAL_MAD, max(len(ours) - 3, 1) ** -0.5)
    return NearestNeighbours(positions, best, closeness, _fisher_z(best) / typical)


def _fisher_z(r: Floats) -> Floats:
    return np.arctanh(r.clip(-0.9999, 0.9999))


def _nearest(ours: Floats, theirs: Floats | None) -> Iterator[tuple[np.ndarray, ...]]:
    # Single precision is twice as quick, and the work grows with the square of the samples.
    ours = ours.astype(np.float32, copy=False)
    pool = ours if theirs is None else theirs.astype(np.float32, copy=False)
    rank = min(REFERENCE_RANK, max(pool.shape[1] // 3, 2), pool.shape[1])
    for start in range(0, ours.shape[1], SAMPLES_AT_ONCE):
        r = ours[:, start : start + SAMPLES_AT_ONCE].T @ pool
        if theirs is None:
            np.fill_diagonal(r[:, start:], -1)
        reference = np.partition(r, -rank, axis=1)[:, -rank].astype(float)
        spread = np.median(np.abs(r[:, :: r.shape[1] // SAMPLES_AT_ONCE // 4 + 1]), axis=1)
        yield (
            r.argmax(axis=1),
            r.max(axis=1).astype(float),
            reference,
            _fisher_z(spread.astype(float)),
        )
