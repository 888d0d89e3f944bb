"""The shortcuts for many samples give the answers of the plain routes."""

import mmap
import sys
from functools import partial

import numpy as np
import pytest
from sklearn.linear_model import LassoCV, lars_path

from prodselect.regression import factor_adjusted, large_arrays, spectrum
from prodselect.regression.decompositions import decompose
from prodselect.regression.gram import Moments, moments_without
from prodselect.regression.mixed import prediction, rotation
from prodselect.regression.mixed.fit import fit_mixed_model
from prodselect.regression.path import penalized_path
from prodselect.regression.scaling import standardize
from prodselect.regression.seeding import assign_folds, random_stream
from prodselect.regression.submatrix import Submatrix
from prodselect.regression.tuning import PENALTIES, tune


def cohort(seed, n=150, p=110, awkward=False):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, 4)) @ rng.normal(size=(4, p)) + rng.normal(size=(n, p))
    if awkward:
        X[:, 20], X[:, 21] = 3, np.arange(n) == 0  # constant, and constant in one training set
    return X, X[:, :5].sum(axis=1) + 2 * rng.normal(size=n)


def test_the_lasso_from_a_gram_matrix_is_scikit_learns():
    data = standardize(*cohort(0))
    path = penalized_path(data.X, data.y, gram=data.gram)
    knots, _, exact = lars_path(data.X, data.y, method="lasso")
    expected = np.transpose([np.interp(path.lambdas, knots[::-1], coefs[::-1]) for coefs in exact])
    np.testing.assert_allclose(path.coefs, expected, atol=1e-7)
    np.testing.assert_allclose(path.rss, np.sum((data.y - expected @ data.X.T) ** 2, axis=1))
    with pytest.raises(ValueError, match="gram must have the shape"):
        penalized_path(data.X, data.y, gram=data.gram[1:])


def test_cross_validation_from_a_gram_matrix_is_scikit_learns():
    data = standardize(*cohort(1, n=300))
    choice = tune(data.X, data.y, "lasso", ["cv"], 7, gram=data.gram)["cv"]
    folds = assign_folds(300, 5, random_stream(7, "tuning folds"), None)
    splits = [(np.flatnonzero(folds != k), np.flatnonzero(folds == k)) for k in range(5)]
    theirs = LassoCV(alphas=choice.path.lambdas[:70], cv=splits, tol=1e-10, max_iter=10**6)
    errors = theirs.fit(data.X, data.y).mse_path_.mean(axis=1)
    np.testing.assert_allclose(choice.values[:70], errors, rtol=1e-5)


@pytest.mark.parametrize("decomposition", [None, "licm", "rgb"])
@pytest.mark.parametrize("penalty", PENALTIES)
@pytest.mark.parametrize("n", [115, 200])  # at 115, a training set has fewer samples than columns
def test_a_gram_matrix_changes_no_choice(decomposition, penalty, n):
    design = decompose(standardize(*cohort(n, n, awkward=decomposition is None)), decomposition, 0)
    np.testing.assert_allclose(design.gram, design.W.T @ design.W / n, atol=1e-12)
    quick, plain = (
        tune(design.W, design.y, penalty, ["bic", "cv"], 0, gram=gram)
        for gram in (design.gram, None)
    )
    for criterion in quick:
        assert quick[criterion].step == plain[criterion].step
        np.testing.assert_allclose(quick[criterion].coef, plain[criterion].coef, atol=1e-7)


def test_a_column_that_is_nearly_removed_gets_no_gram_matrix_by_subtraction():
    X, y = cohort(2)
    assert decompose(standardize(X, y), X[:, 0] + 1e-6 * y, 0).gram is None


def test_moments_without_a_fold_are_those_of_the_other_samples():
    data = standardize(*cohort(3, awkward=True))
    whole = Moments(data.gram, data.y @ data.X / 150, data.y @ data.y / 150, 150)
    moments, _, _ = moments_without(whole, data.X[:30], data.y[:30])
    expected = np.cov(np.column_stack([data.X, data.y])[30:].T, bias=True)
    np.testing.assert_allclose(moments.gram, expected[:-1, :-1], atol=1e-12)
    np.testing.assert_allclose([*moments.with_y, moments.y_square], expected[-1], atol=1e-12)
    assert not moments.gram[21].any()


