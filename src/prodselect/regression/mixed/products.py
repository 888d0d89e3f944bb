"""Products with all columns, in the shapes for which BLAS and SciPy are several times slower."""

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.compiled import vectorized

TILE = 1024  # columns, so that the sums stay in the processor's cache


@vectorized
def multiply(vectors: np.ndarray, matrix: np.ndarray, out: np.ndarray) -> None:
    """Set `out` to `vectors @ matrix`, summed in the precision of `vectors`. All are row-major.

    With few vectors, reading the matrix sets the pace, so it may be in single precision.
    """
    count, length = vectors.shape
    whole = length - length % 4
    for start in range(0, matrix.shape[1], TILE):
        tile = slice(start, start + TILE)
        for row in range(count):
            sums = out[row, tile]
            for j in range(sums.size):
                sums[j] = 0
            for i in range(whole, length):
                x, a = matrix[i, tile], vectors[row, i]
                for j in range(sums.size):
                    sums[j] += a * x[j]
        for i in range(0, whole, 4):
            w, x = matrix[i, tile], matrix[i + 1, tile]
            y, z = matrix[i + 2, tile], matrix[i + 3, tile]
            for row in range(count):
                sums, a, b = out[row, tile], vectors[row, i], vectors[row, i + 1]
                c, d = vectors[row, i + 2], vectors[row, i + 3]
                for j in range(sums.size):
                    sums[j] += a * w[j] + b * x[j] + c * y[j] + d * z[j]


@vectorized
def weighted_sums(vectors: Floats, starts: Indices, rows: Indices, weights: Floats) -> Floats:
    """For each stretch of `rows` between two `starts`, the sum of those vectors times `weights`."""
    sums = np.zeros((starts.size - 1, vectors.shape[1]))
    for number, total in enumerate(sums):
        entry, stop = starts[number], starts[number + 1]
        while entry + 4 <= stop:
            w, x = vectors[rows[entry]], vectors[rows[entry + 1]]
            y, z = vectors[rows[entry + 2]], vectors[rows[entry + 3]]
            a, b, c, d = weights[entry], weights[entry + 1], weights[entry + 2], weights[entry + 3]
            for i in range(total.size):
                total[i] += a * w[i] + b * x[i] + c * y[i] + d * z[i]
            entry += 4
        for rest in range(entry, stop):
            w, a = vectors[rows[rest]], weights[rest]
            for i in range(total.size):
                total[i] += a * w[i]
    return sums
