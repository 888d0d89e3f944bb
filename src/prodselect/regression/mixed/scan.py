"""Testing each feature on its own for association with the target."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, stdtrit

from prodselect.regression.arraytypes import Floats, Indices, Mask
from prodselect.regression.mixed.model import rotate_with_target
from prodselect.regression.mixed.rotation import H_GRID, Rotation
from prodselect.regression.mixed.significance import q_values, t_to_z
from prodselect.regression.submatrix import Submatrix

TARGETS_AT_ONCE = 128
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
    return scan_target(rotation, target=X.shape[1]).without_last()


def scan_target(rotation: Rotation, target: int) -> Scan:
    """Test every other column of a rotation against the column `target`."""
    size = rotation.coordinates.shape[1]
    correlations, z, p, q = np.zeros(size), np.zeros(size), np.ones(size), np.ones(size)
    if not rotation.can_model(target):
        return Scan(correlations, z, p, q, 0.0, rotation.m)
    tested, h_index = rotation.testable(target), rotation.likeliest_h_index(target)
    products, df = rotation.products(target, h_index), rotation.m - 1
    squares = _squared_statistics(rotation, target, tested, h_index, products)
    t = np.copysign(np.sqrt(squares), products)[tested]
    correlations[tested] = t / np.sqrt(df + t**2)
    z[tested] = t_to_z(t, df)
    p[tested] = 2 * ndtr(-np.abs(z[tested]))
    q[tested] = q_values(p[tested])
    return Scan(correlations, z, p, q, float(H_GRID[h_index]), rotation.m)


class Findings(NamedTuple):
    """The columns whose q-value for one target is low enough, the strongest first."""

    columns: Indices
    z_scores: Floats
    q_values: Floats


def scan_for_findings(rotation: Rotation, targets: Indices, fdr: float) -> Iterator[Findings]:
    """What `scan_target` finds for each of many targets, without a p-value for every pair."""
    df = rotation.m - 1

    @cache
    def critical_squares(count: int) -> Floats:
        """What the first, second and each later of `count` statistics must reach."""
        return stdtrit(df, fdr / 2 * np.arange(1, count + 1) / count) ** 2 * (1 - 1e-9)

    for start in range(0, targets.size, TARGETS_AT_ONCE):
        some = targets[start : start + TARGETS_AT_ONCE]
        h_indices = np.array(
            [rotation.varies[at] and rotation.likeliest_h_index(at) for at in some], np.int64
        )
        block = rotation.products(some, h_indices)
        for target, h_index, products in zip(some, h_indices, block, strict=True):
            columns, z, q = np.empty(0, np.int64), np.empty(0), np.empty(0)
            if rotation.can_model(target):
                tested = rotation.testable(target)
                squares = _squared_statistics(rotation, target, tested, h_index, products)
                critical = critical_squares(np.count_nonzero(tested))
                columns = _passing(squares, critical)
            if columns.size:
                z = t_to_z(np.copysign(np.sqrt(squares[columns]), products[columns]), df)
                q = q_values(2 * ndtr(-np.abs(z))) * critical.size / columns.size
            yield Findings(columns, z, q)


def _passing(squares: Floats, critical: Floats) -> Indices:
    """Benjamini and Hochberg's rule: k statistics pass if the k-th largest reaches its bar."""
    columns = np.flatnonzero(squares >= critical[-1])
    while (
        columns.size and (kept := squares[columns] >= critical[columns.size - 1]).sum() < kept.size
    ):
        columns = columns[kept]
    return columns[np.argsort(-squares[columns], kind="stable")]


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
    shared = products * products * (tested / kept)
    own = squares + weight * shared + ~tested
    cosines = shared / (squares[target] * own)
    t = (rotation.m - 1) * cosines / np.maximum(1 - cosines, LEAST_UNEXPLAINED)
    unshrunk = t / (1 - weight * own * tested)
    bulk = unshrunk[tested]
    bulk.partition(middle := bulk.size // 2)
    return np.maximum(t, unshrunk / max(1, bulk[middle] * (CAUTION / MEDIAN_NORMAL_SIZE) ** 2))
