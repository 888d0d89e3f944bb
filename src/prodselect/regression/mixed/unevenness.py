"""How much wider a z is spread because a column and the target vary in the same samples.

That happens if both were missing on a block of arrays, and were filled in. With the whitened target
u and column w at unit length in the samples' own coordinates, the variance of z is about

    v = n sum(u_i^2 w_i^2) / (1 + 2 r^2).

One column's v is noisy, and dividing by it would cost sound data a fifth of their findings. So the
squares are smoothed over the columns, and that estimate is kept within about two standard errors
of v. The margin above v is wider, since a large v is less sure, and a false r holds it down.
"""

import numpy as np
from scipy.sparse.linalg import eigsh

from prodselect.regression.arraytypes import Floats
from prodselect.regression.mixed.blocks import column_blocks
from prodselect.regression.mixed.rotation import Rotation

MOST_PATTERNS, COLUMNS_PER_PATTERN, SAMPLES_PER_PATTERN = 5, 200, 20
HARMLESS = 1.15  # true partners in sound data reach this; twice as far from 1, v counts in full
TYPICAL_OF = 50  # columns, whose median h whitens all


class Unevenness:
    """Of the columns of one rotation. v changes little with h, so one h serves every target."""

    def __init__(self, rotation: Rotation) -> None:
        varying = np.flatnonzero(rotation.varies)
        some = varying[:: varying.size // TYPICAL_OF + 1]
        h_index = int(np.median([rotation.likeliest_h_index(column) for column in some]))
        self._axes = np.multiply(
            rotation.axes, np.sqrt(rotation.precisions[h_index]), dtype=np.float32
        )
        self._excess = self.excess(rotation.coordinates)
        n = len(self._excess)
        count = min(MOST_PATTERNS, varying.size // COLUMNS_PER_PATTERN, n // SAMPLES_PER_PATTERN)
        self._patterns = np.empty((n, 0), np.float32)
        if count:
            gram = self._excess @ self._excess.T
            self._patterns = eigsh(gram, count, v0=np.random.default_rng(0).normal(size=n))[1]
        self._loadings = self._patterns.T @ self._excess

    def excess(self, coordinates: Floats) -> np.ndarray:
        """n w_i^2 - 1 for columns in the rotation's coordinates, with a row a sample."""
        excess: np.ndarray = np.empty((coordinates.shape[1], len(self._axes)), np.float32).T
        for block, own in zip(column_blocks(coordinates), column_blocks(excess), strict=True):
            squares = np.square(block.T.astype(np.float32) @ self._axes.T).T
            means = squares.mean(axis=0)
            own[:] = squares / np.where(means > 0, means, 1) - (means > 0)
        return excess

    def inflation(self, target: Floats, r: Floats, others: Floats | None = None) -> Floats:
        """v, but at least 1, for each column of the rotation or else of `others`.

        `target` and `others` are coordinates, and `r` has the adjusted correlations.
        """
        own = self.excess(target[:, None])[:, 0] / len(self._axes)
        excess = self._excess if others is None else self.excess(others)
        loadings = self._loadings if others is None else self._patterns.T @ excess
        v, margin = (1 + own @ excess) / (1 + 2 * r**2), 4 / np.sqrt(own.size)
        smooth = 1 + (own @ self._patterns) @ loadings
        v = np.clip(smooth, v - margin, v + margin * v**2)
        return np.maximum(np.minimum(v, 1 + 2 * (v - HARMLESS)), 1)
