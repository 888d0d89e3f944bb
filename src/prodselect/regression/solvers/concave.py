"""SCAD and MCP paths: coordinate descent finds the quadratic pieces, a linear solve finishes.

Descent runs on the Gram matrix of a working set, the columns that have ever violated the
optimality conditions. It visits them in column order, which decides among local minima.
"""

import math
from typing import NamedTuple

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices, Mask
from prodselect.regression.compiled import compiled, vectorized
from prodselect.regression.solvers import cholesky
from prodselect.regression.solvers.concave_penalty import Shape, best_coordinate, piece, slope
from prodselect.regression.solvers.products import dot, gram_entries, set_residual
from prodselect.regression.solvers.violators import (
    RELATIVE_TOLERANCE,
    ScreeningBounds,
    search_all,
    search_near,
)

OUT_OF_ROOM = -1
STEADY_SWEEPS = 3  # sweeps with no change of piece, after which a linear solve is tried
SOLVES_IN_A_ROW = 4  # a sweep between two could undo the step over the edge of a piece
LEAST_PIVOT = 1e-13
ABSENT, PROVISIONAL = -1.0, -2.0  # in place of a concavity, in `concavity_in_factor`


class WorkingSet(NamedTuple):
    """Each array but the last three has one entry a slot, in order of admission."""

    members: Indices
    order: Indices  # the slots, sorted by column
    coefs: Floats
    correlations: Floats  # x'r / n
    gram: Floats
    concavity_in_factor: Floats  # the concavity that a slot was factored with
    factored: Indices  # the slots in `factor`
    factor: Floats  # R, with R'R the Hessian of the objective on the current pieces
    scratch: Floats
    counts: Indices  # the slots in use, and the size of `factor`


def new_working_set(n: int, capacity: int) -> WorkingSet:
    rank = min(n + 1, capacity)
    return WorkingSet(
        members=np.empty(capacity, np.int64),
        order=np.empty(capacity, np.int64),
        coefs=np.zeros(capacity),
        correlations=np.empty(capacity),
        gram=np.empty((capacity, capacity)),
        concavity_in_factor=np.full(capacity, ABSENT),
        factored=np.empty(capacity, np.int64),
        factor=np.empty((rank, rank)),
        scratch=np.empty(capacity),
        counts=np.zeros(2, np.int64),
    )


@compiled
def fill_concave_path(
    columns: Floats,
    y: Floats,
    whole_gram: Floats,
    lambdas: Floats,
    knee: float,
    end: float,
    stop_above: int,
    max_sweeps: int,
    work: WorkingSet,
    bounds: ScreeningBounds,
    coefs: Floats,
    rss: Floats,
    converged: Mask,
) -> int:
    """Fill the results a lambda at a time; return how many were done, or OUT_OF_ROOM.

    `knee` and `end` are in units of lambda. `whole_gram` may be empty, and only saves time.
    """
    residual = y.copy()
    support, values = np.empty_like(work.members), np.empty_like(work.coefs)
    for step in range(lambdas.size):
        lam = lambdas[step]
        shape = Shape(lam, knee * lam, end * lam, 1 / (end - knee))
        while True:
            converged[step] = _minimise(work, shape, bounds, max_sweeps)
            size = 0
            for slot in range(work.counts[0]):
                support[size], values[size] = work.members[slot], work.coefs[slot]
                size += work.coefs[slot] != 0
            set_residual(columns, support[:size], values, y, residual)
            violators = search_near(bounds, columns, residual, lam)
            if violators == 0:
                violators = search_all(bounds, columns, residual, lam)
            if violators == 0:
                break
            if not _admit(work, violators, columns, whole_gram, residual, shape, bounds):
                return OUT_OF_ROOM
        for k in range(size):
            coefs[step, support[k]] = values[k]
        rss[step] = dot(residual, residual)
        if size > stop_above:
            return step + 1
    return lambdas.size


@compiled
def _admit(
    work: WorkingSet,
    violators: int,
    columns: Floats,
    whole_gram: Floats,
    residual: Floats,
    shape: Shape,
    bounds: ScreeningBounds,
) -> bool:
    """Give a slot and a first step to each violator that the steps before it leave violating."""
    members, order, gram = work.members, work.order, work.gram
    for column in bounds.found[:violators]:
        correlation = dot(columns[column], residual) / residual.size
        slot = work.counts[0]
        if abs(correlation) <= shape.lam:
            continue
        if slot == members.size:
            return False
        members[slot], work.correlations[slot], bounds.inside[column] = column, correlation, True
        gram_entries(columns, whole_gram, members[: slot + 1], column, gram[slot])
        for other in range(slot):
            gram[other, slot] = gram[slot, other]
        place = slot
        while place > 0 and members[order[place - 1]] > column:
            order[place] = order[place - 1]
            place -= 1
        order[place] = slot
        work.counts[0] += 1
        coef = work.coefs[slot] = best_coordinate(shape, gram[slot, slot], correlation)
        _subtract_row(work.correlations, coef, gram, slot, slot + 1)
        _subtract_row(residual, coef, columns, column, residual.size)
    return True


