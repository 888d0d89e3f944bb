"""Centring and scaling columns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from prodselect.regression.arraytypes import Floats
from prodselect.regression.gram import gram_if_tall

CONSTANT = 1e-13  # spread as a share of the mean, below which a column differs by rounding alone
REMOVED = 1e-8  # what a projection may leave of a unit column that it removes entirely


@dataclass(frozen=True)
class Standardized:
    """A centred y, and X with centred columns of mean square 1. Constant columns are all zero."""

    X: Floats
    y: Floats
    spread: Floats  # what each column was divided by

    @cached_property
    def gram(self) -> Floats | None:
        return gram_if_tall(self.X)


def standardize(X: Floats, y: Floats) -> Standardized:
    columns, spread = standardize_columns(X)
    centred = y - y.mean() if np.ptp(y) > 0 else np.zeros(y.size)
    return Standardized(columns, centred, spread)


def standardize_columns(X: Floats) -> tuple[Floats, Floats]:
    """A column-major standardized copy, and each column's divisor."""
    columns = np.array(X, dtype=np.float64, order="F")
    mean = columns.mean(axis=0)
    columns -= mean
    return columns, rescale_columns(columns, CONSTANT * np.abs(mean))


def rescale_columns(X: Floats, floor: Floats | float = REMOVED) -> Floats:
    """Scale columns to mean square 1 in place, and return the divisors.

    A column no larger than `floor` is rounding error: it becomes zero, with an infinite divisor.
    """
    rms = np.sqrt(np.vecdot(X.T, X.T) / X.shape[0])
    rms[rms <= floor] = np.inf
    X *= 1 / rms
    return rms
