"""The sampler's compiled arithmetic: how well a support, the set of nonzero b, explains y.

Each nonzero b is normal with variance g s^2, and s^2 has the prior 1 / s^2. With W the whitened
columns of a support and u the whitened y, both integrate out:

    log evidence = -log det V / 2 - log det(I + g W'W) / 2 - (m / 2) log Q,
    where Q = u'u - u'W (W'W + I / g)^-1 W'u.

The V at hand includes the target. `rotation` says how Q and the determinant change without it.
"""

import math
from typing import NamedTuple

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.compiled import vectorized

SIZE_DECAY = 0.7  # the prior of size k is this to the power k, shared among that size's supports
LOG_NEGLIGIBLE = -600.0  # smaller powers would leave the range where floating point is quick
LEAST_RESIDUAL = 1e-12  # as a share of u'u; rounding must not make Q negative
NO_MEMBER = -1


@vectorized
def log_evidence(gram: Floats, g: float, target_weight: float, m: int, scratch: Floats) -> float:
    """The log evidence without the term in log det V.

    `gram` is the lower triangle of [W u]'[W u], row after row.
    """
    size = scratch.shape[0] - 1
    determinant, entry, left = 1.0, 0, 0.0
    for row in range(size + 1):  # a Cholesky factorization, whose last pivot is Q
        for column in range(row + 1):
            left = gram[entry]
            entry += 1
            for earlier in range(column):
                left -= scratch[row, earlier] * scratch[column, earlier]
            if column < row:
                scratch[row, column] = left / scratch[column, column]
        if row < size:
            scratch[row, row] = math.sqrt(left + 1 / g)
            determinant *= 1 + g * left
    kept = 1 - target_weight * left
    return -(math.log(determinant * kept) + m * math.log(left / kept)) / 2


