import numpy as np
import pytest
from scipy.stats import rankdata

from prodselect.arrays.ties import has_majority, rank_by_counting


@pytest.mark.parametrize("length", [1, 2, 3, 4, 5, 10, 11, 5000])
@pytest.mark.parametrize("decimals", [0, 1, 15])
@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_ranks_are_twice_the_average_ranks(length, decimals, kind):
    """Rounding makes ties, and zeros of both signs."""
    values = np.random.default_rng(length).standard_normal(length).round(decimals).astype(kind)
    assert rank_by_counting(values).tolist() == (2 * (rankdata(values) - 1)).tolist()


def test_a_majority_is_more_than_half_in_any_order():
    for values in np.random.default_rng(0).integers(3, size=(300, 6)):
        assert has_majority(values.astype(float)) == (np.bincount(values).max() > 3)
