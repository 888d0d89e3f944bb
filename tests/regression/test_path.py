from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import lasso_path
from sklearn.preprocessing import scale
from support.optimality import objectives, penalty_value, worst_gap

from prodselect import penalized_path

REFERENCE = Path(__file__).parents[1] / "data" / "solver"
PENALTIES = ["lasso", "scad", "mcp"]


@pytest.fixture(scope="module")
def tumours():
    table = pd.read_csv(REFERENCE / "problem.tsv.gz", sep="\t", index_col=0)
    y = table.pop("BRCA1").to_numpy()
    return scale(table.to_numpy()), y - y.mean(), table.columns


@pytest.mark.parametrize("penalty", PENALTIES)
def test_paths_equal_glmnet_and_ncvreg(tumours, penalty):
    X, y, genes = tumours
    rows = pd.read_csv(REFERENCE / "paths.tsv.gz", sep="\t").query("penalty == @penalty")
    expected = rows.pivot(index="step", columns="gene", values="coefficient")
    expected = expected.reindex(index=range(50), columns=genes).fillna(0)
    path = penalized_path(X, y, penalty)
    np.testing.assert_allclose(path.lambdas[rows["step"]], rows["lambda"], rtol=1e-9)
    np.testing.assert_allclose(path.coefs[:50], expected, atol=1e-6, rtol=0)
    assert worst_gap(X, y, path.lambdas, path.coefs, penalty) < 1e-7


@st.composite
def awkward_problems(draw):
    n, p = draw(st.integers(2, 40)), draw(st.integers(1, 70))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    X = rng.normal(size=(n, p)) + draw(st.sampled_from([0, 1, 10])) * rng.normal(size=(n, 1))
    for quirk in draw(st.sets(st.sampled_from(range(8)), max_size=3)):
        some, others = rng.integers(p, size=(2, p // 3 + 1))
        if quirk == 0:
            X[:, some] = X[:, others] * rng.choice([-1, 1], some.size)
        elif quirk == 1:
            X[:, some] = rng.choice([0.0, 1.0])
        elif quirk == 2:
            X[:, some] = (X[:, others] + X[:, others[::-1]]) / 2
        elif quirk == 3:
            X[:, some] = X[:, others] + 1e-7 * rng.normal(size=(n, some.size))
        elif quirk == 4:
            X = X[:, :3] @ rng.normal(size=(min(p, 3), p))
        elif quirk == 5:
            X = np.sign(X)
        elif quirk == 6:
            X = X * 10 ** rng.uniform(-2, 2, p)
        else:
            X = X - X.mean(axis=0)
    y = X[:, :3].sum(axis=1) + draw(st.sampled_from([0, 0.1, 3])) * rng.normal(size=n)
    return X, y


@pytest.mark.parametrize("penalty", PENALTIES)
@settings(max_examples=300)
@given(problem=awkward_problems())
def test_optimality_holds_on_awkward_inputs(penalty, problem):
    X, y = problem
    path = penalized_path(X, y, penalty, n_lambdas=30)
    assert worst_gap(X, y, path.lambdas, path.coefs, penalty) < 1e-6
    assert not path.coefs[0].any()
    np.testing.assert_allclose(path.rss, np.sum((y - path.coefs @ X.T) ** 2, axis=1), atol=1e-7)


def test_lasso_equals_scikit_learn_on_raw_columns_at_lambdas_in_any_order():
    rng = np.random.default_rng(0)
    X, y = rng.normal(2, 1, (60, 25)) * rng.uniform(0.2, 5, 25), rng.normal(3, 1, 60)
    lambdas = np.geomspace(20, 0.01, 12)
    expected = lasso_path(X, y, alphas=lambdas, tol=1e-14, max_iter=10**6)[1].T
    order = rng.permutation(12)
    path = penalized_path(X, y, lambdas=lambdas[order])
    np.testing.assert_allclose(path.coefs, expected[order], atol=1e-8)


@pytest.mark.parametrize("penalty", PENALTIES)
def test_no_penalty_gives_least_squares(penalty):
    rng = np.random.default_rng(1)
    X, y = rng.normal(size=(50, 8)), rng.normal(size=50)
    path = penalized_path(X, y, penalty, [0.2, 0.0])
    np.testing.assert_allclose(path.coefs[1], np.linalg.lstsq(X, y)[0], atol=1e-10)


@pytest.mark.parametrize("penalty", PENALTIES)
def test_orthogonal_columns_give_the_one_dimensional_minimum(penalty):
    pulls, grid = np.linspace(-5, 5, 21), np.linspace(-6, 6, 120_001)
    X = np.sqrt(21) * np.eye(21)
    values = (grid - pulls[:, None]) ** 2 / 2 + penalty_value(np.abs(grid), 0.9, penalty)
    path = penalized_path(X, X @ pulls, penalty, [0.9])
    np.testing.assert_allclose(path.coefs[0], grid[values.argmin(axis=1)], atol=1e-4)


@pytest.mark.parametrize("penalty", ["scad", "mcp"])
def test_concave_fits_beat_the_lasso_on_their_own_objective(tumours, penalty):
    X, y, _ = tumours
    path, lasso = penalized_path(X, y, penalty), penalized_path(X, y)
    fitted, borrowed = (objectives(X, y, path.lambdas, p.coefs, penalty) for p in (path, lasso))
    assert fitted.mean() < borrowed.mean()


def test_default_lambdas_depend_on_the_shape(tumours):
    X, y, _ = tumours
    wide, tall = penalized_path(X, y).lambdas, penalized_path(X[:, :89], y).lambdas
    assert (wide.size, wide[-1] / wide[0], tall[-1] / tall[0]) == pytest.approx((100, 0.01, 0.001))


def test_stopping_early_gives_the_start_of_the_same_path(tumours):
    X, y, _ = tumours
    short = penalized_path(X, y, stop_above=10)
    assert short.sizes[-1] > 10 >= short.sizes[:-1].max()
    np.testing.assert_array_equal(short.coefs, penalized_path(X, y).coefs[: short.lambdas.size])


def test_entry_order_follows_the_strength_of_orthogonal_columns():
    path = penalized_path(2 * np.eye(4), [1.0, -3.0, 0.0, 3.01])
    assert list(path.entry_order()) == [3, 1, 0]


@pytest.mark.parametrize("penalty", PENALTIES)
def test_running_out_of_iterations_warns(tumours, penalty):
    with pytest.warns(ConvergenceWarning, match="max_iter=1 "):
        penalized_path(*tumours[:2], penalty, max_iter=1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"penalty": "ridge"}, "penalty must be one of"),
        ({"lambdas": [1, -1]}, "none negative"),
        ({"y": [1, 2]}, "one row for each"),
        ({"y": [1, 2, np.nan]}, "finite"),
        ({"penalty": "scad", "concavity": 2}, "above 2"),
        ({"lambda_min_ratio": 2}, "between 0 and 1"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(ValueError, match=message):
        penalized_path(**{"X": np.eye(3), "y": [1, 2, 3], **change})
