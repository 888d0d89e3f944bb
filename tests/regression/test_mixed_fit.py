"""Probabilities, credible sets and coefficients."""

from itertools import product

import numpy as np
import pytest
from scipy import linalg, special, stats

from prodselect.regression.mixed import rotation, sampler
from prodselect.regression.mixed.fit import fit_mixed_model
from prodselect.regression.mixed.gibbs import G_GRID
from prodselect.regression.mixed.model import rotate_with_target
from prodselect.regression.mixed.rotation import H_GRID


def noise(seed, n, p):
    rng = np.random.default_rng(seed)
    return rng.normal(size=(n, p)), rng.normal(size=n)


def enumerated_probabilities(X, y):
    """Sum the dense marginal likelihood over every support, h and g."""
    n, p = X.shape
    contrasts = linalg.null_space(np.ones((1, n)))
    W, u = contrasts.T @ stats.zscore(X), contrasts.T @ y
    h, g = H_GRID[:, None, None, None], G_GRID[:, None, None]
    supports, logs = np.array(list(product([False, True], repeat=p))), []
    for support in supports:
        V = h * (W @ W.T) / p + (1 - h) * np.eye(n - 1) + g * (W[:, support] @ W[:, support].T)
        evidence = -(np.linalg.slogdet(V)[1] + (n - 1) * np.log(np.linalg.solve(V, u) @ u)) / 2
        prior = 0.7 ** support.sum() / special.comb(p, support.sum())
        logs.append(special.logsumexp(evidence) + np.log(prior))
    return special.softmax(logs) @ supports


@pytest.mark.parametrize("twin_noise", [0, 0.3, 10])
@pytest.mark.parametrize("signal", [0, 1.2])
def test_probabilities_are_those_of_exact_enumeration(monkeypatch, twin_noise, signal):
    monkeypatch.setattr(sampler, "SWEEPS", (4000,))
    X, y = noise(1, 18, 6)
    X[:, 1] = X[:, 0] + twin_noise * X[:, 1]
    y += signal * (X[:, 0] - 0.6 * X[:, 2])
    fit = fit_mixed_model(X, y, ranks=False)
    np.testing.assert_allclose(fit.probabilities, enumerated_probabilities(X, y), atol=0.025)


def test_features_outside_the_candidates_get_their_probability_too(monkeypatch):
    X, y = noise(2, 60, 400)
    y += X[:, 0]
    everyone = fit_mixed_model(X, y).probabilities
    monkeypatch.setattr(sampler, "CANDIDATES", 20)
    few = fit_mixed_model(X, y).probabilities
    assert (few > 0).all()
    np.testing.assert_allclose(few, everyone, atol=sampler.LARGEST_GAP)


def test_features_outside_the_candidates_do_not_make_long_chains_seem_to_disagree(monkeypatch):
    monkeypatch.setattr(sampler, "CANDIDATES", 5)
    monkeypatch.setattr(sampler, "SWEEPS", (1000,))
    X, y = noise(2, 60, 100)
    y += 0.5 * X[:, :8].sum(axis=1)
    assert all(fit_mixed_model(X, y, seed=seed).chains_agree for seed in range(5))


@pytest.mark.parametrize(("n", "p", "size"), [(20, 30, 1), (20, 700, 1), (80, 30, 4), (80, 700, 4)])
def test_strong_signals_are_found_in_their_own_units(n, p, size):
    X, y = noise(3, n, p)
    fit = fit_mixed_model(100 + 5 * X, 10 * X[:, :size].sum(axis=1) + y, ranks=False)
    assert list(np.flatnonzero(fit.probabilities > 0.5)) == list(range(size))
    assert (fit.scan.q_values[:size] <= 0.05).all()
    np.testing.assert_allclose(fit.coef, 2.0 * (np.arange(p) < size), rtol=0.1)
    assert fit.chains_agree


