"""The scan and the prediction, against dense algebra that shares no code with them."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, special, stats

from prodselect.regression.mixed.groups import CORRELATION_GRID
from prodselect.regression.mixed.model import rotate_columns
from prodselect.regression.mixed.prediction import predict_folds
from prodselect.regression.mixed.rotation import H_GRID
from prodselect.regression.mixed.scan import scan_features, scan_target
from prodselect.regression.mixed.scores import normal_scores
from prodselect.regression.mixed.significance import q_values, t_to_z


def cohort(seed, n, p, factors=6):
    """Features and a target that share patterns, and nothing else."""
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(n, p + 1))
    values += 0.5 * rng.normal(size=(n, factors)) @ rng.normal(size=(factors, p + 1))
    return values[:, :-1], values[:, -1]


def dense_reml(K, y, noises):
    """The likeliest h, and its V, for a y that is free of fixed effects."""

    def deviance(choice):
        V = choice[1]
        return np.linalg.slogdet(V)[1] + y.size * np.log(y @ np.linalg.solve(V, y))

    return min(((h, h * K + (1 - h) * R) for R in noises for h in H_GRID), key=deviance)


@pytest.mark.parametrize("grouped", [False, True])
@pytest.mark.parametrize(("p", "leading"), [(30, 0), (150, 0), (1500, 3)])
def test_scan_is_generalized_least_squares_at_the_reml_h(p, leading, grouped):
    X, y = cohort(0, 60, p)
    rng = np.random.default_rng(1)
    age, groups = rng.normal(size=(60, 1)), rng.integers(20, size=60)
    y = y + grouped * 2 * rng.normal(size=20)[groups]
    contrasts = linalg.null_space(np.hstack([np.ones((60, 1)), age]).T)
    columns = contrasts.T @ np.column_stack([X, y])
    columns *= np.sqrt(60) / np.linalg.norm(columns, axis=0)
    kept = np.linalg.svd(columns)[0][:, leading:]
    contrasts, W, u = contrasts @ kept, kept.T @ columns[:, :-1], kept.T @ columns[:, -1]
    noises = [
        contrasts.T @ (rho * np.equal.outer(groups, groups) + (1 - rho) * np.eye(60)) @ contrasts
        for rho in (CORRELATION_GRID if grouped else [0])
    ]
    h, V = dense_reml(W @ W.T / p, u, noises)
    precision, df = np.linalg.inv(V), u.size - 1
    information = np.diag(W.T @ precision @ W)
    slopes = W.T @ precision @ u / information
    t = slopes * np.sqrt(information * df / (u @ precision @ u - slopes**2 * information))

    covariates = np.hstack([age, 2 * age + 1])
    scan = scan_features(X, y, covariates, ranks=False, groups=groups if grouped else None)
    assert (scan.h, scan.m) == (h, u.size)
    np.testing.assert_allclose(scan.p_values, 2 * stats.t.sf(np.abs(t), df), rtol=1e-6)
    np.testing.assert_allclose(scan.adjusted_correlations, t / np.sqrt(df + t**2), atol=1e-8)


def test_a_targets_own_run_equals_its_run_in_a_shared_decomposition():
    X, _ = cohort(2, 60, 1500)
    shared = scan_target(rotate_columns(np.array(X, order="F"), None, True, None), 5)
    alone = scan_features(np.delete(X, 5, axis=1), X[:, 5])
    np.testing.assert_allclose(alone.q_values, np.delete(shared.q_values, 5), rtol=1e-8)


def test_normal_scores_are_of_average_ranks_within_strata():
    X = np.random.default_rng(0).integers(6, size=(23, 300)).astype(float)
    strata = np.array([7, 3] * 10 + [1, 2, 2])
    expected = np.empty_like(X)
    for rows in np.equal.outer(np.unique(strata), strata):
        scores = stats.norm.ppf((stats.rankdata(X[rows], axis=0) - 0.5) / rows.sum())
        expected[rows] = scores - scores.mean(axis=0)
    np.testing.assert_allclose(normal_scores(X, strata), stats.zscore(expected), atol=1e-12)
    assert not normal_scores(np.full((9, 2), 0.1)).any()


@given(st.lists(st.floats(0, 1), min_size=2, max_size=30))
def test_q_values_are_benjamini_and_hochbergs(p):
    np.testing.assert_allclose(q_values(np.array(p)), stats.false_discovery_control(p), atol=1e-15)


@pytest.mark.parametrize("df", [7, 200, 10_000])
def test_z_has_the_tail_area_of_t_and_never_runs_out(df):
    t = np.linspace(-30, 30, 41)
    np.testing.assert_allclose(special.ndtr(-abs(t_to_z(t, df))), stats.t.sf(abs(t), df), rtol=1e-8)
    z = t_to_z(np.append(np.geomspace(1, 1e60, 3000), np.inf), df)
    assert np.isfinite(z).all()
    assert (np.diff(z) > 0).all()


@pytest.mark.parametrize(("n", "p"), [(20, 30), (20, 700), (100, 30), (60, 700)])
def test_noise_gives_uniform_p_values(n, p):
    scans = [scan_features(*cohort(seed, n, p, factors=0)) for seed in range(60)]
    assert stats.kstest(np.concatenate([s.p_values for s in scans]), "uniform").statistic < 0.04
    assert sum(s.q_values.min() <= 0.05 for s in scans) <= 7


def test_strong_features_of_a_small_panel_do_not_hide_each_other():
    X, noise = cohort(3, 200, 30, factors=0)
    scan = scan_features(X, X[:, :8].sum(axis=1) + noise)
    assert list(np.flatnonzero(scan.q_values <= 0.05)) == list(range(8))


def test_a_strong_pattern_makes_no_findings_when_samples_outnumber_features():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(600, 201)) + rng.normal(size=(600, 1))
    scan = scan_features(values[:, :-1], values[:, -1] + 0.5 * values[:, 0])
    assert list(np.flatnonzero(scan.q_values <= 0.05)) == [0]


def test_declared_groups_prevent_findings_from_repeated_samples():
    rng, groups, findings = np.random.default_rng(0), np.arange(90) // 3, []
    for _ in range(30):
        share = np.append(rng.beta(0.5, 1.5, 1500), 0.95)
        values = rng.normal(size=(30, 1501))[groups] * share**0.5
        values += rng.normal(size=(90, 1501)) * (1 - share) ** 0.5
        scans = [scan_features(values[:, :-1], values[:, -1], groups=g) for g in (None, groups)]
        findings.append([scan.q_values.min() <= 0.05 for scan in scans])
    undeclared, declared = np.sum(findings, axis=0)
    assert declared <= 4  # a true rate of 5% passes 98 times in 100
    assert undeclared >= 12


@settings(max_examples=10)
@given(st.integers(0, 1000), st.sampled_from([12, 250]))
def test_scan_ignores_what_should_not_matter(seed, p):
    X, y = cohort(seed, 40, p)
    rng = np.random.default_rng(seed + 1)
    order, Z = rng.permutation(p), rng.normal(size=(40, 2))
    z = scan_features(X, y).z_scores
    np.testing.assert_allclose(scan_features(X[:, order], y).z_scores, z[order], atol=1e-7)
    np.testing.assert_allclose(scan_features(np.exp(X), y**3).z_scores, z, atol=1e-7)
    shifted = scan_features(X + Z @ rng.normal(size=(2, p)), y + Z @ [5, -2], Z, ranks=False)
    plain = scan_features(X, y, Z, ranks=False)
    np.testing.assert_allclose(shifted.z_scores, plain.z_scores, atol=1e-7)


@pytest.mark.parametrize("ranks", [False, True])
def test_duplicate_constant_and_removed_columns(ranks):
    X, y = cohort(4, 40, 50)
    X[:, 0], X[:, 1] = y, 3.3
    X.flags.writeable = False
    scan = scan_features(X, y, X[:, 2:3], ranks=ranks)
    assert 10 < scan.z_scores[0] < np.inf
    assert not scan.z_scores[1:3].any()
    assert (scan.q_values[1:3] == 1).all()


def test_bad_input_is_refused_by_name():
    X, y = cohort(0, 20, 5)
    with pytest.raises(ValueError, match="groups must have a row for each of 20"):
        scan_features(X, y, groups=np.arange(3))
    with pytest.raises(ValueError, match="must be finite"):
        scan_features(X, np.append(y[1:], np.nan))


@pytest.mark.slow
def test_scan_and_prediction_import_nothing_slow():
    code = (
        "import sys, prodselect.regression.mixed.scan, prodselect.regression.mixed.prediction;"
        "assert not {'numba', 'pandas', 'sklearn', 'scipy.stats'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("p", [10, 200])
def test_prediction_is_the_closed_form_and_never_reads_held_out_values(p):
    X, y = cohort(5, 60, p)
    y, held_out = 10 + 3 * y + 3 * X[:, 0], np.arange(60) >= 48
    K = stats.zscore(X) @ stats.zscore(X).T / p
    contrasts = linalg.null_space(np.ones((1, 48)))
    h, _ = dense_reml(contrasts.T @ K[:48, :48] @ contrasts, contrasts.T @ y[:48], [np.eye(47)])
    precision = np.linalg.inv(h * K[:48, :48] + (1 - h) * np.eye(48))
    mean = (precision @ y[:48]).sum() / precision.sum()
    expected = mean + h * K[48:, :48] @ precision @ (y[:48] - mean)
    y[held_out] = np.nan
    assert h > 0
    np.testing.assert_allclose(predict_folds(X, y, [held_out], ranks=False)[held_out], expected)


def test_few_training_rows_predict_their_stratums_mean():
    X, _ = cohort(6, 6, 3)
    y, strata = np.array([1.0, 3, 10, 14, 0, 0]), np.array([0, 0, 1, 1, 1, 2])
    np.testing.assert_allclose(predict_folds(X, y, [np.arange(6) > 3], strata=strata)[4:], [12, 7])


def test_a_target_that_is_mostly_zero_gives_no_finding_among_other_such_features():
    rng, runs = np.random.default_rng(0), []
    for share in np.repeat([0.05, 0.1, 0.2, 0.4], 15):
        X = rng.lognormal(size=(60, 600)) * (rng.random((60, 600)) < rng.uniform(0.02, 1, 600))
        y = rng.lognormal(size=60) * (np.arange(60) < 60 * share)
        runs.append(scan_features(X, y).q_values.min() <= 0.05)
    assert np.mean(runs) <= 0.1


def test_features_that_only_share_a_skewed_covariate_with_the_target_are_no_finding():
    rng, runs = np.random.default_rng(0), []
    for _ in range(40):
        cause, columns = rng.lognormal(size=(100, 1)), rng.normal(size=(100, 300))
        columns[:, :10] += cause
        runs.append(scan_features(columns[:, 1:], columns[:, 0], cause).q_values.min() <= 0.05)
    assert np.mean(runs) <= 0.125
