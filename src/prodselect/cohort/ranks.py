"""Ranks of one sample's values. Deposited values are rounded, so counting can replace sorting."""

import numpy as np

from prodselect.arrays.quantiles import rank

STEPS = 100, 1000  # in a unit, for two decimals and for three
MOST_STEPS_A_VALUE = 16  # beyond which sorting is quicker


def rank_values(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """As `rank`: twice each value's average rank from 0, and the values sorted."""
    if not (rounded := _rounded(values)):
        return rank(values)
    places, levels = rounded
    counts = np.bincount(places)
    return (2 * counts.cumsum() - counts - 1)[places], levels.repeat(counts)


def sort_values(values: np.ndarray) -> np.ndarray:
    if not (rounded := _rounded(values)):
        return np.sort(values)
    places, levels = rounded
    return levels.repeat(np.bincount(places))


def _rounded(values: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """Each value's place among evenly spaced levels, and those, if all values lie on one."""
    if not values.size or not np.abs(values).max() < 1000:  # all steps are then exact
        return None
    for scale in STEPS:
        if np.rint(values[0] * scale) / scale != values[0]:
            continue
        steps = np.rint(values * scale)
        if np.array_equal(steps / scale, values):
            least, greatest = steps.min(), steps.max()
            if greatest - least <= MOST_STEPS_A_VALUE * values.size:
                levels = np.arange(least, greatest + 1, dtype=values.dtype) / scale
                return (steps - least).astype(np.intp), levels
    return None
