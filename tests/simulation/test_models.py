import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from prodselect.simulation.models import Setting, draw_factor_model, draw_replicate

MANY = 100_000  # samples; a correlation then has a standard error of 0.003


def covariance(model):
    return model.loadings @ model.loadings.T + np.diag(model.unique_variances)


@pytest.mark.parametrize("number", [1, 2, 4])
def test_factor_samples_have_the_stated_covariance(number):
    generator = np.random.default_rng(0)
    model = draw_factor_model(number, 12, generator)
    X, expected = model.sample(MANY, generator), covariance(model)
    scale = np.sqrt(np.outer(np.diag(expected), np.diag(expected)))
    assert_allclose(X.T @ X / MANY / scale, expected / scale, atol=0.02)


def test_model_1_has_standard_normal_loadings_with_the_shortest_rows_first():
    model = draw_factor_model(1, 20_000, np.random.default_rng(0))
    assert (np.diff(np.linalg.norm(model.loadings, axis=1)) >= 0).all()
    assert_allclose(model.loadings.T @ model.loadings / 20_000, np.eye(3), atol=0.04)
    assert_array_equal(model.unique_variances, 1)


def test_model_2_is_model_1_with_five_zero_loadings_and_equal_variances():
    loadings = draw_factor_model(1, 30, np.random.default_rng(0)).loadings
    loadings[:5, 0] = 0
    model = draw_factor_model(2, 30, np.random.default_rng(0))
    assert_array_equal(model.loadings, loadings)
    assert_allclose(np.diag(covariance(model)), 1.5 * (loadings**2).sum(axis=1).max())


def test_model_2_without_equal_variances_is_three_factors_plus_noise_of_variance_1():
    written = draw_factor_model(2, 30, np.random.default_rng(0))
    inferred = draw_factor_model(2, 30, np.random.default_rng(0), equal_variances=False)
    assert_array_equal(inferred.loadings, written.loadings)
    X = draw_replicate(Setting(2, MANY, 8, 3, equal_variances=False), 1, 1).X
    assert_allclose(np.linalg.eigvalsh(X.T @ X / MANY)[:5], 1, atol=0.03)


def test_model_4_has_the_correlation_matrix_of_its_definition():
    B = np.random.default_rng(0).uniform(-0.5, 0.5, (30, 3))
    unscaled = B @ B.T + np.eye(30)
    sd = np.sqrt(np.diag(unscaled))
    model = draw_factor_model(4, 30, np.random.default_rng(0))
    assert_allclose(covariance(model), unscaled / np.outer(sd, sd))


@pytest.mark.parametrize(("model", "rho"), [(3, 0.5), (5, 0.9), (3, 0.0)])
def test_autoregressive_covariance(model, rho):
    X = draw_replicate(Setting(model, MANY, 8, 2, rho), 1, 1).X
    lags = np.abs(np.subtract.outer(range(8), range(8)))
    assert_allclose(X.T @ X / MANY, rho**lags, atol=0.02)


@pytest.mark.parametrize(
    ("model", "rho", "sd"), [(1, None, 0.5), (2, None, 0.5), (3, 0.5, 1), (4, None, 1), (5, 0.8, 1)]
)
def test_constant_noise(model, rho, sd):
    data = draw_replicate(Setting(model, MANY, 8, 3, rho, "0.5"), 1, 1)
    assert_array_equal(data.beta, [0.5] * 3 + [0] * 5)
    assert np.std(data.y - data.X @ data.beta) == pytest.approx(sd, rel=0.01)


def test_heteroscedastic_noise_follows_the_length_of_each_row():
    data = draw_replicate(Setting(1, MANY, 8, 3, noise="heteroscedastic"), 1, 1)
    sd = np.linalg.norm(data.X, axis=1) / 8
    scaled, is_short = (data.y - data.X @ data.beta) / sd, sd < np.median(sd)
    assert_allclose([scaled[is_short].std(), scaled[~is_short].std()], 1, rtol=0.015)


def test_uniform_coefficients():
    beta = draw_replicate(Setting(1, 3, 10_001, 10_000, coef="uniform"), 1, 1).beta
    assert_allclose(np.sort(beta[:-1]), np.linspace(0, 1, 10_000), atol=0.02)
    assert beta[-1] == 0


def test_seed_setting_and_number_each_change_the_draw():
    setting, other = Setting(1, 5, 6, 2), Setting(1, 5, 6, 3)
    arguments = [(setting, 1, 1), (setting, 2, 1), (setting, 1, 2), (other, 1, 1)]
    draws = [draw_replicate(*each) for each in arguments]
    assert len({draw.X[0, 0] for draw in draws}) == len({draw.seed for draw in draws}) == 4
    assert_array_equal(draw_replicate(setting, 1, 1).y, draws[0].y)


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"model": 6}, "model"),
        ({"noise": "loud"}, "noise"),
        ({"k": 6}, "k must"),
        ({"rho": 0.5}, "rho"),
        ({"rho": 1.5}, "rho"),
        ({"model": 3}, "rho"),
        ({"model": 3, "rho": 1.0}, "rho"),
    ],
)
def test_impossible_settings_are_refused(changes, named):
    with pytest.raises(ValueError, match=named):
        Setting(**{"model": 1, "n": 5, "p": 6, "k": 2} | changes)
