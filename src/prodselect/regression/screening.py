"""Correlations of many features with y, and keeping the strongest."""

from collections.abc import Sequence

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.submatrix import COLUMNS_AT_ONCE, Submatrix


def correlations_in_subsets(X: Floats, y: Floats, subsets: Sequence[Indices]) -> Floats:
    """Pearson's r of every column of X with y, with a row for each subset of the samples.

    One pass over X serves all subsets. A column that is constant in a subset gets 0.
    """
    member, unit = np.zeros((2, len(subsets), y.size))
    for k, rows in enumerate(subsets):
        member[k, rows] = 1
        if np.ptp(y[rows]) > 0:
            unit[k, rows] = y[rows] - y[rows].mean()
            unit[k] /= np.linalg.norm(unit[k])
    sizes = member.sum(axis=1, keepdims=True)
    correlations = np.zeros((len(subsets), X.shape[1]))
    for start in range(0, X.shape[1], COLUMNS_AT_ONCE):
        span = slice(start, start + COLUMNS_AT_ONCE)
        # Measured from one of its own values, a column's sum of squares cannot cancel badly.
        block = X[:, span] - X[:1, span]
        squares = member @ block**2
        spread = squares - (member @ block) ** 2 / sizes
        varies = spread > 1e-12 * squares
        np.divide(unit @ block, np.sqrt(np.abs(spread)), out=correlations[:, span], where=varies)
    return correlations.clip(-1, 1)


def partial_correlations(X: Submatrix, y: Floats, basis: Floats) -> Floats:
    """Each column's partial correlation with y given `basis`, up to a common factor."""
    # Rows outside X get a weight of zero, which is quicker than copying those inside it.
    values, (n, p) = X.whole.T, X.whole.shape
    directions = np.zeros((n, basis.shape[1] + 2))
    centred = y - y.mean()
    constant = np.full(y.size, y.size**-0.5)
    directions[X.rows] = np.column_stack([centred - basis @ (basis.T @ centred), constant, basis])
    member = np.bincount(X.rows, minlength=n).astype(np.float64)
    partial = np.zeros(p)
    for start in range(0, p, COLUMNS_AT_ONCE):
        span = slice(start, start + COLUMNS_AT_ONCE)
        block = values[span] - values[span, :1]
        products = block @ directions
        squares = np.square(block, out=block) @ member
        left = squares - np.sum(products[:, 1:] ** 2, axis=1)
        varies = left > 1e-12 * squares
        np.divide(products[:, 0], np.sqrt(np.abs(left)), out=partial[span], where=varies)
    return partial[X.columns]


def strongest(correlations: Floats, keep: int) -> Indices:
    """The positions of the `keep` largest absolute correlations, strongest first."""
    return np.argsort(-np.abs(correlations), kind="stable")[:keep]
