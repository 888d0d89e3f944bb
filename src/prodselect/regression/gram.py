"""Gram matrices, X'X / n. With more samples than columns, they are the smaller form of the data."""

from typing import NamedTuple

import numpy as np

from prodselect.regression.arraytypes import Floats

FEWEST_COLUMNS = 100  # smaller problems are quick either way
# Subtracting from a Gram matrix loses as many digits as the result is smaller.
LEAST_REMAINDER = 1e-4
ROUNDING = 1e-12


class Moments(NamedTuple):
    """All that least squares needs to know of X and y. Each is a mean over the n samples."""

    gram: Floats
    with_y: Floats
    y_square: float
    n: int


def gram_if_tall(X: Floats) -> Floats | None:
    n, p = X.shape
    return X.T @ X / n if n > p >= FEWEST_COLUMNS else None


def projected_gram(gram: Floats, loadings: Floats, divisors: Floats) -> Floats | None:
    """The Gram matrix of unit columns that lost their part in a basis, and were then rescaled.

    `loadings` is X' basis / sqrt(n). The answer is None if it would be imprecise.
    """
    if divisors.min() ** 2 < LEAST_REMAINDER:
        return None
    return (gram - loadings @ loadings.T) * np.outer(1 / divisors, 1 / divisors)


def moments_without(whole: Moments, X: Floats, y: Floats) -> tuple[Moments, Floats, float]:
    """The moments of centred data without the samples X and y, about the means of the rest.

    Those means, of the columns and of y, are returned too.
    """
    n = whole.n - y.size
    means, y_mean = -X.sum(axis=0) / n, -y.sum() / n
    rows = np.vstack([X, np.sqrt(n) * means])
    gram = (whole.n * whole.gram - rows.T @ rows) / n
    with_y = (whole.n * whole.with_y - y @ X) / n - means * y_mean
    is_constant = np.diag(gram) <= ROUNDING * np.diag(whole.gram)
    gram[is_constant], gram[:, is_constant], with_y[is_constant] = 0, 0, 0
    y_square = (whole.n * whole.y_square - y @ y) / n - y_mean**2
    return Moments(gram, with_y, max(y_square, ROUNDING * whole.y_square), n), means, y_mean
