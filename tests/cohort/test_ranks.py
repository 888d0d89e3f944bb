"""Counting and sorting by bits give what SciPy's ranks and a plain sort give."""

import numpy as np
import pytest
from scipy.stats import rankdata

from prodselect.cohort.ranks import rank_values, sort_values

VALUES = np.random.default_rng(0).normal(0, 2, 3000)
SAMPLES = {
    "two decimals": VALUES.round(2),
    "three decimals": VALUES.round(3),
    "single precision": VALUES.round(2).astype(np.float32),
    "one that is not rounded": np.append(VALUES.round(2), 0.1234),
    "not rounded": VALUES,
    "ties that are not rounded": VALUES.round(1) / 3,
    "large": (VALUES * 1e6).round(),
    "alike but for the last bits": np.append(1 + VALUES * 1e-15, 0),
    "infinite": np.array([1, np.inf, -np.inf, 1]),
    "both zeros": np.array([0.0, -0.0, 0.01, 0.0]),
    "one": np.ones(1) / 3,
    "none": np.empty(0),
}


@pytest.mark.parametrize("values", SAMPLES.values(), ids=SAMPLES)
def test_ranks_and_order(values):
    ranks, ordered = rank_values(values)
    np.testing.assert_array_equal(ranks / 2 + 1, rankdata(values))
    np.testing.assert_array_equal(ordered, np.sort(values), strict=True)
    np.testing.assert_array_equal(sort_values(values), ordered, strict=True)
