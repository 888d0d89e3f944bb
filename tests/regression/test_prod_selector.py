import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array
from sklearn.linear_model import Lasso, LassoCV, LinearRegression
from sklearn.model_selection import PredefinedSplit
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import scale
from sklearn.utils.estimator_checks import parametrize_with_checks
from support.optimality import worst_gap

from prodselect import FactorAdjustedSelector, PRODSelector, penalized_path
from prodselect.regression.seeding import assign_folds, random_stream
from prodselect.regression.subspaces import leading_components
from prodselect.regression.tuning import CRITERIA, PENALTIES, TuningOptions, tune

EXACT = {"tol": 1e-12, "max_iter": 10**6}


@pytest.mark.filterwarnings("ignore:No features were selected")
@parametrize_with_checks(
    [PRODSelector(), PRODSelector("rgb", "mcp", "cv", union=True), FactorAdjustedSelector()]
)
def test_scikit_learn_conventions(estimator, check):
    check(estimator)


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize("penalty", PENALTIES)
@pytest.mark.parametrize("decomposition", ["licm", "rgz", "rgb", None])
def test_every_combination_finds_a_strong_signal(factor_problem, decomposition, penalty, criterion):
    support = PRODSelector(decomposition, penalty, criterion).fit(*factor_problem).get_support()
    assert support[:4].all()
    assert support.sum() < 60


def test_licm_equals_svd_then_scikit_learn_lasso(factor_problem):
    X, y = factor_problem
    selector = PRODSelector().fit(X, y)
    U, d, _ = np.linalg.svd(scale(X), full_matrices=False)
    W = scale(X) - U[:, :3] @ U[:, :3].T @ scale(X)
    fit = Lasso(selector.lambda_, **EXACT).fit(scale(W), y)
    assert selector.q_ == 3
    np.testing.assert_allclose(selector.singular_values_, d[:11])
    np.testing.assert_allclose(selector.coef_, fit.coef_ / W.std(axis=0) / X.std(axis=0), atol=1e-8)


@pytest.mark.parametrize("shape", [(700, 600), (600, 700), (30, 8)])
def test_leading_components_equal_the_svd(shape):
    X = np.random.default_rng(0).normal(size=shape)
    values, vectors = leading_components(X, 5)
    U, d, _ = np.linalg.svd(X, full_matrices=False)
    np.testing.assert_allclose(values, d[:5])
    np.testing.assert_allclose(np.abs(vectors), np.abs(U[:, :5]), atol=1e-7)


@pytest.mark.parametrize(
    ("criterion", "cost"), [("bic", np.log(120)), ("gic", np.log(np.log(120)) * np.log(200))]
)
def test_information_criteria_follow_their_formulas(factor_problem, criterion, cost):
    X, y = factor_problem
    selector = PRODSelector(None, criterion=criterion).fit(X, y)
    coefs = selector.path_.coefs
    sizes = (coefs != 0).sum(axis=1)
    expected = 120 * np.log(np.mean((y - y.mean() - coefs @ scale(X).T) ** 2, axis=1))
    expected = np.where(sizes <= 120 / np.log(120), expected + cost * sizes, np.inf)
    np.testing.assert_allclose(selector.criterion_values_, expected)
    assert selector.lambda_ == selector.path_.lambdas[expected.argmin()]


def test_cross_validation_equals_scikit_learn(factor_problem):
    X, y = factor_problem
    least = PRODSelector(None, criterion="cv", n_lambdas=25).fit(X, y)
    sparser = PRODSelector(None, criterion="cv_1se", n_lambdas=25).fit(X, y)
    folds = PredefinedSplit(assign_folds(120, 5, random_stream(0, "tuning folds")))
    peer = LassoCV(alphas=least.path_.lambdas, cv=folds, **EXACT).fit(scale(X), y)
    errors = peer.mse_path_.mean(axis=1)
    bar = errors.min() + peer.mse_path_[errors.argmin()].std(ddof=1) / np.sqrt(5)
    np.testing.assert_allclose(least.criterion_values_, errors, rtol=1e-6)
    assert least.lambda_ == peer.alpha_
    assert sparser.lambda_ == peer.alphas_[errors <= bar].max()


def test_adaptive_lasso_is_the_lasso_weighted_by_a_first_fit(factor_problem):
    X, y = factor_problem
    weights = np.abs(PRODSelector(None, criterion="cv").fit(X, y).coef_ * X.std(axis=0))
    selector = PRODSelector(None, "adaptive_lasso").fit(X, y)
    expected = Lasso(selector.lambda_, **EXACT).fit(scale(X) * weights, y).coef_ * weights
    np.testing.assert_allclose(selector.coef_ * X.std(axis=0), expected, atol=1e-8)


