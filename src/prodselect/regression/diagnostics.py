"""Whether the Lasso can recover a given support. Columns are used exactly as given."""

import math

import numpy as np
from numpy.typing import ArrayLike

from prodselect.regression.arraytypes import Floats, as_dense


def irrepresentable_statistic(X: ArrayLike, support: ArrayLike) -> float:
    """The largest ||(X_S' X_S)^-1 X_S' x_j||_1 over the columns j outside the support S.

    Parameters
    ----------
    X : array of shape (n_samples, n_features)
        The features, which are neither centred nor scaled here.
    support : array
        The columns in S, as their numbers or as a boolean mask.

    Returns
    -------
    float
        Below 1, the Lasso can recover S. The statistic is 0 if S holds no column or every column,
        and infinite if the columns of S are linearly dependent.

    Examples
    --------
    >>> from prodselect import irrepresentable_statistic
    >>> irrepresentable_statistic([[1, 0, 0.75], [0, 1, 0.5], [0, 0, 1]], support=[0, 1])
    1.25
    """
    inside, outside = _split(X, support)
    if inside.size == 0:
        return 0.0
    weights, _, rank, _ = np.linalg.lstsq(inside, outside, rcond=1e-10)
    if rank < inside.shape[1]:
        return math.inf
    return float(np.abs(weights).sum(axis=0).max(initial=0.0))


def minimum_signal_constant(X: ArrayLike, support: ArrayLike, noise_sd: float) -> float:
    """(||C^-1||_inf + 4 noise_sd / sqrt(least eigenvalue of C)) / gamma; smaller is easier.

    C is X_S' X_S / n, for the support S, and gamma is 1 minus the irrepresentable statistic. The
    weakest effect that the Lasso can find grows in proportion to this constant.

    Parameters
    ----------
    X : array of shape (n_samples, n_features)
        The features, which are neither centred nor scaled here.
    support : array
        The columns in S, as their numbers or as a boolean mask.
    noise_sd : float
        The standard deviation of the response's noise.

    Returns
    -------
    float
        The constant. It is NaN, being undefined, if S is empty or gamma is not above 0.

    Examples
    --------
    >>> import numpy as np
    >>> from prodselect import minimum_signal_constant
    >>> minimum_signal_constant(2 * np.eye(4), support=[0, 1], noise_sd=0.5)
    3.0
    """
    if not noise_sd >= 0:
        raise ValueError(f"noise_sd must be zero or more, not {noise_sd}.")
    inside, _ = _split(X, support)
    gamma = 1 - irrepresentable_statistic(X, support)
    if inside.size == 0 or gamma < 1e-9:  # rounding can leave a statistic of 1 just below it
        return math.nan
    C = inside.T @ inside / inside.shape[0]
    row_sum = np.abs(np.linalg.inv(C)).sum(axis=1).max()
    return float(row_sum + 4 * noise_sd / math.sqrt(np.linalg.eigvalsh(C)[0])) / gamma


def _split(X: ArrayLike, support: ArrayLike) -> tuple[Floats, Floats]:
    matrix, chosen = as_dense(X, "X"), np.asarray(support)
    if matrix.ndim != 2 or not np.isfinite(matrix).all():
        raise ValueError("X must be a matrix of finite numbers.")
    inside = np.zeros(matrix.shape[1], dtype=bool)
    try:
        inside[chosen if chosen.size else []] = True
    except IndexError as error:
        raise ValueError(
            f"support must hold column numbers below {inside.size}, or be a mask of that length."
        ) from error
    return matrix[:, inside], matrix[:, ~inside]
