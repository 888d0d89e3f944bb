"""Selection beyond broad factors and known covariates, tuned by the extended BIC."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.gram import gram_if_tall
from prodselect.regression.path import PenalizedPath, penalized_path
from prodselect.regression.scaling import REMOVED, rescale_columns
from prodselect.regression.screening import partial_correlations, strongest
from prodselect.regression.solvers.stepwise import step_backward, step_forward
from prodselect.regression.submatrix import Submatrix
from prodselect.regression.subspaces import centred_basis

COLUMNS_AT_ONCE = 256
# Backward steps cost the cube of a support's size. So forward steps look this far, or to twice the
# best size, and of supports over twice this size only those a quarter apart are tried.
THOROUGH_SIZE = 40
EXACT_FIT = 1e-12  # an RSS below this share of y'y is rounding error


@dataclass(frozen=True)
class AdjustedFit:
    """`path` is the Lasso path on the adjusted, standardized columns."""

    coef: Floats  # least squares given Z, on the scale of the original X
    path: PenalizedPath
    extended_bic: float
    at_size_limit: bool


@dataclass(frozen=True)
class AdjustedSelection:
    """`fit` and `spread` have an entry for each of the columns `kept` by the screen."""

    basis: Floats  # orthonormal columns that span Z
    kept: Indices
    spread: Floats
    fit: AdjustedFit


def select_adjusted(
    X: Submatrix,
    y: Floats,
    covariates: Floats,
    components: Callable[[int], Floats],
    *,
    n_components: int | None = None,
    keep: int | None = None,
    max_size: int | None = None,
    lambda_min_ratio: float | None = None,
) -> AdjustedSelection:
    """The whole procedure: project Z out of X and y, screen, and search.

    `components` returns as many leading components of the standardized X as it is asked for.
    """
    n, p = X.shape
    count = default_component_count(n, p) if n_components is None else n_components
    basis = centred_basis(np.hstack([covariates, components(count)]))
    kept = np.arange(p) if keep is None else strongest(partial_correlations(X, y, basis), keep)
    W, spread = adjust_columns(X.whole, basis, X.rows, X.columns[kept])
    fit = fit_adjusted(W, spread, y, basis, p, max_size, lambda_min_ratio)
    return AdjustedSelection(basis, kept, spread, fit)


def default_component_count(n: int, p: int) -> int:
    """At most a tenth of the samples, and of the columns: few columns have no broad factors."""
    return min(10, n // 10, p // 10)


def adjust_columns(
    X: Floats, basis: Floats, rows: Indices | None = None, columns: Indices | None = None
) -> tuple[Floats, Floats]:
    """Centre the chosen part of X, project `basis` out and rescale; also return the divisors.

    Works on a few columns at a time, so that the result is the only copy of a large matrix.
    """
    columns = np.arange(X.shape[1]) if columns is None else columns
    n = basis.shape[0]
    W, spread = np.empty((n, columns.size), order="F"), np.empty(columns.size)
    with_constant = np.column_stack([np.full(n, n**-0.5), basis])
    for start in range(0, columns.size, COLUMNS_AT_ONCE):
        some = slice(start, start + COLUMNS_AT_ONCE)
        block = X.T[columns[some]] if rows is None else X.T[columns[some]].take(rows, axis=1)
        block -= block[:, :1].copy()  # a constant column becomes exactly zero
        floor = REMOVED * np.sqrt(np.vecdot(block, block) / n)
        np.subtract(block, (block @ with_constant) @ with_constant.T, out=W.T[some])
        spread[some] = rescale_columns(W[:, some], floor)
    return W, spread


def fit_adjusted(
    W: Floats,
    spread: Floats,
    y: Floats,
    basis: Floats,
    n_candidates: int,
    max_size: int | None = None,
    lambda_min_ratio: float | None = None,
) -> AdjustedFit:
    """Minimise (n - rank Z - 1) log RSS + size (log n + 2 log P) over a set of supports.

    W and `spread` come from `adjust_columns`, `basis` spans Z, and P is `n_candidates`. The
    supports are those of the Lasso path and of forward steps, with backward steps from each.
    Forward and backward steps are then repeated from the best until it stops improving.
    """
    n, df = y.size, y.size - basis.shape[1] - 1
    centred = y - y.mean()
    adjusted = centred - basis @ (basis.T @ centred)
    if np.ptp(y) == 0 or np.linalg.norm(adjusted) <= REMOVED * np.linalg.norm(centred):
        adjusted = np.zeros(n)
    limit = int(df / math.log(n)) if max_size is None else min(max_size, max(df - 1, 0))
    # Starts may be larger than the limit, since backward steps bring them under it.
    largest_start = min(2 * limit, df - 1)
    gram = gram_if_tall(W)
    path = penalized_path(
        W, adjusted, lambda_min_ratio=lambda_min_ratio, stop_above=largest_start, gram=gram
    )
    search = _Search(W, adjusted, df, math.log(n) + 2 * math.log(n_candidates), limit)
    search.try_subsets(path.coefs[path.sizes <= largest_start] != 0)
    start = np.empty(0, np.int64)
    while True:
        most = min(limit, max(THOROUGH_SIZE, 2 * search.support.size))
        forward = step_forward(W.T, adjusted, start, most, gram)
        search.try_prefixes(forward)
        if set(search.support) == set(start):
            break
        start = search.support

    coef = np.zeros(W.shape[1])
    coef[search.support] = np.linalg.lstsq(W[:, search.support], adjusted)[0]
    return AdjustedFit(coef / spread, path, search.score, 0 < limit == search.support.size)


class _Search:
    """Keeps the best support among those offered and the backward steps from them."""

    def __init__(self, W: Floats, y: Floats, df: int, cost: float, limit: int) -> None:
        self._W, self._y, self._total = W, y, float(y @ y)
        self._df, self._cost, self._limit = df, cost, limit
        self.support = np.empty(0, np.int64)
        self.score = float(self._scores(np.array([self._total]))[0])

    def try_subsets(self, masks: np.ndarray) -> None:
        used = np.flatnonzero(masks.any(axis=0))
        distinct = {mask.tobytes(): np.flatnonzero(mask) for mask in masks[:, used]}
        self._try(used, list(distinct.values()))

    def try_prefixes(self, columns: Indices) -> None:
        self._try(columns, [np.arange(size + 1) for size in range(columns.size)])

    def _try(self, columns: Indices, subsets: list[Indices]) -> None:
        X = self._W[:, columns]
        gram, with_y = X.T @ X, X.T @ self._y
        largest = 0
        for subset in filter(len, subsets):
            if 2 * THOROUGH_SIZE < subset.size < 1.25 * largest:
                continue
            largest = max(largest, subset.size)
            order, rss = step_backward(gram[np.ix_(subset, subset)], with_y[subset], self._total)
            scores = self._scores(rss[: self._limit + 1])
            size = int(np.argmin(scores))
            if scores[size] < self.score - 1e-6:
                self.score, self.support = float(scores[size]), columns[subset[order[:size]]]

    def _scores(self, rss: Floats) -> Floats:
        floor = max(EXACT_FIT * self._total, np.finfo(float).tiny)
        return self._df * np.log(np.maximum(rss, floor)) + self._cost * np.arange(rss.size)