def test_whitening_gives_the_dense_generalized_inner_products():
    X, y = noise(4, 30, 10)
    groups = np.arange(30) // 3
    rotation = rotate_with_target(X, y + 3 * y[groups], None, False, None, groups)
    h, rho = H_GRID[14], rotation.noise.correlation
    R = rho * np.equal.outer(groups, groups) + (1 - rho) * np.eye(30)
    V = h * stats.zscore(X) @ stats.zscore(X).T / 10 + (1 - h) * R
    contrasts, values = linalg.null_space(np.ones((1, 30))), noise(5, 30, 3)[0]
    precision = contrasts @ np.linalg.solve(contrasts.T @ V @ contrasts, contrasts.T)
    whitened = rotation.whiten(values, 10, 14)
    np.testing.assert_allclose(whitened.T @ whitened, values.T @ precision @ values)


@pytest.mark.parametrize(("n", "p"), [(20, 30), (20, 700), (100, 30), (100, 3)])
def test_noise_rarely_gives_a_finding(n, p):
    fits = [fit_mixed_model(*noise(seed, n, p)) for seed in range(25)]
    assert sum(fit.coef.any() for fit in fits) <= 3


def test_credible_sets_hold_a_true_feature_among_its_near_copies():
    sets = []
    for seed in range(25):
        X, y = noise(seed, 70, 200)
        X[:, :8] = 0.12 * X[:, :8] + noise(100 + seed, 70, 2)[0].repeat(4, axis=1)
        fit = fit_mixed_model(X, X[:, 0] + X[:, 4] + 0.7 * y, ranks=False)
        columns = [column for found in fit.credible_sets for column in found.columns]
        assert len(columns) == len(set(columns))
        assert all(
            (np.diff(fit.probabilities[list(s.columns)]) <= 0).all() for s in fit.credible_sets
        )
        sets += fit.credible_sets
    assert len(sets) >= 45
    assert np.mean([bool({0, 4} & set(found.columns)) for found in sets]) >= 0.9
    assert all(found.coverage >= 0.95 and found.least_correlation > 0.9 for found in sets)


def test_chains_disagree_when_either_of_two_pairs_explains_the_target():
    # Moving between the pairs means passing through far worse supports, or rare larger ones.
    X, y = noise(6, 100, 150)
    X[:, 3] = X[:, 0] + X[:, 1] - X[:, 2]
    rotation = rotate_with_target(X, X[:, 0] + X[:, 1] + 0.1 * y, None, False, None, None)

    def gaps(sweeps):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(sampler, "SWEEPS", sweeps)
            return [sampler.sample_posterior(rotation, 150, seed).chain_gap for seed in range(6)]

    assert max(gaps((10,))) > 0.5
    assert max(gaps((10, 400, 6400))) < 0.25


@pytest.mark.parametrize("n", [70, 71])
@pytest.mark.parametrize(("name", "value"), [("CACHED_ROWS", 21), ("LARGE", 0)])
def test_saving_memory_changes_no_probability(monkeypatch, n, name, value):
    X, y = noise(9, n, 1100)
    y += X[:, :3].sum(axis=1)
    expected = fit_mixed_model(X, y).probabilities
    monkeypatch.setattr(rotation if name == "LARGE" else sampler, name, value)
    np.testing.assert_allclose(fit_mixed_model(X, y).probabilities, expected, atol=1e-5)


def test_single_precision_bears_a_perfect_fit_with_two_copies():
    X, _ = noise(10, 3000, 30)
    X[:, 1] = X[:, 0]
    fit = fit_mixed_model(X, X[:, 0] + X[:, 2], ranks=False)
    np.testing.assert_allclose(fit.probabilities[:3], 1)  # two halves of an effect suit its prior
    assert fit.probabilities[3:].max() < 0.1


def test_the_seed_fixes_the_result():
    X, y = noise(7, 30, 40)
    first, again, other = (fit_mixed_model(X, y, seed=seed).probabilities for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize("ranks", [False, True])
@pytest.mark.parametrize(
    ("n", "p", "explained"), [(1, 3, 0), (4, 3, 0), (5, 700, 0), (30, 0, 0), (30, 40, 1)]
)
def test_hopeless_problems_give_an_empty_result(n, p, explained, ranks):
    X, y = noise(8, n, p)
    fit = fit_mixed_model(X, y, np.tile(y[:, None], explained), ranks=ranks)
    assert fit.probabilities.shape == (p,)
    assert not fit.probabilities.any()
    assert (fit.scan.q_values == 1).all()
    assert fit.credible_sets == []
    assert fit.chains_agree
