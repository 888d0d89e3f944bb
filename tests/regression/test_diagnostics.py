import numpy as np
import pytest

from prodselect import irrepresentable_statistic, minimum_signal_constant


def equicorrelated(rho, p=8):
    """A matrix whose X'X / n is exactly the equicorrelation matrix."""
    return np.sqrt(p) * np.linalg.cholesky((1 - rho) * np.eye(p) + rho).T


@pytest.mark.parametrize(("rho", "k"), [(0.0, 2), (0.3, 3), (0.8, 5)])
def test_closed_forms_for_equal_correlations(rho, k):
    X = equicorrelated(rho)
    statistic = k * rho / (1 + (k - 1) * rho)
    row_sum = (1 + (2 * k - 3) * rho) / ((1 - rho) * (1 + (k - 1) * rho))
    constant = (row_sum + 4 * 0.5 / np.sqrt(1 - rho)) / (1 - statistic)
    assert irrepresentable_statistic(X, range(k)) == pytest.approx(statistic)
    assert minimum_signal_constant(X, np.arange(8) < k, 0.5) == pytest.approx(constant)


def test_undefined_cases():
    X = np.array([[1.0, 0, 1, 1], [0, 1, 1, 0], [0, 0, 1, 0]])
    assert irrepresentable_statistic(X, [0, 1]) == pytest.approx(2)
    assert np.isnan(minimum_signal_constant(X, [0, 1], 1.0))
    assert irrepresentable_statistic(X, [0, 3]) == np.inf
    assert irrepresentable_statistic(X, []) == 0
    with pytest.raises(ValueError, match="column numbers below 4"):
        irrepresentable_statistic(X, [4])