@given(
    st.integers(0, 2**32), st.integers(8, 40), st.integers(4, 60), st.sampled_from(PENALTIES[:3])
)
def test_own_z_of_any_rank_gives_an_optimal_path(seed, n, p, penalty):
    rng = np.random.default_rng(seed)
    X, y, other = rng.normal(size=(n, p)), rng.normal(size=n), rng.normal(size=n)
    X[:, 1] = 0.1
    Z = np.column_stack([X[:, 0], 1e9 * other, X[:, 0] - other, np.ones(n)])
    selector = PRODSelector(Z, penalty).fit(X, y)
    span = np.column_stack([X[:, 0], other, np.ones(n)])
    W = scale(X[:, 2:] - span @ np.linalg.lstsq(span, X[:, 2:])[0])
    path = selector.path_
    assert selector.q_ == 2
    assert not path.coefs[:, :2].any()
    assert worst_gap(W, y - y.mean(), path.lambdas, path.coefs[:, 2:], penalty) < 1e-6


@pytest.mark.parametrize("penalty", PENALTIES)
def test_skipping_the_end_of_the_path_changes_no_choice(factor_problem, penalty):
    X, y = scale(factor_problem[0]), scale(factor_problem[1])
    whole, short = (
        tune(X, y, penalty, ["bic"], 0, TuningOptions(max_size=5, whole_path=whole))["bic"]
        for whole in (True, False)
    )
    np.testing.assert_array_equal(whole.coef, short.coef)


def test_the_size_limit_is_recorded_when_it_decides(factor_problem):
    capped = PRODSelector(None, max_size=3).fit(
        np.eye(50)[:, :8], np.r_[2.0 ** np.arange(8), [0] * 42]
    )
    assert capped.at_size_limit_
    assert capped.get_support().sum() == 3
    assert not PRODSelector().fit(*factor_problem).at_size_limit_


def test_union_recovers_a_signal_that_z_removes(factor_problem):
    X, y = factor_problem
    assert not PRODSelector(X[:, 0]).fit(X, y).get_support()[0]
    assert PRODSelector(X[:, 0], union=True).fit(X, y).get_support()[:4].all()


@pytest.mark.parametrize("penalty", PENALTIES)
def test_a_constant_target_selects_nothing(factor_problem, penalty):
    selector = PRODSelector(penalty=penalty).fit(factor_problem[0], np.full(120, 0.1))
    assert not selector.get_support().any()


def test_random_state_decides_z(factor_problem):
    first, again, other = (
        PRODSelector("rgz", random_state=seed).fit(*factor_problem).basis_ for seed in (1, 1, 2)
    )
    np.testing.assert_array_equal(first, again)
    assert not np.allclose(first, other)


def test_pipeline_keeps_column_names(factor_problem):
    X, y = factor_problem
    frame = pd.DataFrame(X).add_prefix("gene")
    pipeline = make_pipeline(PRODSelector(), LinearRegression()).fit(frame, y)
    assert list(pipeline[0].get_feature_names_out()[:4]) == ["gene0", "gene1", "gene2", "gene3"]
    assert pipeline.score(frame, y) > 0.95


@pytest.mark.parametrize(
    "setting",
    [
        {"decomposition": "pca"},
        {"decomposition": np.ones((7, 2))},
        {"penalty": "ridge"},
        {"criterion": "aic"},
        {"n_components": -1},
    ],
)
def test_bad_settings_are_named(factor_problem, setting):
    with pytest.raises(ValueError, match=next(iter(setting))):
        PRODSelector(**setting).fit(*factor_problem)


@pytest.mark.parametrize("p", [2, 5, 10])
def test_among_few_independent_features_licm_removes_nothing(p):
    for seed in range(10):
        rng = np.random.default_rng(seed)
        X = rng.normal(size=(100, p))
        selector = PRODSelector().fit(X, X[:, 0] + 0.5 * rng.normal(size=100))
        assert (selector.q_, np.abs(selector.coef_).argmax()) == (0, 0)
    assert PRODSelector(n_components=1).fit(X, X[:, 0]).q_ == 1


def test_sparse_input_is_explained(factor_problem):
    X, y = factor_problem
    with pytest.raises(TypeError, match="toarray"):
        PRODSelector().fit(csr_array(X), y)
    with pytest.raises(ValueError, match="X is sparse"):
        penalized_path(csr_array(X), y)
