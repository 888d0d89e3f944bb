"""Testing each feature on its own for association with the target."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from prodselect.regression.arraytypes import Floats, Indices, Mask
from prodselect.regression.mixed.model import rotate_with_target
from prodselect.regression.mixed.rotation import H_GRID, Rotation
from prodselect.regression.mixed.significance import q_values, t_to_z
from prodselect.regression.submatrix import Submatrix

LEAST_UNEXPLAINED = 1e-12  # of 1 - r^2; less is rounding, and zero would make z infinite
MEDIAN_NORMAL_SIZE = 0.6745  # the median of |z|
SAFETY_FACTOR = 1.5  # a spread judged from the median of a few statistics can be out by this factor


@dataclass(frozen=True)
class Scan:
    """Each feature's association with the target. The arrays have an entry a column.

    A column that cannot be tested has a correlation and a z of 0, and a p and a q of 1.
    """

    adjusted_correlations: Floats
    z_scores: Floats
    h: float  # the share of the target's variance that follows the patterns of all features
    m: int  # the samples, less the dimensions removed; each test has m - 1 degrees of freedom

    @cached_property
    def p_values(self) -> Floats:
        """Two-sided."""
        return 2 * ndtr(-np.abs(self.z_scores))

    @cached_property
    def q_values(self) -> Floats:
        """Benjamini and Hochberg's, over the columns that were tested."""
        q, tested = np.ones(self.z_scores.size), self.z_scores != 0
        q[tested] = q_values(self.p_values[tested])
        return q

    def without(self, target: int) -> "Scan":
        """Without the target's own column."""
        return replace(
            self,
            adjusted_correlations=np.delete(self.adjusted_correlations, target),
            z_scores=np.delete(self.z_scores, target),
        )


def scan_features(
    X: Floats | Submatrix,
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
    return scan_target(rotation, target=X.shape[1]).without(X.shape[1])


def scan_target(rotation: Rotation, target: int) -> Scan:
    """Test every other column of a rotation against the column `target`."""
    return scan_targets(rotation, np.array([target]))[0]


def scan_targets(rotation: Rotation, targets: Indices) -> list[Scan]:
    """The same for several, each with its own h. One matrix product serves them all."""
    size, df = rotation.coordinates.shape[1], rotation.m - 1
    scans = [Scan(np.zeros(size), np.zeros(size), 0.0, rotation.m)] * targets.size
    usable = np.flatnonzero([rotation.can_model(target) for target in targets])
    h_indices = np.array([rotation.likeliest_h_index(target) for target in targets[usable]], int)
    block = rotation.products(targets[usable], h_indices)
    # The rest goes a target at a time, so that its arrays stay in the processor's cache.
    for at, h_index, products in zip(usable, h_indices, block, strict=True):
        tested = rotation.testable(targets[at])
        squares = _squared_statistics(rotation, targets[at], tested, h_index, products)
        t = np.copysign(np.sqrt(squares), products)
        t[~tested] = 0
        correlations = t / np.sqrt(df + squares)
        scans[at] = Scan(correlations, t_to_z(t, df), float(H_GRID[h_index]), rotation.m)
    return scans


def _squared_statistics(
    rotation: Rotation, target: int, tested: Mask, h_index: int, products: Floats
) -> Floats:
    """Each column's t squared, for V without the target. It is zero unless the column is tested.

    A tested feature is part of K, which shrinks its t by the factor sqrt(1 - leverage). In a small
    panel that can hide the strongest signals. But simply undoing it gives false findings whenever
    the target shares a pattern that so few features cannot pin down. The bulk of the statistics
    tells the two cases apart, so the shrinkage is undone only as far as the bulk stays narrow.
    """
    weight, squares = rotation.column_weights[h_index], rotation.squares[h_index]
    kept = 1 - weight * squares[target]
    cross_squares = products * products * (tested / kept)
    without_target = squares + weight * cross_squares + ~tested
    cosines = cross_squares / (squares[target] * without_target)
    t = (rotation.m - 1) * cosines / np.maximum(1 - cosines, LEAST_UNEXPLAINED)
    shrinkage = 1 - weight * without_target * tested
    unshrunk, middle = t / shrinkage, np.count_nonzero(tested) // 2
    spreads = unshrunk * (SAFETY_FACTOR / MEDIAN_NORMAL_SIZE) ** 2
    if np.count_nonzero(tested & (spreads * shrinkage.min() < 1)) <= middle:
        return t  # among many features nothing is undone, and counting is quicker than a median
    return np.maximum(t, unshrunk / max(1, np.partition(spreads[tested], middle)[middle]))
