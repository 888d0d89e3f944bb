"""BIC and GIC with the noise variance fixed at 1."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import hadamard
from sklearn.preprocessing import scale

from prodselect import PRODSelector
from prodselect.regression.decompositions import decompose
from prodselect.regression.scaling import standardize
from prodselect.regression.tuning import PENALTIES, RSS_CRITERIA, TuningOptions, tune


@pytest.mark.parametrize(
    ("criterion", "cost"), [("bic_rss", np.log(64)), ("gic_rss", np.log(np.log(64)) * np.log(50))]
)
def test_an_orthogonal_design_gives_the_closed_form_at_any_size(criterion, cost):
    columns, b = hadamard(64)[:, 1:].astype(float), np.r_[np.linspace(2, 1, 25), [0.1] * 25]
    X = columns[:, :50]
    selector = PRODSelector(None, criterion=criterion, max_size=3).fit(X, X @ b + columns[:, -1])
    lambdas = selector.path_.lambdas[1:, np.newaxis]
    rss = 64 * (1 + np.sum(np.minimum(b, lambdas) ** 2, axis=1))
    assert_allclose(selector.criterion_values_[1:], rss + cost * np.sum(b > lambdas, axis=1))
    assert_array_equal(selector.get_support(), b > 0.1)
    assert not selector.at_size_limit_


@pytest.mark.parametrize("penalty", PENALTIES)
def test_a_short_path_makes_the_same_choice_far_beyond_the_size_limit(factor_problem, penalty):
    X = scale(factor_problem[0])
    y, criteria = 100 * X[:, :80].sum(axis=1), ["bic", *RSS_CRITERIA]
    whole, short = (
        tune(X, y, penalty, criteria, 0, TuningOptions(max_size=1, whole_path=whole))
        for whole in (True, False)
    )
    for criterion in RSS_CRITERIA:
        assert np.count_nonzero(whole[criterion].coef) > 3
        assert_array_equal(whole[criterion].coef, short[criterion].coef)


@pytest.mark.parametrize("criterion", RSS_CRITERIA)
def test_the_removed_part_of_y_only_adds_a_constant(factor_problem, criterion):
    design = decompose(standardize(*factor_problem), "licm", 0)
    removed = design.basis @ (design.basis.T @ design.y)
    kept, projected = (
        tune(design.W, y, "lasso", [criterion], 0)[criterion]
        for y in (design.y, design.y - removed)
    )
    assert_allclose(kept.values[1:] - projected.values[1:], removed @ removed)
    assert kept.step == projected.step