def test_factor_adjustment_selects_the_same_with_a_gram_matrix(monkeypatch):
    X, y = cohort(4, n=400)
    X[:, 50] = X[:, 60] + X[:, 70]

    def select():
        none = np.empty((400, 0))
        return factor_adjusted.select_adjusted(Submatrix.of(X), y, none, lambda _: none).fit.coef

    quick = select()
    monkeypatch.setattr(factor_adjusted, "gram_if_tall", lambda _: None)
    assert np.count_nonzero(quick) >= 5
    np.testing.assert_allclose(quick, select(), atol=1e-9)


def test_single_precision_finds_the_same_components(monkeypatch):
    X, y = cohort(5, n=600, p=700)
    monkeypatch.setattr(spectrum, "SINGLE_PRECISION_ABOVE", 500)
    found = spectrum.spectrum_of(Submatrix.of(X))
    vectors, values, _ = np.linalg.svd(standardize(X, y).X, full_matrices=False)
    np.testing.assert_allclose(found.values, values[:50] ** 2, rtol=1e-5)
    ours, exact = found.vectors[:, :10], vectors[:, :10]
    np.testing.assert_allclose(ours @ ours.T, exact @ exact.T, atol=1e-5)


@pytest.mark.parametrize("rank", [1, 2])
def test_the_first_components_are_found_without_a_gram_matrix(rank, monkeypatch):
    X, y = cohort(5, n=200, p=700, awkward=True)
    X = X if rank > 1 else np.outer(X[:, 0], X[0])
    monkeypatch.setattr(spectrum, "IMPLICIT_ABOVE", 100)
    found = spectrum.leading_spectrum(Submatrix.of(X), 2)
    vectors, values, _ = np.linalg.svd(standardize(X, y).X, full_matrices=False)
    np.testing.assert_allclose(found.values, values[:rank] ** 2, rtol=1e-5)
    np.testing.assert_allclose(abs(found.vectors), abs(vectors[:, :rank]), atol=1e-5)


@pytest.mark.parametrize("repeats", [False, True])
def test_prediction_by_the_kernel_is_prediction_by_the_features(repeats):
    X, y = cohort(6, n=60, p=200, awkward=True)
    if repeats:
        X[1::9], y[1::9] = X[0:59:9], y[0:59:9]
    strata, is_training = np.arange(60) // 35, np.arange(60) % 5 > 0
    by_kernel = partial(
        prediction._fit_by_kernel, *prediction.Kernel.of(Submatrix.of(X), True, strata)
    )
    prediction.prepare_columns(X, prediction.fixed_basis(60, None, strata), True, strata)
    fits = [
        prediction._predict(ridge, y, is_training, strata)
        for ridge in (by_kernel, lambda *rest: prediction._fit_by_features(X, *rest))
    ]
    assert np.corrcoef(fits[0], y)[0, 1] > 0.5
    np.testing.assert_allclose(*fits, atol=1e-7)


@pytest.mark.skipif(sys.platform != "linux", reason="matrices are memory-mapped only under Linux")
@pytest.mark.parametrize("p", [30, 200])
def test_the_mixed_model_is_the_same_when_its_matrices_wait_on_disk(monkeypatch, p):
    X, y = cohort(7, n=80, p=p)
    folds = [np.arange(80) < 20]

    def results():
        fit = fit_mixed_model(Submatrix.of(X), y)
        return np.r_[fit.scan.z_scores, fit.probabilities, prediction.predict_folds(X, y, folds)]

    expected = results()
    monkeypatch.setattr(large_arrays, "LARGE", 0)
    monkeypatch.setattr(rotation, "LARGE", 0)
    assert isinstance(large_arrays.zero_matrix(2, 2).base, mmap.mmap)
    np.testing.assert_allclose(results(), expected, atol=1e-7)


def test_a_full_temporary_folder_leaves_a_large_matrix_in_memory(monkeypatch, tmp_path):
    monkeypatch.setattr(large_arrays, "LARGE", 0)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "absent"))
    matrix = large_arrays.zero_matrix(2, 3)
    assert matrix.base is None
    assert matrix.tolist() == [[0, 0, 0], [0, 0, 0]]


def test_a_callers_own_mapping_keeps_its_changes(tmp_path):
    np.save(tmp_path / "X.npy", np.zeros((600, 600)))
    X = np.load(tmp_path / "X.npy", mmap_mode="c")
    X += 1
    assert Submatrix.of(X).take().all()
    assert X.all()
