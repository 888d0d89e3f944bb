"""The inflation of a z's variance because a column and the target vary in the same samples.

That happens if both were missing on a block of arrays, and were filled in. With the whitened target
u and column w at unit length in the samples' own coordinates, the variance of z is about

    v = n sum(u_i^2 w_i^2) / (1 + 2 r^2).

One column's v is noisy, and dividing by it would cost sound data a fifth of their findings. So the
squares are smoothed over the columns, and that estimate is kept within about two standard errors
of v. The margin above v is wider, since a large v is less sure, and a false r holds it down.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from prodselect.regression.arraytypes import Floats
from prodselect.regression.large_arrays import memory_mapped_copy
from prodselect.regression.mixed.blocks import column_blocks
from prodselect.regression.mixed.rotation import Rotation

MOST_PATTERNS, COLUMNS_PER_PATTERN, SAMPLES_PER_PATTERN = 5, 200, 20
TOLERATED = 1.15  # true partners in sound data reach this; twice as far from 1, v counts in full
TYPICAL_OF = 50  # columns, whose median h whitens all


class VarianceInflation(NamedTuple):
    """Of the columns of one rotation. v changes little with h, so one h serves every target."""

    whitener: np.ndarray  # from coordinates to whitened samples. All are in single precision
    excess: np.ndarray
    patterns: np.ndarray
    loadings: np.ndarray

    @classmethod
    def of(cls, rotation: Rotation) -> Self:
        varying = np.flatnonzero(rotation.varies)
        some = varying[:: varying.size // TYPICAL_OF + 1]
        h_index = int(np.median([rotation.likeliest_h_index(column) for column in some]))
        scale = np.sqrt(rotation.precisions[h_index])
        whitener = np.multiply(rotation.axes, scale, dtype=np.float32)
        excess, n = _excess(whitener, rotation.coordinates), len(whitener)
        count = min(MOST_PATTERNS, varying.size // COLUMNS_PER_PATTERN, n // SAMPLES_PER_PATTERN)
        patterns = np.empty((n, 0), np.float32)
        if count:
            from scipy.sparse.linalg import eigsh

            start = np.random.default_rng(0).normal(size=n)
            patterns = np.ascontiguousarray(eigsh(excess @ excess.T, count, v0=start)[1])
        return cls(whitener, memory_mapped_copy(excess), patterns, patterns.T @ excess)

    def inflation(self, target: Floats, r: Floats, others: Floats | None = None) -> Floats:
        """v, but at least 1, for each column of the rotation or else of `others`.

        `target` and `others` are coordinates, and `r` has the adjusted correlations.
        """
        return self.inflations(target[:, None], [r], others)[0]

    def inflations(
        self, targets: Floats, correlations: Sequence[Floats], others: Floats | None = None
    ) -> list[Floats]:
        """The same for each column of `targets`, from one matrix product."""
        of_targets = _excess(self.whitener, targets).T / len(self.whitener)
        excess = self.excess if others is None else _excess(self.whitener, others)
        loadings = self.loadings if others is None else self.patterns.T @ excess
        own, smooth = 1 + of_targets @ excess, 1 + (of_targets @ self.patterns) @ loadings
        margin = 4 / np.sqrt(len(self.whitener))
        return list(map(partial(_bounded, margin), own, smooth, correlations))


Unevenness = VarianceInflation  # as released pickles name it


def _bounded(margin: float, own: np.ndarray, smooth: np.ndarray, r: Floats) -> Floats:
    v = own / (1 + 2 * r**2)
    v = np.minimum(np.maximum(smooth, v - margin), v + margin * v**2)
    return np.maximum(np.minimum(v, 1 + 2 * (v - TOLERATED)), 1)


def _excess(whitener: np.ndarray, coordinates: Floats) -> np.ndarray:
    """n w_i^2 - 1 for columns in the rotation's coordinates, with a row a sample."""
    excess: np.ndarray = np.empty((coordinates.shape[1], len(whitener)), np.float32).T
    for block, out in zip(column_blocks(coordinates), column_blocks(excess), strict=True):
        squares = np.square(block.T.astype(np.float32) @ whitener.T).T
        means = squares.mean(axis=0)
        out[:] = squares / np.where(means > 0, means, 1) - (means > 0)
    return excess
