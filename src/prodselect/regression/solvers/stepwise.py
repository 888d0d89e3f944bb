"""Forward and backward steps of least squares."""

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.compiled import vectorized

DEPENDENT = 1e-8  # a column with less than this share of its square left adds nothing new


def step_forward(
    columns: Floats, y: Floats, start: Indices, size: int, gram: Floats | None = None
) -> Indices:
    """Extend `start` to `size` columns, each time by the one that lowers the RSS most.

    `gram` is X'X / n, and only saves time.
    """
    left = np.vecdot(columns, columns)
    floor = DEPENDENT * left
    with_residual = columns @ y
    basis = np.empty((max(size, start.size), y.size))
    overlaps = np.empty((len(basis), 0 if gram is None else left.size))
    chosen: list[int] = []
    for k in range(basis.shape[0]):
        gain = np.divide(with_residual**2, left, out=np.zeros(left.size), where=left > floor)
        column = start[k] if k < start.size else np.argmax(gain)
        if k >= start.size and gain[column] <= DEPENDENT**2 * (y @ y):
            break
        new = columns[column] - (basis[:k] @ columns[column]) @ basis[:k]
        new -= (basis[:k] @ new) @ basis[:k]  # once leaves rounding error along the old ones
        basis[k] = new / (length := np.linalg.norm(new))
        if gram is None:
            overlap = columns @ basis[k]
        else:
            overlap = (y.size * gram[column] - overlaps[:k, column] @ overlaps[:k]) / length
            overlaps[k] = overlap
        left -= overlap**2
        with_residual -= overlap * (basis[k] @ y)
        chosen.append(int(column))
    return np.array(chosen, dtype=np.int64)


def step_backward(gram: Floats, with_y: Floats, total: float) -> tuple[Indices, Floats]:
    """Drop columns one at a time, each time the one that raises the RSS least.

    Takes X'X, X'y and y'y. Returns an order and the RSS of its first 0, 1, 2... columns.
    """
    inverse: np.ndarray = np.linalg.inv(gram + DEPENDENT**2 * np.diag(np.diag(gram)))
    coefs = inverse @ with_y
    order, rss = np.arange(with_y.size), np.empty(with_y.size + 1)
    rss[-1] = total - coefs @ with_y
    _eliminate(inverse, coefs, order, rss)
    return order, rss


@vectorized
def _eliminate(inverse: Floats, coefs: Floats, order: Indices, rss: Floats) -> None:
    for last in range(order.size - 1, -1, -1):
        weakest, least = last, np.inf
        for k in range(last + 1):
            if coefs[k] ** 2 / inverse[k, k] < least:
                weakest, least = k, coefs[k] ** 2 / inverse[k, k]
        rss[last] = rss[last + 1] + least
        order[weakest], order[last] = order[last], order[weakest]
        coefs[weakest], coefs[last] = coefs[last], coefs[weakest]
        for k in range(last + 1):
            inverse[weakest, k], inverse[last, k] = inverse[last, k], inverse[weakest, k]
        for k in range(last + 1):
            inverse[k, weakest], inverse[k, last] = inverse[k, last], inverse[k, weakest]
        dropped = inverse[last, :last].copy()
        for k in range(last):
            ratio = dropped[k] / inverse[last, last]
            coefs[k] -= ratio * coefs[last]
            for i in range(last):
                inverse[k, i] -= ratio * dropped[i]
