"""The Lasso path by an active-set method: exact, however correlated the columns are.

With the active signs s fixed, the coefficients solve G b = X'y / n - lambda s. The method moves
toward that solution, drops any coefficient that reaches zero on the way, and then admits columns
that violate the optimality conditions, until none does.

Given the Gram matrix of all columns, it follows their correlations with the residual in place of
the residual, and never reads a column.
"""

import math
from typing import NamedTuple

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices, Mask
from prodselect.regression.compiled import compiled
from prodselect.regression.solvers import cholesky
from prodselect.regression.solvers.products import dot, gram_entries, set_residual
from prodselect.regression.solvers.violators import (
    ScreeningBounds,
    release,
    search_all,
    search_given,
    search_near,
)

# A column in the span of the active ones gets this pivot, as a share of its mean square. The next
# move then runs along the null direction until an old coefficient reaches zero: an exchange.
LEAST_PIVOT = 1e-12
# Violators admitted together need at least this relative pivot; near copies are deferred.
COMPANION_PIVOT = 1e-4
BATCH = 8


class ActiveSet(NamedTuple):
    members: Indices
    signs: Floats
    coefs: Floats
    factor: Floats  # R, with R'R = G
    solved: Floats  # two rows: R'^-1 X'y / n and R'^-1 s
    scratch: Floats


def new_active_set(n: int, p: int) -> ActiveSet:
    capacity = min(n + 1, p)
    return ActiveSet(
        members=np.empty(capacity, np.int64),
        signs=np.empty(capacity),
        coefs=np.empty(capacity),
        factor=np.empty((capacity, capacity)),
        solved=np.empty((2, capacity)),
        scratch=np.empty(capacity),
    )


@compiled
def fill_lasso_path(
    columns: Floats,
    y: Floats,
    gram: Floats,
    with_y: Floats,
    lambdas: Floats,
    stop_above: int,
    max_rounds: int,
    active: ActiveSet,
    bounds: ScreeningBounds,
    coefs: Floats,
    rss: Floats,
    converged: Mask,
) -> int:
    """Fill `coefs`, `rss` and `converged` a lambda at a time; return how many were done.

    If `gram` is not empty, `columns` and `y` are not read, and `rss` is not filled.
    """
    size, residual, correlations = 0, y.copy(), with_y.copy()
    for step in range(lambdas.size):
        lam = lambdas[step]
        for _ in range(max_rounds):
            size = _descend(active, size, lam, bounds)
            if gram.size:
                set_residual(gram, active.members[:size], active.coefs, with_y, correlations)
                violators = search_given(bounds, correlations, lam)
            else:
                set_residual(columns, active.members[:size], active.coefs, y, residual)
                violators = search_near(bounds, columns, residual, lam)
                if violators == 0:
                    violators = search_all(bounds, columns, residual, lam)
            if violators == 0:
                converged[step] = True
                break
            size = _admit(active, size, violators, columns, gram, with_y, bounds)
        for k in range(size):
            coefs[step, active.members[k]] = active.coefs[k]
        rss[step] = dot(residual, residual)
        if size > stop_above:
            return step + 1
    return lambdas.size


@compiled
def _descend(active: ActiveSet, size: int, lam: float, bounds: ScreeningBounds) -> int:
    """Reach the best fit that keeps the active signs; return the size that is left."""
    members, signs, coefs, factor, solved, goal = active
    while True:
        for k in range(size):
            goal[k] = solved[0, k] - lam * solved[1, k]
        cholesky.solve(factor, size, goal)
        fraction, blocker = 1.0, -1
        for k in range(size):
            if goal[k] * signs[k] <= 0:
                crossing = coefs[k] / (coefs[k] - goal[k]) if coefs[k] * signs[k] > 0 else 0.0
                if crossing <= fraction:
                    fraction, blocker = crossing, k
        if blocker < 0:
            for k in range(size):
                coefs[k] = goal[k]
            return size
        for k in range(size):
            coefs[k] += fraction * (goal[k] - coefs[k])
        release(bounds, members[blocker])
        cholesky.remove(factor, size, blocker, solved, goal)
        size -= 1
        for k in range(blocker, size):
            members[k], signs[k], coefs[k] = members[k + 1], signs[k + 1], coefs[k + 1]


@compiled
def _admit(
    active: ActiveSet,
    size: int,
    violators: int,
    columns: Floats,
    gram: Floats,
    with_y: Floats,
    bounds: ScreeningBounds,
) -> int:
    """Add the worst violators with zero coefficients; return the new size."""
    members, signs, coefs, factor, solved, entries = active
    found, correlations = bounds.found, bounds.correlations
    for turn in range(min(violators, BATCH, members.size - size)):
        worst = 0
        for k in range(violators):
            if abs(correlations[k]) > abs(correlations[worst]):
                worst = k
        column, sign = found[worst], math.copysign(1.0, correlations[worst])
        correlations[worst] = 0.0
        gram_entries(columns, gram, members[:size], column, entries)
        square = bounds.rms[column] ** 2
        pivot = square - cholesky.solve_transposed(factor, size, entries)
        is_nearly_dependent = pivot < COMPANION_PIVOT * square
        if is_nearly_dependent and turn > 0:
            break
        cholesky.append(factor, size, entries, max(pivot, LEAST_PIVOT * square))
        solved[0, size] = (with_y[column] - dot(entries[:size], solved[0])) / factor[size, size]
        solved[1, size] = (sign - dot(entries[:size], solved[1])) / factor[size, size]
        members[size], signs[size], coefs[size] = column, sign, 0.0
        bounds.inside[column] = True
        size += 1
        if is_nearly_dependent:
            break
    return size