@compiled
def _minimise(work: WorkingSet, shape: Shape, bounds: ScreeningBounds, max_sweeps: int) -> bool:
    """Reach a stationary point over the working set; False if the sweeps ran out."""
    steady = 0
    for _ in range(max_sweeps):
        steady = 0 if _sweep(work, shape) else steady + 1
        if steady and _is_stationary(work, shape, bounds):
            return True
        if steady == STEADY_SWEEPS:
            steady = 0
            for _ in range(SOLVES_IN_A_ROW):
                if _solve_pieces(work, shape):
                    break
            if _is_stationary(work, shape, bounds):
                return True
    return _is_stationary(work, shape, bounds)


@vectorized
def _sweep(work: WorkingSet, shape: Shape) -> bool:
    """Update each coordinate once; return whether any changed its piece."""
    coefs, correlations, gram, used = work.coefs, work.correlations, work.gram, work.counts[0]
    changed = False
    for slot in work.order[:used]:
        old, square = coefs[slot], gram[slot, slot]
        if old == 0 and abs(correlations[slot]) <= shape.lam * (1 + RELATIVE_TOLERANCE):
            continue
        new = coefs[slot] = best_coordinate(shape, square, correlations[slot] + square * old)
        changed |= piece(shape, old) != piece(shape, new)
        for other in range(used):
            correlations[other] -= (new - old) * gram[slot, other]
    return changed


@compiled
def _is_stationary(work: WorkingSet, shape: Shape, bounds: ScreeningBounds) -> bool:
    for slot in range(work.counts[0]):
        coef, correlation = work.coefs[slot], work.correlations[slot]
        if coef == 0:
            gap = abs(correlation) - shape.lam
        else:
            gap = abs(correlation - math.copysign(slope(shape, abs(coef)), coef))
        rounding = bounds.rounding * bounds.rms[work.members[slot]]
        if gap > 2 * RELATIVE_TOLERANCE * shape.lam + rounding:
            return False
    return True


@compiled
def _solve_pieces(work: WorkingSet, shape: Shape) -> bool:
    """Move toward the minimum of the current pieces' quadratic, and say whether it was reached.

    The move ends where a coefficient leaves its piece: at zero, or just inside the next one.
    """
    _update_factor(work, shape)
    coefs, move, size = work.coefs, work.scratch, work.counts[1]
    slots = work.factored[:size]
    for k in range(size):
        coef = coefs[slots[k]]
        move[k] = work.correlations[slots[k]] - math.copysign(slope(shape, abs(coef)), coef)
    cholesky.solve_transposed(work.factor, size, move)
    cholesky.solve(work.factor, size, move)
    edges = (0.0, shape.knee, shape.end, math.inf)
    fraction, blocker, landing = 1.0, -1, 0.0
    for k in range(size):
        coef = coefs[slots[k]]
        growth, number = move[k] * math.copysign(1.0, coef), abs(piece(shape, coef))
        edge = edges[number - (growth < 0)]
        if growth != 0 and (edge - abs(coef)) / growth < fraction:
            fraction, blocker = (edge - abs(coef)) / growth, slots[k]
            landing = math.copysign(edge, coef) * (1 + math.copysign(1e-15, growth))
    for k in range(size):
        coefs[slots[k]] += fraction * move[k]
        _subtract_row(work.correlations, fraction * move[k], work.gram, slots[k], work.counts[0])
    if blocker >= 0:
        coefs[blocker] = landing if landing != 0 else 0.0
    return blocker < 0


@compiled
def _update_factor(work: WorkingSet, shape: Shape) -> None:
    """Factor the Hessian of the nonzero coefficients, as far as it is positive definite.

    The column at which it stops being so gets a tiny pivot. The next move then runs downhill
    along the flat or concave direction, where coordinate descent would crawl.
    """
    factor, factored, entries = work.factor, work.factored, work.scratch
    concavities = work.concavity_in_factor
    for position in range(work.counts[1] - 1, -1, -1):
        slot = factored[position]
        if concavities[slot] != _concavity_at(shape, work.coefs[slot]):
            cholesky.remove(factor, work.counts[1], position, factor[:0], entries)
            concavities[slot] = ABSENT
            work.counts[1] -= 1
            for k in range(position, work.counts[1]):
                factored[k] = factored[k + 1]
    for slot in range(work.counts[0]):
        concavity, size = _concavity_at(shape, work.coefs[slot]), work.counts[1]
        if concavities[slot] == concavity:
            continue
        for k in range(size):
            entries[k] = work.gram[slot, factored[k]]
        square = work.gram[slot, slot]
        pivot = square - concavity - cholesky.solve_transposed(factor, size, entries)
        cholesky.append(factor, size, entries, max(pivot, LEAST_PIVOT * square))
        factored[size], concavities[slot] = slot, concavity
        work.counts[1] += 1
        if pivot < LEAST_PIVOT * square or size + 1 == factor.shape[0]:
            concavities[slot] = PROVISIONAL
            return


@compiled
def _concavity_at(shape: Shape, coef: float) -> float:
    if coef == 0:
        return ABSENT
    return shape.concavity if abs(piece(shape, coef)) == 2 else 0.0


@vectorized
def _subtract_row(vector: Floats, weight: float, matrix: Floats, row: int, length: int) -> None:
    for i in range(length):
        vector[i] -= weight * matrix[row, i]
