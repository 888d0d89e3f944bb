from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.decomposition import PCA
from sklearn.linear_model import LinearRegression
from sklearn.preprocessing import scale

from prodselect import FactorAdjustedSelector
from prodselect.regression.solvers.stepwise import step_backward, step_forward


def rss(X, y, columns):
    X = X[:, list(columns)]
    return np.sum((y - X @ np.linalg.lstsq(X, y)[0]) ** 2)


def test_coefficients_are_least_squares_given_the_components(factor_problem):
    X, y = factor_problem
    selector = FactorAdjustedSelector().fit(X, y)
    components = PCA(10, svd_solver="full").fit_transform(scale(X))
    expected = LinearRegression().fit(np.hstack([X[:, :4], components]), y).coef_[:4]
    assert list(selector.get_support(indices=True)) == [0, 1, 2, 3]
    np.testing.assert_allclose(selector.coef_[:4], expected, rtol=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_search_reaches_the_extended_bic_of_exhaustive_search(seed):
    rng = np.random.default_rng(seed)
    X = scale(rng.normal(size=(50, 9)) + rng.normal(size=(50, 1)))
    y = scale(X[:, :4] @ [1, -1, 0.5, 0.3] + rng.normal(size=50))
    best = min(
        49 * np.log(rss(X, y, subset)) + size * (np.log(50) + 2 * np.log(9))
        for size in range(10)
        for subset in combinations(range(9), size)
    )
    assert FactorAdjustedSelector().fit(X, y).extended_bic_ == pytest.approx(best)


@given(st.integers(0, 2**32))
def test_steps_equal_refitting_every_option(seed):
    rng = np.random.default_rng(seed)
    X, y = rng.normal(size=(20, 6)) + rng.normal(size=(20, 1)), rng.normal(size=20)
    forward = list(step_forward(X.T, y, np.empty(0, int), 6))
    backward, sums = step_backward(X.T @ X, X.T @ y, y @ y)
    for size in range(6):
        added = min(rss(X, y, [*forward[:size], j]) for j in forward[size:])
        dropped = min(rss(X, y, kept) for kept in combinations(backward[: size + 1], size))
        assert rss(X, y, forward[: size + 1]) == pytest.approx(added)
        assert rss(X, y, backward[:size]) == pytest.approx(dropped) == sums[size]


@pytest.mark.parametrize("kind", ["categorical", "numeric"])
def test_a_declared_confounder_leaves_no_false_gene(kind):
    rng = np.random.default_rng(0)
    site = rng.choice(["a", "b", "c"], 90)
    effect = 3.0 * (site == "b")
    X = rng.normal(size=(90, 300))
    X[:, 7] += effect
    y = effect + 0.5 * rng.normal(size=90)
    covariates = pd.DataFrame({"site": site}) if kind == "categorical" else effect
    assert FactorAdjustedSelector().fit(X, y).get_support()[7]
    assert not FactorAdjustedSelector().fit(X, y, covariates).get_support().any()


def test_an_exact_fit_with_duplicate_columns_selects_one_of_them(factor_problem):
    X = factor_problem[0].copy()
    X[:, 9], X[:, 20] = X[:, 5], 1.0
    assert list(FactorAdjustedSelector().fit(X, X[:, 5]).get_support(indices=True)) in ([5], [9])


def test_covariates_that_explain_everything_leave_nothing(factor_problem):
    X, y = factor_problem
    for covariates in (y, [f"patient {k}" for k in range(120)]):
        assert not FactorAdjustedSelector().fit(X, y, covariates).get_support().any()


@pytest.mark.parametrize("covariates", [["a", "b"], ["a", None] * 60, [1.0, np.nan] * 60])
def test_bad_covariates_are_refused(factor_problem, covariates):
    with pytest.raises(ValueError, match="covariates"):
        FactorAdjustedSelector().fit(*factor_problem, covariates)


def test_a_support_beyond_the_thorough_search_is_still_found():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(1200, 300))
    y = X[:, :110].sum(axis=1) + rng.normal(size=1200)
    assert list(FactorAdjustedSelector().fit(X, y).get_support(indices=True)) == list(range(110))
