"""The sampler's compiled arithmetic: how well a support, the set of nonzero b, explains y.

Each nonzero b is normal with variance g s^2, and s^2 has the prior 1 / s^2. With W the whitened
columns of a support and u the whitened y, both integrate out:

    log evidence = -log det V / 2 - log det(I + g W'W) / 2 - (m / 2) log Q,
    where Q = u'u - u'W (W'W + I / g)^-1 W'u.

The V at hand includes the target. `rotation` says how Q and the determinant change without it.
"""

import math

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.compiled import vectorized

SIZE_DECAY = 0.7  # the prior of size k is this to the power k, shared among that size's supports
LOG_NEGLIGIBLE = -600.0  # smaller powers would leave the range where floating point is quick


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
def packed_grams(vectors: Floats, precisions: Floats) -> Floats:
    """The Gram matrix of the rows of `vectors` under each row of `precisions`, as a triangle."""
    count, length = vectors.shape
    pairs = np.empty((count * (count + 1) // 2, length))
    entry = 0
    for row in range(count):
        for column in range(row + 1):
            for i in range(length):
                pairs[entry, i] = vectors[row, i] * vectors[column, i]
            entry += 1
    return precisions @ pairs.T


@vectorized
def weigh_additions(
    squares: Floats,
    target_products: Floats,
    target_square: float,
    members: Indices,
    member_products: Floats,
    g: float,
    target_weight: float,
    m: int,
    p: int,
) -> tuple[Floats, float]:
    """Weights in proportion to the posterior of a support with each column added, and with none.

    The first three arguments are x' V^-1 x, x' V^-1 y and y' V^-1 y. `member_products` has a row
    of products with every x for each of the support's `members`, and is overwritten. Members get
    a weight of zero, as does any column whose square is infinite.
    """
    count, size = squares.size, members.size
    left, shared, residual = squares + 1 / g, target_products.copy(), target_square
    for position in range(size):  # eliminate the members one by one, from all columns at once
        member, row = members[position], member_products[position]
        for earlier in range(position):
            above = member_products[earlier]
            overlap = above[member]
            for j in range(count):
                row[j] -= overlap * above[j]
        scale = 1 / math.sqrt(left[member])
        explained = shared[member] * scale
        residual -= explained * explained
        for j in range(count):
            row[j] *= scale
            left[j] -= row[j] * row[j]
            shared[j] -= explained * row[j]
        left[member] = np.inf

    kept = 1 - target_weight * residual
    prior_odds = SIZE_DECAY * (size + 1) / max(p - size, 1)
    weights, fits = left, shared  # their storage is reused
    for j in range(count):
        new_residual = residual - shared[j] * shared[j] / left[j]
        new_kept = 1 - target_weight * new_residual
        weights[j] = prior_odds * math.sqrt(kept / (g * left[j] * new_kept))
        fits[j] = math.sqrt(new_kept / new_residual)
    best = fits.max()
    _multiply_by_powers(weights, fits, best, m)
    unchanged = math.exp(max(m * math.log(math.sqrt(kept / residual) / best), LOG_NEGLIGIBLE))
    return weights, unchanged


@vectorized
def _multiply_by_powers(weights: Floats, bases: Floats, largest: float, power: int) -> None:
    """Multiply the weights by (bases / largest)^power, overwriting the bases.

    Repeated squaring runs on vector instructions, which a logarithm and an exponential do not.
    """
    floor = math.exp(LOG_NEGLIGIBLE / power)
    for j in range(bases.size):
        bases[j] = max(bases[j] / largest, floor)
    while True:
        if power % 2:
            for j in range(bases.size):
                weights[j] *= bases[j]
        power //= 2
        if power == 0:
            return
        for j in range(bases.size):
            bases[j] *= bases[j]
