import numpy as np
import pytest
from prodselect.analysis.replication_cohort import ReplicationCohort
from scipy import stats
from support.analyses import gene_matrix, plain_design
from support.runs import planted_cohort

from prodselect.answer.pooling import confirm
from prodselect.comparison.replication import joint_z_scores, replicate_list


def replicated(here, there, genes):
    other = ReplicationCohort(
        "b", gene_matrix(there), plain_design(there.shape[1]), {gene: gene for gene in there.index}
    )
    design = plain_design(here.shape[1])
    return replicate_list(gene_matrix(here), design, other, "BRCA1", "m", genes)


def test_joint_z_scores_are_those_of_least_squares_on_normal_scores():
    rng = np.random.default_rng(0)
    columns = rng.lognormal(size=(50, 4)) + rng.lognormal(size=(50, 1))
    scores = stats.norm.ppf((stats.rankdata(columns, axis=0) - 0.5) / 50)
    X = np.column_stack([scores[:, 1:], np.ones(50)])
    coef, (rss,), *_ = np.linalg.lstsq(X, scores[:, 0])
    t = coef / np.sqrt(rss / 46 * np.diag(np.linalg.inv(X.T @ X)))
    expected = stats.norm.ppf(stats.t.cdf(t[:3], 46))
    np.testing.assert_allclose(joint_z_scores(columns, plain_design(50)), expected)


def test_a_gene_replicates_only_if_it_is_measured_and_keeps_its_sign():
    there = planted_cohort(seed=1).drop("G3")
    there.loc["G2"] *= -1
    tests = replicated(planted_cohort(), there, ["G1", "G2", "G3"])
    assert [(t.measured, t.replicates) for t in tests] == [(1, 1), (1, 0), (0, 0)]


def test_noise_replicates_one_time_in_a_hundred():
    genes = [f"G{k}" for k in range(3, 23)]
    p_values = [
        test.p_value
        for seed in range(0, 100, 2)
        for test in replicated(planted_cohort(seed=seed), planted_cohort(seed=seed + 1), genes)
    ]
    assert np.mean(np.array(p_values) < 0.01) < 0.02
    assert stats.kstest(p_values, "uniform").pvalue > 0.001


def test_the_combined_z_is_stouffers_over_the_cohorts_that_measure_a_gene():
    z = np.array([[4.0, 6.0, 5.0, 0.5], [3.0, np.nan, -1.0, 9.0]])
    joined = confirm(z, np.array([100, 400]), 0.05)
    p = stats.combine_pvalues(stats.norm.sf(z[:, 0]), "stouffer", weights=[10, 20])
    assert joined.z_scores[:2] == pytest.approx([p.statistic, 6])
    assert list(joined.confirmed) == [True, False, False, False]


@pytest.mark.parametrize("noisy", [0, 1])
def test_a_cohort_of_noise_seldom_confirms_the_many_genes_of_another(noisy):
    rng, runs = np.random.default_rng(0), []
    for _ in range(200):
        z = rng.normal(size=(2, 1000))
        z[1 - noisy, :60] += 6
        runs.append(confirm(z, np.array([200, 800]), 0.05).confirmed.any())
    assert np.mean(runs) < 0.12  # without the check on the cohorts as a whole, it is 0.95
