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
    order, ordered = _sorted(values)
    bounds = np.flatnonzero(np.concatenate([[True], ordered[1:] != ordered[:-1], [True]]))
    ranks = np.empty(len(values), np.int32)
    if len(bounds) > len(values):  # no ties
        ranks[order] = 2 * bounds[: len(values)]
    else:
        ranks[order] = np.repeat(bounds[:-1] + bounds[1:] - 1, np.diff(bounds))
    return ranks, ordered


def _sorted(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The order of the values, and they in that order.

    Positive floats sort as their bits do. With each one's position in its last bits, a plain sort
    gives the order, about twice as quickly as `argsort`, unless two values differ only there.
    """
    if len(values) and np.isfinite(least := values.min()):
        last_bits = (1 << len(values).bit_length()) - 1
        keys = np.subtract(values, least, dtype=np.float64).view(np.int64)
        keys &= ~last_bits
        keys |= np.arange(len(values))
        keys.sort()
        ordered = values[order := keys & last_bits]
        if (ordered[1:] >= ordered[:-1]).all():
            return order, ordered
    return (order := np.argsort(values)), values[order]


def target_by_rank(sorted_target: np.ndarray, length: int) -> np.ndarray:
    """The normalized value for each doubled rank that `rank` can give `length` values."""
    last = len(sorted_target) - 1
    if length < 2:
        return np.full(length, np.median(sorted_target))
    return np.interp(np.linspace(0, last, 2 * length - 1), np.arange(last + 1), sorted_target)
