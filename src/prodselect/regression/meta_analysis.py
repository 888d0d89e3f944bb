"""Pooling several studies' estimates of one effect, by fixed and by random effects."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from prodselect.regression.arraytypes import Floats

REFINEMENTS = 6  # each narrows the search for the variance between studies sixteen times


class PooledEffect(NamedTuple):
    estimate: float
    error: float
    i2: float  # the share of the variation that is not chance; NaN for one study


def fixed_effect(estimates: Floats, variances: Floats) -> PooledEffect:
    """By inverse variance, with Higgins and Thompson's I^2."""
    df = estimates.size - 1
    i2 = 1 - df / max(_cochran(estimates, variances), df) if df else math.nan
    return PooledEffect(*_weighted_mean(estimates, variances), i2)


def random_effects(estimates: Floats, variances: Floats) -> PooledEffect:
    """With the variance between studies by REML, and the I^2 that follows from it."""
    if estimates.size == 1:
        return fixed_effect(estimates, variances)
    between, weights = _variance_between(estimates, variances), 1 / variances
    typical = (weights.size - 1) / (weights @ (1 - weights / weights.sum()))
    mean, error = _weighted_mean(estimates, variances + between)
    return PooledEffect(mean, error, float(between / (between + typical)))


def heterogeneity_p_value(estimates: Floats, variances: Floats) -> float:
    """Of Cochran's Q. It is NaN for one study."""
    df = estimates.size - 1
    return float(chdtrc(df, _cochran(estimates, variances))) if df else math.nan


def _weighted_mean(estimates: Floats, variances: Floats) -> tuple[float, float]:
    total = np.sum(1 / variances)
    return float(np.sum(estimates / variances) / total), float(total**-0.5)


def _cochran(estimates: Floats, variances: Floats) -> float:
    return float(np.sum((estimates - _weighted_mean(estimates, variances)[0]) ** 2 / variances))


def _variance_between(estimates: Floats, variances: Floats) -> float:
    """By a grid search, since the restricted likelihood can have more than one peak."""
    most = 2 * (np.ptp(estimates) ** 2 + variances.max())
    grid = np.append(0, np.geomspace(variances.min() / 1000, most, 200))
    for _ in range(REFINEMENTS):
        weights = 1 / (variances + grid[:, None])
        totals = weights.sum(axis=1)
        residuals = estimates - (weights @ estimates / totals)[:, None]
        deviances = np.log(totals) + np.sum(weights * residuals**2 - np.log(weights), axis=1)
        best = grid[at := int(deviances.argmin())]
        grid = np.linspace(grid[max(at - 1, 0)], grid[min(at + 1, grid.size - 1)], 33)
    return float(best)
