"""Normal scores of ranks, which keep a few extreme samples from making a correlation."""

import numpy as np
from scipy.special import ndtri

from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.mixed.blocks import column_blocks
from prodselect.regression.scaling import rescale_columns


def normal_scores(X: Floats, strata: Indices | None = None) -> Floats:
    """Replace each value by the normal quantile of its rank, among the samples of its stratum.

    Rank r of n scores the quantile at (r - 1/2) / n, and tied values share their average rank.
    Each column of the result has mean 0 in every stratum and mean square 1 over all samples. A
    column that is constant in a stratum, as any is in a stratum of one sample, is zero there.
    """
    scores = np.array(X, dtype=np.float64, order="F")
    replace_by_scores(scores, strata)
    return scores


def replace_by_scores(columns: Floats, strata: Indices | None) -> None:
    """Do the work of `normal_scores` in place."""
    for rows in rows_by_stratum(strata, columns.shape[0]):
        # An average rank is a multiple of a half, so there are only 2n - 1 scores to compute.
        quantiles = ndtri(np.arange(1, 2 * rows.size) / (2 * rows.size))
        for block in column_blocks(columns):
            scores = quantiles[_doubled_ranks(block.T.take(rows, axis=1))]
            block[rows] = (scores - scores.mean(axis=1, keepdims=True)).T
    rescale_columns(columns)


def rows_by_stratum(strata: Indices | None, n: int) -> list[Indices]:
    """The rows of each stratum. Without strata, all n rows make one."""
    if strata is None:
        return [np.arange(n)]
    return [np.flatnonzero(np.equal(strata, label)) for label in np.unique(strata)]


def _doubled_ranks(values: Floats) -> Indices:
    """Twice each value's average rank in its row, with ranks counted from 0."""
    order = np.argsort(values, axis=1)
    order += values.shape[1] * np.arange(len(values))[:, None]  # flat indices are quicker to use
    ordered = values.take(order)
    starts_run = np.ones(values.shape, dtype=bool)
    starts_run[:, 1:] = ordered[:, 1:] != ordered[:, :-1]
    starts = np.flatnonzero(starts_run)
    lengths = np.diff(starts, append=values.size)
    first_plus_last = 2 * (starts % values.shape[1]) + lengths - 1
    ranks = np.empty(values.size, np.intp)
    ranks[order.ravel()] = first_plus_last.repeat(lengths)
    return ranks.reshape(values.shape)
