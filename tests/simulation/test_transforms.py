"""Puffer, Trim and Lava against properties that define them, without singular vectors."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg

from prodselect.regression.decompositions import decompose
from prodselect.regression.scaling import standardize
from prodselect.simulation.models import Setting, draw_replicate


@pytest.fixture(params=[(20, 35), (35, 20)], ids=["wide", "tall"])
def data(request):
    replicate = draw_replicate(Setting(1, *request.param, 3), 1, 1)
    return standardize(replicate.X, replicate.y)


def transformed(data, name):
    design = decompose(data, name, 0)
    return design.W * design.spread / data.spread, design.y


def nonzero_singular_values(X):
    return linalg.svdvals(X)[: np.linalg.matrix_rank(X)]


def test_puffer_whitens(data):
    X, y = transformed(data, "puffer")
    inverse = linalg.pinv(data.X, rtol=1e-10)
    assert_allclose(X.T @ X, inverse @ data.X, atol=1e-9)
    assert_allclose(X.T @ y, inverse @ data.y, atol=1e-9)


def test_trim_caps_singular_values_at_their_median_and_keeps_least_squares(data):
    X, y = transformed(data, "trim")
    d = nonzero_singular_values(data.X)
    assert_allclose(nonzero_singular_values(X), np.minimum(d, np.median(d)))
    expected = linalg.pinv(data.X, rtol=1e-10) @ data.y
    assert_allclose(linalg.pinv(X, rtol=1e-10) @ y, expected, atol=1e-9)


def test_lava_is_the_loss_left_by_ridge_regression(data):
    X, y = transformed(data, "lava")
    n, p = data.X.shape
    ridge = np.median(nonzero_singular_values(data.X)) ** 2
    left = np.eye(n) - data.X @ linalg.solve(data.X.T @ data.X + ridge * np.eye(p), data.X.T)
    assert_allclose(X.T @ X, data.X.T @ left @ data.X, atol=1e-9)
    assert_allclose(X.T @ y, data.X.T @ left @ data.y, atol=1e-9)
