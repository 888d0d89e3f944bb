"""Cross-validated squared error of least squares on selected genes."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices


@dataclass(frozen=True)
class HeldOutErrors:
    """Each sample's squared error, from the fit that left its fold out."""

    squares: Floats
    folds: Indices

    @property
    def by_fold(self) -> Floats:
        return np.bincount(self.folds, self.squares) / np.bincount(self.folds)

    @property
    def mean(self) -> float:
        """The CMSE: the mean over the folds of each one's mean squared error."""
        return float(self.by_fold.mean())

    @property
    def standard_error(self) -> float:
        return float(self.by_fold.std(ddof=1) / math.sqrt(self.by_fold.size))

    def gain_standard_error(self, other: "HeldOutErrors", groups: Indices | None = None) -> float:
        """Of the difference from `other`: the larger of those paired by sample and by fold.

        Samples of one fold share a fit, so the first alone misses luck in the selection. A group
        of samples counts as one.
        """
        gain = HeldOutErrors(other.squares - self.squares, self.folds)
        departures = gain.squares - gain.squares.mean()
        sums = departures if groups is None else np.bincount(groups, departures)
        by_sample = math.sqrt(sums @ sums * sums.size / (sums.size - 1)) / departures.size
        return max(by_sample, gain.standard_error)


def held_out_errors(y: Floats, folds: Indices, columns_by_fold: Iterable[Floats]) -> HeldOutErrors:
    """Fit each fold's columns, with an intercept, on the other folds. No columns: their mean."""
    squares = np.empty(folds.size)
    for fold, X in enumerate(columns_by_fold):
        training = folds != fold
        X = X - X[training].mean(axis=0)
        centred = y - y[training].mean()
        coef = np.linalg.lstsq(X[training], centred[training])[0]
        squares[~training] = (centred[~training] - X[~training] @ coef) ** 2
    return HeldOutErrors(squares, folds)
