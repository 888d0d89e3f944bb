"""Products with all columns, in the shapes for which BLAS is several times slower."""

import numpy as np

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
