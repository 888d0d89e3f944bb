"""The odds ratio of one column beside others, by logistic regression."""

import numpy as np
from scipy.special import expit

from prodselect.regression.arraytypes import Floats

MOST_STEPS, TOLERANCE, LONGEST_STEP = 100, 1e-12, 2.0  # a step is in log odds
LARGEST_VARIANCE = 100  # of a log odds ratio that is finite


def log_odds_ratio(x: Floats, y: Floats, fixed: Floats) -> tuple[float, float]:
    """For one unit of x beside the orthonormal columns `fixed`, and its standard error.

    Where the likeliest ratio is infinite, Firth's penalty keeps it finite. Without covariates,
    that is the same as adding a half to each cell of the table of counts.
    """
    X = np.column_stack([fixed * np.sqrt(y.size), x])
    estimate, variance = _fit(X, y, is_penalized=False)
    if variance > LARGEST_VARIANCE:
        estimate, variance = _fit(X, y, is_penalized=True)
    return estimate, variance**0.5


def _fit(X: Floats, y: Floats, is_penalized: bool) -> tuple[float, float]:
    coef, leverages = np.zeros(X.shape[1]), np.zeros(y.size)
    for _ in range(MOST_STEPS):
        chances = expit(X @ coef)
        weights = chances * (1 - chances)
        if is_penalized:
            leverages = weights * np.vecdot(X @ _inverse_information(X, weights), X)
        inverse = _inverse_information(X, weights * (1 + leverages))
        score = (y - chances + leverages * (0.5 - chances)) @ X
        step = inverse @ score
        coef += step / max(np.abs(X @ step).max() / LONGEST_STEP, 1)
        if step @ score < TOLERANCE:
            break
    return float(coef[-1]), float(inverse[-1, -1])


def _inverse_information(X: Floats, weights: Floats) -> np.ndarray:
    """A level with one outcome has no finite effect, and the ridge keeps the rest in reach."""
    return np.linalg.inv((X.T * weights) @ X + 1e-9 * np.eye(X.shape[1]))
