"""Quantile normalization, with the rule for ties of Bioconductor's preprocessCore."""

import numpy as np


def to_target(values: np.ndarray, sorted_target: np.ndarray) -> np.ndarray:
    """Replace each of one sample's values by the target's value at the same rank.

    Tied values take the target at their middle rank. A target of another length is interpolated
    linearly. NaN stays NaN and takes no rank.
    """
    values = np.asarray(values)
    if values.ndim != 1 or np.ndim(sorted_target) != 1 or not len(sorted_target):
        raise ValueError("values and sorted_target must be vectors, and the target not empty")
    present = ~np.isnan(values)
    ranks, _ = rank(values[present])
    normalized = np.full(len(values), np.nan)
    normalized[present] = target_by_rank(sorted_target, len(ranks))[ranks]
    return normalized


def rank(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return twice each value's average rank from 0, a whole number, and the values sorted."""
    order = np.argsort(values)
    ordered = values[order]
    bounds = np.flatnonzero(np.concatenate([[True], ordered[1:] != ordered[:-1], [True]]))
    ranks = np.empty(len(values), np.int32)
    if len(values):
        ranks[order] = np.repeat(bounds[:-1] + bounds[1:] - 1, np.diff(bounds))
    return ranks, ordered


def target_by_rank(sorted_target: np.ndarray, length: int) -> np.ndarray:
    """The normalized value for each doubled rank that `rank` can give `length` values."""
    last = len(sorted_target) - 1
    if length < 2:
        return np.full(length, np.median(sorted_target))
    return np.interp(np.linspace(0, last, 2 * length - 1), np.arange(last + 1), sorted_target)