@vectorized
def packed_grams(vectors: Floats, columns: Indices, precisions: Floats, squares: Floats) -> Floats:
    """The Gram matrix of those rows of `vectors`, as a triangle, with a column for each h.

    `precisions` and `squares` have a row for each h.
    """
    grams = np.empty((columns.size * (columns.size + 1) // 2, len(precisions)))
    pair, entry = np.empty(vectors.shape[1]), 0
    for row, first in enumerate(columns):
        for second in columns[:row]:
            x, y = vectors[first], vectors[second]
            for i in range(pair.size):
                pair[i] = x[i] * y[i]
            np.dot(precisions, pair, grams[entry])
            entry += 1
        for index in range(grams.shape[1]):
            grams[entry, index] = squares[index, first]
        entry += 1
    return grams


class Support(NamedTuple):
    """What is left of every column x, and of y, once some members are eliminated."""

    members: Indices
    factors: Floats  # the members' Cholesky factor, solved for each x and lastly for y
    pivots: Floats  # the diagonal of that factor
    left: Floats  # of x' V^-1 x + 1 / g
    with_y: Floats  # of x' V^-1 y
    residual: float  # Q
    least_residual: float
    ridge: float  # 1 / g


@vectorized
def eliminate(
    squares: Floats,
    target_square: float,
    members: Indices,
    products: np.ndarray,
    rows: Indices,
    g: float,
) -> Support:
    """The first two arguments are x' V^-1 x and y' V^-1 y.

    The `rows` of `products` have x' V^-1 times each of the `members`, and lastly times y.
    """
    count, size = squares.size, members.size
    factors, pivots = np.empty((size, count + 1)), np.empty(size)
    left, with_y, residual = np.empty(count), np.empty(count), target_square
    source, ridge = products[rows[size]], 1 / g
    for j in range(count):  # numba copies slices several times more slowly
        left[j], with_y[j] = squares[j] + ridge, source[j]
    for position in range(size):  # one by one, from all columns at once
        member, row, source = members[position], factors[position], products[rows[position]]
        pivots[position] = math.sqrt(max(left[member], ridge))  # only rounding could make it less
        scale = 1 / pivots[position]
        for j in range(count):
            row[j] = source[j] * scale
        for earlier in range(position):
            above = factors[earlier]
            overlap = above[member] * scale
            for j in range(count):
                row[j] -= overlap * above[j]
        row[count] = explained = with_y[member] * scale
        residual -= explained * explained
        for j in range(count):
            left[j] -= row[j] * row[j]
            with_y[j] -= explained * row[j]
    least = LEAST_RESIDUAL * target_square
    return Support(members, factors, pivots, left, with_y, residual, least, ridge)


@vectorized
def _row_if_last(support: Support, position: int) -> Floats:
    """The row of `factors` that this member would have, had it been eliminated last."""
    factors, members = support.factors, support.members
    last_row, solved = np.zeros(factors.shape[1]), np.zeros(members.size)
    if position == NO_MEMBER:
        return last_row
    square = 0.0
    for later in range(position, members.size):  # a column of the factor's inverse
        entry = 1.0 if later == position else 0.0
        for between in range(position, later):
            entry -= factors[between, members[later]] * solved[between]
        solved[later] = entry / support.pivots[later]
        square += solved[later] ** 2
    for later in range(position, members.size):
        row, weight = factors[later], solved[later] / math.sqrt(square)
        for j in range(last_row.size):
            last_row[j] += weight * row[j]
    return last_row


@vectorized
def weigh_additions(
    support: Support, without: int, target_weight: float, m: int, p: int
) -> tuple[Floats, float]:
    """Weights in proportion to the posterior of a support with each column added, and with none.

    The member at the position `without`, unless that is NO_MEMBER, first leaves the support. The
    others get a weight of zero, as does any column whose square is infinite.
    """
    left, with_y, ridge, least = support.left, support.with_y, support.ridge, support.least_residual
    last_row, count = _row_if_last(support, without), left.size
    explained, size = last_row[count], support.members.size - (without != NO_MEMBER)
    residual = max(support.residual + explained * explained, least)
    for position, member in enumerate(support.members):
        if position != without:
            last_row[member] = np.inf
    kept, is_odd = 1 - target_weight * residual, m % 2 == 1
    prior = SIZE_DECAY * (size + 1) / max(p - size, 1) * math.sqrt(kept * ridge)
    weights, fits = np.empty(count), np.empty(count)
    for j in range(count):  # `new_residual` and `new_kept` are times the pivot, to save divisions
        pivot, overlap = left[j] + last_row[j] * last_row[j], with_y[j] + explained * last_row[j]
        is_open = pivot < np.inf
        pivot, overlap = (max(pivot, ridge), overlap) if is_open else (1.0, 0.0)
        new_residual = max(residual * pivot - overlap * overlap, least * pivot)
        new_kept = pivot - target_weight * new_residual
        root = np.float32(1) / np.sqrt(np.float32(new_residual if is_odd else new_kept))
        weights[j], fits[j] = prior * root * is_open, new_kept / new_residual
    best, fit = _largest(fits), kept / residual
    _multiply_by_powers(weights, fits, best, m // 2)
    unchanged = math.exp(max(m // 2 * math.log(fit / best), LOG_NEGLIGIBLE))
    return weights, unchanged * (math.sqrt(fit) if is_odd else 1)


@vectorized
def _largest(positive: Floats) -> float:
    """Their bits are in the same order, and comparing those runs on vector instructions."""
    bits, most = positive.view(np.int64), 0
    for j in range(bits.size):
        most = max(most, bits[j])
    return np.int64(most).view(np.float64)


@vectorized
def _multiply_by_powers(weights: Floats, bases: Floats, largest: float, power: int) -> None:
    """Multiply the weights by (bases / largest)^power, overwriting the bases.

    Repeated squaring runs on vector instructions, which a logarithm and an exponential do not.
    """
    floor, scale = math.exp(LOG_NEGLIGIBLE / power), 1 / largest
    while power:  # three bits of it at a time
        one, two, four, is_last = power & 1 > 0, power & 2 > 0, power & 4 > 0, power < 8
        for j in range(bases.size):
            x = max(bases[j] * scale, floor)
            square = x * x if power > 1 else 1.0
            fourth = square * square if power > 3 else 1.0
            weights[j] *= (x if one else 1.0) * (square if two else 1.0) * (fourth if four else 1.0)
            bases[j] = 1.0 if is_last else fourth * fourth
        power, floor, scale = power >> 3, 0.0, 1.0
