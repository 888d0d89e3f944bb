"""Pooling, on z-scores alone."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats
from support.runs import ROOT

from prodselect.answer.pooling import (
    combine,
    heterogeneity,
    passing,
    pool,
    pool_correlations,
    q_values_of,
)
from prodselect.regression.mixed.significance import t_to_z

SIZES = np.array([40.0, 124, 198, 769])


def test_pooled_values_are_those_of_metafor():
    known = pd.read_csv(ROOT / "tests/data/metafor/pooled.tsv", sep="\t")
    z, r = (known.filter(regex=rf"^{name}\d").to_numpy().T for name in "zr")
    np.testing.assert_allclose(combine(z, SIZES), known["combined"], rtol=1e-8)
    np.testing.assert_allclose(heterogeneity(z, SIZES), known["i2"], atol=1e-8)
    np.testing.assert_allclose(pool_correlations(r, SIZES - 3), known["correlation"], rtol=1e-8)


@pytest.mark.parametrize("df", [3, 40, 5000])
def test_the_table_of_z_against_t_is_exact(df):
    t = np.random.default_rng(0).normal(size=5000) * 4
    exact = -np.sign(t) * special.ndtri(stats.t.sf(np.abs(t), df))
    np.testing.assert_allclose(t_to_z(t, df), exact, atol=1e-10)


def test_neighbours_do_not_let_a_false_partner_through():
    z = np.zeros((2, 2000)) + 0.1
    z[:, :40], z[:, 40] = 6, 2.4
    is_near = np.arange(2000) < 40
    assert pool(z, np.ones(2), 0.05).confirmed[40]
    assert list(np.flatnonzero(pool(z, np.ones(2), 0.05, is_near).confirmed)) == list(range(40))


def test_any_two_cohorts_confirm_but_one_does_not():
    z = np.full((3, 100), 0.1)
    z[:, :4] = [[np.nan, 9, 9, 5], [5, np.nan, 0.5, 5], [5, np.nan, 0.5, 5]]
    pooled = pool(z, np.ones(3), 0.05)
    assert (pooled.q_values[:4] < 0.05).all()
    assert list(np.flatnonzero(pooled.confirmed)) == [0, 3]


@pytest.mark.parametrize("others", [1, 3, 30])
@pytest.mark.parametrize("real", [0, 3, 150])
def test_noise_confirms_nothing_however_many_genes_a_large_cohort_finds(others, real):
    rng, hits = np.random.default_rng(others + real), 0
    for _ in range(300):
        z = rng.normal(size=(1 + others, 300))
        z[0, :real] += 9
        hits += pool(z, np.r_[3000.0, np.full(others, 50)], 0.05).confirmed.any()
    assert hits <= 0.07 * 300


def test_a_cohort_with_one_stray_finding_still_supports_the_genes_of_another():
    z = np.full((2, 1000), 0.1)
    z[0, 999], z[:, :3] = 5, [[2.5], [7]]
    pooled = pool(z, np.array([200.0, 700]), 0.05)
    assert (pooled.isolated, list(np.flatnonzero(pooled.confirmed))) == ([0], [0, 1, 2])


def test_an_isolated_cohorts_genes_do_not_ease_the_bar_for_those_that_it_lacks():
    z = np.full((3, 200), 0.01)
    z[0, :100], z[:, 199] = 8, [np.nan, 1.9, 1.9]
    pooled = pool(z, np.array([700.0, 100, 100]), 0.05)
    assert (pooled.q_values[199] < 0.05, pooled.confirmed.any()) == (True, False)


def test_a_cohort_of_false_findings_does_not_spoil_what_two_others_confirm():
    z = np.random.default_rng(0).normal(size=(3, 1000))
    z[:2, :5] += 6
    z[2, 500:700] += 8
    pooled = pool(z, np.ones(3), 0.05)
    assert pooled.isolated == [2]
    assert pooled.confirmed[:5].all()
    assert not pooled.confirmed[500:700].any()


@pytest.mark.parametrize("fdr", [0.001, 0.05, 1])
def test_the_quick_list_of_passing_genes_is_that_of_the_q_values(fdr):
    z = np.random.default_rng(0).standard_t(3, 2000)
    z[::7] = np.nan
    for apart in None, np.arange(z.size) < 100:
        expected = np.flatnonzero(q_values_of(z, apart) <= fdr)
        assert expected.size
        assert np.array_equal(passing(z, fdr, apart), expected)
