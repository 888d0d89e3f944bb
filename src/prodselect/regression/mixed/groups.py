"""Samples that come in groups, and whose noise is correlated within a group.

The I in V = h K + (1 - h) I then becomes R, which has ones on its diagonal, a common correlation
between two samples of one group, and zeros elsewhere.
"""

import numpy as np
from scipy.sparse import csr_array

from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.mixed.blocks import column_blocks

CORRELATION_GRID = (0.0, 0.3, 0.6, 0.8, 0.93, 0.99)


class GroupedNoise:
    """The matrix R for the given group labels and correlation."""

    def __init__(self, groups: Indices, correlation: float) -> None:
        _, group_of, sizes = np.unique(groups, return_inverse=True, return_counts=True)
        self.correlation = correlation
        self._group_of, self._sizes = group_of, sizes
        # R has one eigenvalue for each group's mean, and another for all contrasts within groups.
        self._between = 1 + (sizes - 1) * correlation
        self._within = 1 - correlation

    @property
    def log_determinant(self) -> float:
        contrasts = self._group_of.size - self._sizes.size
        return float(np.log(self._between).sum() + contrasts * np.log(self._within))

    def decorrelate(self, columns: Floats) -> Floats:
        """R^(-1/2) times the columns, as a column-major copy."""
        n = self._group_of.size
        membership = csr_array((np.ones(n), (self._group_of, np.arange(n))))
        weight_of_sum = (self._between**-0.5 - self._within**-0.5) / self._sizes
        result = np.array(columns, order="F")
        for block in column_blocks(result):
            shifts = weight_of_sum[:, None] * (membership @ block)
            block *= self._within**-0.5
            block += shifts[self._group_of]
        return result
