"""An upper-triangular R with R'R = G, kept up to date as G gains and loses columns.

R fills the top left `size` x `size` corner of a larger array. Inner loops count in unsigned
integers: with signed ones numba tests each index for wrap-around, and the loop stays scalar.
"""

import math

from numba import uint64

from prodselect.regression.arraytypes import Floats
from prodselect.regression.compiled import vectorized


@vectorized
def solve_transposed(factor: Floats, size: int, vector: Floats) -> float:
    """Replace `vector` by the solution v of R'v = vector, and return v'v."""
    square = 0.0
    paired = size - size % 2
    for row in range(0, paired, 2):
        first = vector[row] / factor[row, row]
        second = (vector[row + 1] - first * factor[row, row + 1]) / factor[row + 1, row + 1]
        vector[row], vector[row + 1] = first, second
        square += first * first + second * second
        for i in range(uint64(row + 2), uint64(size)):
            vector[i] -= first * factor[row, i] + second * factor[row + 1, i]
    if paired < size:
        vector[paired] /= factor[paired, paired]
        square += vector[paired] ** 2
    return square


@vectorized
def solve(factor: Floats, size: int, vector: Floats) -> None:
    """Replace `vector` by the solution v of Rv = vector."""
    for row in range(size - 1, 0, -2):
        lower, upper = vector[row], vector[row - 1]
        for i in range(uint64(row + 1), uint64(size)):
            lower -= factor[row, i] * vector[i]
            upper -= factor[row - 1, i] * vector[i]
        vector[row] = lower / factor[row, row]
        vector[row - 1] = (upper - factor[row - 1, row] * vector[row]) / factor[row - 1, row - 1]
    if size % 2:
        top = vector[0]
        for i in range(1, size):
            top -= factor[0, i] * vector[i]
        vector[0] = top / factor[0, 0]


@vectorized
def append(factor: Floats, size: int, solved: Floats, pivot: float) -> None:
    """Add a column: `solved` is its Gram entries after `solve_transposed`, `pivot` what is left."""
    for row in range(size):
        factor[row, size] = solved[row]
    factor[size, size] = math.sqrt(pivot)


@vectorized
def remove(factor: Floats, size: int, position: int, carried: Floats, scratch: Floats) -> None:
    """Delete a column and restore the triangle with Givens rotations.

    Each row v of `carried` solves R'v = b for some b, and still does with b's entry deleted.
    """
    one, last = uint64(1), uint64(size - 1)
    for row in range(position):
        for i in range(uint64(position), last):
            scratch[i] = factor[row, i + one]
        for i in range(uint64(position), last):
            factor[row, i] = scratch[i]
    for i in range(uint64(position), last):
        scratch[i] = factor[position, i + one]
    for row in range(position, size - 1):
        above, below = scratch[row], factor[row + 1, row + 1]
        length = math.sqrt(above * above + below * below)
        cosine, sine = above / length, below / length
        for i in range(uint64(row), last):
            above, below = scratch[i], factor[row + 1, i + one]
            factor[row, i] = cosine * above + sine * below
            scratch[i] = cosine * below - sine * above
        for k in range(carried.shape[0]):
            above, below = carried[k, row], carried[k, row + 1]
            carried[k, row] = cosine * above + sine * below
            carried[k, row + 1] = cosine * below - sine * above
