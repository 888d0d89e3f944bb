"""Products with a subset of the columns, which BLAS could only form after copying them.

Each loop takes four columns at once, so that the shared vector is loaded a quarter as often.
"""

from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.compiled import vectorized


@vectorized
def dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for i in range(left.size):
        total += left[i] * right[i]
    return total


@vectorized
def correlate(columns: Floats, chosen: Indices, vector: Floats, out: Floats) -> None:
    """out[k] = columns[chosen[k]] . vector / n"""
    n, last = vector.size, chosen.size - 1
    for k0 in range(0, chosen.size, 4):
        k1, k2, k3 = min(k0 + 1, last), min(k0 + 2, last), min(k0 + 3, last)
        a, b, c, d = chosen[k0], chosen[k1], chosen[k2], chosen[k3]
        sum_a = sum_b = sum_c = sum_d = 0.0
        for i in range(n):
            sum_a += columns[a, i] * vector[i]
            sum_b += columns[b, i] * vector[i]
            sum_c += columns[c, i] * vector[i]
            sum_d += columns[d, i] * vector[i]
        out[k0], out[k1], out[k2], out[k3] = sum_a / n, sum_b / n, sum_c / n, sum_d / n


@vectorized
def gram_entries(columns: Floats, gram: Floats, chosen: Indices, column: int, out: Floats) -> None:
    """`correlate` with one of the columns. It is looked up, unless `gram` is empty."""
    if gram.size:
        for k in range(chosen.size):
            out[k] = gram[column, chosen[k]]
    else:
        correlate(columns, chosen, columns[column], out)


@vectorized
def set_residual(columns: Floats, chosen: Indices, coefs: Floats, y: Floats, out: Floats) -> None:
    """out = y - sum_k coefs[k] columns[chosen[k]]"""
    n, whole = y.size, chosen.size - chosen.size % 4
    for i in range(n):
        out[i] = y[i]
    for k in range(0, whole, 4):
        a, b, c, d = chosen[k], chosen[k + 1], chosen[k + 2], chosen[k + 3]
        wa, wb, wc, wd = coefs[k], coefs[k + 1], coefs[k + 2], coefs[k + 3]
        for i in range(n):
            out[i] -= (
                wa * columns[a, i] + wb * columns[b, i] + wc * columns[c, i] + wd * columns[d, i]
            )
    for k in range(whole, chosen.size):
        a, wa = chosen[k], coefs[k]
        for i in range(n):
            out[i] -= wa * columns[a, i]
