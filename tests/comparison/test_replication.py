import numpy as np
from scipy import stats
from support.analyses import Analysis, cohort_of, view_of
from support.runs import planted_cohort, table

from prodselect.cohort.design import Design
from prodselect.comparison.replication import joint_z_scores, replicate_list


def replicated(here, there, genes):
    return replicate_list(view_of(cohort_of(here)), view_of(cohort_of(there)), "b", "m", genes)


def test_joint_z_scores_are_those_of_least_squares_on_normal_scores():
    rng = np.random.default_rng(0)
    columns = rng.lognormal(size=(50, 4)) + rng.lognormal(size=(50, 1))
    scores = stats.norm.ppf((stats.rankdata(columns, axis=0) - 0.5) / 50)
    X = np.column_stack([scores[:, 1:], np.ones(50)])
    coef, (rss,), *_ = np.linalg.lstsq(X, scores[:, 0])
    t = coef / np.sqrt(rss / 46 * np.diag(np.linalg.inv(X.T @ X)))
    expected = stats.norm.ppf(stats.t.cdf(t[:3], 46))
    np.testing.assert_allclose(joint_z_scores(columns, Design.plain(50)), expected)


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


def test_each_list_is_tested_in_every_cohort_that_can_under_that_cohorts_names(
    mixed_cohorts, tmp_path
):
    analysis = Analysis(mixed_cohorts | {"methods": ["lasso", "mixed_model"]})
    analysis.write_tables()
    tests = table(tmp_path, "BRCA1/replication").query("method == 'mixed_model' and replicates")
    assert tests.groupby("cohort")["gene"].agg(set).to_dict() == {
        "there": {"PERLD1", "G2"},
        "gse1": {"G2"},
    }
    assert analysis.comparisons["BRCA1"].obstacles == {
        "there": "",
        "lacking": "it does not measure BRCA1",
        "same": "it has fewer than 10 samples of its own with a value",
        "gse1": "",
    }
