"""Counting equal intensities. An array has about one distinct value for every ten probes."""

import numpy as np

from prodselect.regression.compiled import compiled

_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)  # of 2 ** 64, for Fibonacci hashing


def rank_by_counting(values: np.ndarray) -> np.ndarray:
    """The ranks that `quantiles.rank` gives finite values. Only the distinct ones are sorted."""
    values = np.add(values, 0.0, dtype=np.float64)  # -0.0 becomes 0.0, so equal values share bits
    codes, bits, counts = _factorize(values.view(np.uint64))
    order = np.argsort(bits.view(np.float64))
    ranks = np.empty(len(order), np.int32)
    ranks[order] = 2 * np.cumsum(counts[order]) - counts[order] - 1
    return ranks.take(codes)


@compiled
def has_majority(values: np.ndarray) -> bool:
    """Whether more than half of the values are equal, by Boyer and Moore's vote."""
    leader, lead = np.nan, 0
    for value in values:
        if not lead:
            leader = value
        lead += 1 if value == leader else -1
    return bool(2 * np.count_nonzero(values == leader) > len(values))


@compiled
def _factorize(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each key's place among the distinct keys, those keys, and their counts."""
    slots = np.full(2 << int(np.log2(len(keys) + 1) + 0.5), -1, np.int32)  # never full
    codes, counts = np.empty(len(keys), np.intp), np.empty(len(keys), np.int32)
    distinct, found, mask = np.empty_like(keys), 0, len(slots) - 1
    for i, key in enumerate(keys):
        slot = np.int64((key ^ key >> 32) * _GOLDEN_RATIO >> 32) & mask
        while slots[slot] >= 0 and distinct[slots[slot]] != key:
            slot = (slot + 1) & mask
        if slots[slot] < 0:
            slots[slot], distinct[found], counts[found] = found, key, 0
            found += 1
        codes[i] = slots[slot]
        counts[slots[slot]] += 1
    return codes, distinct[:found], counts[:found]
