"""The effect in one cohort, by each measure. They are on the scales on which they are pooled."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from prodselect.link import data
from prodselect.link.pairs import Pair
from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.logistic import log_odds_ratio
from prodselect.regression.mixed.preparation import fixed_basis
from prodselect.regression.mixed.scores import rows_by_stratum
from prodselect.regression.mixed.significance import t_to_z, z_of_correlations

NEARLY_ONE = 1 - 1e-15  # a correlation of 1 has no Fisher transform


class Effect(NamedTuple):
    """A correlation is Fisher's transform of it, and a ratio its logarithm."""

    centre: float  # NaN if there is none
    error: float
    z: float  # of the cohort's own test
    df: float = math.inf  # of its interval
    is_penalized: bool = False  # whether it would be infinite without Firth's penalty


def pearson(pair: Pair) -> Effect:
    return _correlation(pair.residuals(pair.x.values), pair.residuals(pair.y.values), pair.df)


def spearman(pair: Pair) -> Effect:
    """The covariates are ranked too. The variance is Bonett and Wright's."""
    design = pair.seen.design
    ranks = _ranks(
        np.column_stack([pair.x.values, pair.y.values, design.covariates]), design.strata
    )
    fixed = fixed_basis(pair.size, ranks[:, 2:], design.strata)
    x, y = (ranks[:, :2] - fixed @ (fixed.T @ ranks[:, :2])).T
    if min(x @ x, y @ y) < 1e-12:  # a covariate has the same ranks
        return Effect(math.nan, math.nan, math.nan)
    effect = _correlation(x, y, pair.df)
    return effect._replace(error=effect.error * math.sqrt(1 + math.tanh(effect.centre) ** 2 / 2))


def difference(pair: Pair) -> Effect:
    x, y = pair.residuals(pair.x.values), pair.residuals(pair.y.values)
    slope = float(x @ y / (x @ x))
    unexplained = np.sum((y - slope * x) ** 2) + 1e-24 * (y @ y)  # never 0
    error = math.sqrt(unexplained / pair.df / (x @ x))
    return Effect(slope, error, t_to_z(np.array([slope / error]), pair.df)[0], pair.df)


def hazard_ratio(pair: Pair) -> Effect:
    """For one standard deviation, or for one level against the other."""
    unit = pair.x.values.std(ddof=1) if pair.x.levels else 1
    (ratio,), (error,) = pair.cox.log_hazard_ratios(pair.x.values[:, None])
    if is_infinite := math.isnan(ratio):
        ratio, error = pair.cox.firth_log_hazard_ratio(pair.x.values)
    return Effect(ratio / unit, error / unit, ratio / error, is_penalized=is_infinite)


def odds_ratio(pair: Pair) -> Effect:
    ratio, error = log_odds_ratio(pair.x.values, pair.y.values, pair.fixed)
    return Effect(ratio, error, ratio / error)


MEASURES: dict[str, Callable[[Pair], Effect]] = {
    data.PEARSON: pearson,
    data.SPEARMAN: spearman,
    data.LOG2_DIFFERENCE: difference,
    data.DIFFERENCE: difference,
    data.HAZARD_RATIO: hazard_ratio,
    data.ODDS_RATIO: odds_ratio,
}


def _correlation(x: Floats, y: Floats, df: int) -> Effect:
    r = np.clip(x @ y / math.sqrt((x @ x) * (y @ y)), -NEARLY_ONE, NEARLY_ONE)
    return Effect(math.atanh(r), (df - 1) ** -0.5, z_of_correlations(np.array([r]), df)[0])


def _ranks(columns: Floats, strata: Indices | None) -> Floats:
    """As shares of each dataset's samples. Tied values have their average rank."""
    ranks = np.empty(columns.shape)
    for rows in rows_by_stratum(strata, len(columns)):
        for at, values in enumerate(columns[rows].T):
            _, value_of, counts = np.unique(values, return_inverse=True, return_counts=True)
            ranks[rows, at] = (counts.cumsum() - counts / 2)[value_of] / rows.size
    return ranks
