"""Testing each feature on its own for association with the target."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.mixed.model import rotate_with_target
from prodselect.regression.mixed.rotation import H_GRID, Rotation
from prodselect.regression.mixed.significance import q_values, t_to_z

LEAST_UNEXPLAINED = 1e-12  # of 1 - r^2; less is rounding, and zero would make z infinite
MEDIAN_NORMAL_SIZE = 0.6745  # the median of |z|
CAUTION = 1.5  # a spread judged from the median of a few statistics can be out by this factor


@dataclass(frozen=True)
class Scan:
    """Each feature's association with the target. The arrays have an entry a column.

    A column that cannot be tested has a correlation and a z of 0, and a p and a q of 1.
    """

    adjusted_correlations: Floats
    z_scores: Floats
    p_values: Floats  # two-sided
    q_values: Floats  # Benjamini and Hochberg's, over the columns that were tested
    h: float  # the share of the target's variance that follows the patterns of all features
    m: int  # the samples, less the dimensions removed; each test has m - 1 degrees of freedom

    def without_last(self) -> "Scan":
        """The scan without its last column, where `rotate_with_target` puts the target."""
        return replace(
            self,
            adjusted_correlations=self.adjusted_correlations[:-1],
            z_scores=self.z_scores[:-1],
            p_values=self.p_values[:-1],
            q_values=self.q_values[:-1],
        )


def scan_features(
    X: Floats,
    y: Floats,
    covariates: Floats | None = None,
    *,
    ranks: bool = True,
    strata: Indices | None = None,
    groups: Indices | None = None,
) -> Scan:
    """Test each column of X against y by generalized least squares.

    h is chosen once, by restricted maximum likelihood with no feature selected. If there are too
    few samples, or the covariates explain all of y, no column is tested.

    Parameters
    ----------
    X : array of shape (n, p)
        The features, without the target. It is not modified.
    y : array of shape (n,)
        The target.
    covariates : array of shape (n, k), optional
        Numeric columns, of any rank, whose effects are removed. An intercept always is.
    ranks : bool, default True
        Whether to replace the features and the target by the normal scores of their ranks.
    strata : array of shape (n,), optional
        A label for each sample. Each stratum is ranked on its own and has its own mean.
    groups : array of shape (n,), optional
        A label for each sample. Samples with the same label may have correlated noise.
    """
    rotation = rotate_with_target(X, y, covariates, ranks, strata, groups)
    return scan_target(rotation, target=X.shape[1]).without_last()


def scan_target(rotation: Rotation, target: int) -> Scan:
    """Test every other column of a rotation against the column `target`."""
    size = rotation.coordinates.shape[1]
    correlations, z, p, q = np.zeros(size), np.zeros(size), np.ones(size), np.ones(size)
    if not rotation.can_model(target):
        return Scan(correlations, z, p, q, 0.0, rotation.m)
    tested = np.flatnonzero(rotation.varies & (np.arange(size) != target))
    h_index = rotation.likeliest_h_index(target)
    df = rotation.m - 1
    r, leverages = _whitened_cosines(rotation, target, tested, h_index)
    t = r * np.sqrt(df / np.maximum(1 - r**2, LEAST_UNEXPLAINED))
    t /= _null_spreads(t, leverages)
    correlations[tested] = t / np.sqrt(df + t**2)
    z[tested] = t_to_z(t, df)
    p[tested] = 2 * ndtr(-np.abs(z[tested]))
    q[tested] = q_values(p[tested])
    return Scan(correlations, z, p, q, float(H_GRID[h_index]), rotation.m)


def _whitened_cosines(
    rotation: Rotation, target: int, tested: Indices, h_index: int
) -> tuple[Floats, Floats]:
    """Each tested column's cosine with the target, and its leverage w x' V^-1 x.

    Both are for V without the target.
    """
    weight, squares = rotation.column_weights[h_index], rotation.squares[h_index]
    products = rotation.products(target, h_index)[tested]
    kept = 1 - weight * squares[target]
    tested_squares = squares[tested] + weight * products**2 / kept
    return products / np.sqrt(kept * squares[target] * tested_squares), weight * tested_squares


def _null_spreads(t: Floats, leverages: Floats) -> Floats:
    """How far each t would stray from zero by chance. That is 1, except in some small panels.

    A tested feature is part of K, which shrinks its t by the factor sqrt(1 - leverage). In a small
    panel that can hide the strongest signals. But simply undoing it gives false findings whenever
    the target shares a pattern that so few features cannot pin down. The bulk of the statistics
    tells the two cases apart, so the shrinkage is undone only as far as the bulk stays narrow.
    """
    shrinkage = np.sqrt(1 - leverages)
    bulk_spread = np.median(np.abs(t) / shrinkage) / MEDIAN_NORMAL_SIZE
    return np.minimum(1, shrinkage * max(1, CAUTION * bulk_spread))
