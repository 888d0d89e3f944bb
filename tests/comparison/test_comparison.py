import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import subspace_angles
from sklearn.preprocessing import scale
from support.analyses import Analysis, analysed, cohort_of
from support.made_up_results import settings
from support.runs import ROOT, planted_cohort, table

from prodselect import PRODSelector
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.cohort.summary import CohortSummary
from prodselect.comparison.evaluation import outlying_samples
from prodselect.comparison.problems import preparing, store_prepared
from prodselect.comparison.resampling import check_cohort_size, draw_resamples
from prodselect.core.errors import InputError
from prodselect.methods.registry import methods_of, preparations_of
from prodselect.pipeline.comparison import compare_methods, run_comparison, select_genes
from prodselect.regression.screening import correlations_in_subsets
from prodselect.regression.spectrum import spectrum_of
from prodselect.regression.submatrix import Submatrix
from prodselect.storage.json_files import to_json
from prodselect.tables.expression import read_expression
from prodselect.targets.gene import GeneTarget


def check_size(n):
    check_cohort_size(CohortSummary(n, 9, False, [], ""), 5, 0.8)


def test_a_shuffled_target_fools_the_plain_cmse_but_not_the_nested_one():
    tumours = read_expression(ROOT / "resources/example/GSE7390.tsv.gz").values.copy()
    target = "1007_s_at"
    tumours.loc[target] = np.random.default_rng(0).permutation(tumours.loc[target])
    result, _ = analysed(tumours, ["lasso"], criterion="cv", target=target)
    (lasso,) = result.methods
    assert lasso.cmse < 0.5 * result.mean_only_cmse
    assert lasso.nested_cmse >= result.mean_only_cmse
    assert not lasso.beats_mean


def test_stability_is_the_share_of_subsamples_that_screen_and_select_a_gene():
    frame = planted_cohort(50)
    result, resamples = analysed(frame, ["lasso"], screen={"keep": 30}, subsamples=10)
    picks = []
    for subset in resamples.subsamples:
        X = frame.T.iloc[subset.rows]
        y, X = X["BRCA1"], X.drop(columns="BRCA1")
        assert y.size == 40
        kept = X[X.corrwith(y).abs().nlargest(30).index]
        picks += list(PRODSelector(None).fit(kept, y).get_feature_names_out())
    assert result.methods[0].stability == {gene: picks.count(gene) / 10 for gene in picks}
    assert result.methods[0].beats_mean


@pytest.mark.parametrize(("samples", "genes"), [(5, 200), (6, 4), (30, 12)])
def test_the_smallest_cohorts_run_every_kind_of_method(samples, genes):
    methods = [
        "licm",
        "rgz_scad",
        "rgb+mcp",
        "adaptive_lasso",
        "puffer",
        "factor_adjusted",
        "mixed_model",
    ]
    check_size(samples)
    result, _ = analysed(planted_cohort(samples, genes), methods, selector={"union": True})
    assert all(np.isfinite(m.nested_cmse) and "BRCA1" not in m.ranking for m in result.methods)
    with pytest.raises(InputError, match="5 folds need at least 5"):
        check_size(4)


@given(st.integers(0, 2**32))
def test_correlations_in_subsets_equal_numpy(seed):
    rng = np.random.default_rng(seed)
    values = rng.normal(1000, 1, (9, 20))
    values[8, 1:] = 3.3
    subsets = [1 + rng.permutation(19)[:size] for size in (5, 19)]
    correlations = correlations_in_subsets(values.T, values[2], subsets)
    for rows, found in zip(subsets, correlations, strict=True):
        np.testing.assert_allclose(found, [*np.corrcoef(values[:8, rows])[2], 0], atol=1e-9)


@pytest.mark.parametrize(("n", "tolerance"), [(60, 1e-8), (600, 1e-3)])
def test_shared_components_leave_the_target_out(n, tolerance):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(900, 5)) @ rng.normal(size=(5, n)) + 2 * rng.normal(size=(900, n))
    (correlations,) = correlations_in_subsets(values[1:].T, values[0], [np.arange(n)])
    spectrum = spectrum_of(Submatrix.of(values.T))
    expected = np.linalg.svd(scale(values[1:].T), full_matrices=False).U[:, :5]
    found = spectrum.components_without(values[0], correlations, 5)
    assert subspace_angles(found, expected).max() < tolerance
    assert subspace_angles(spectrum.vectors[:, :5], expected).max() > tolerance


def test_targets_that_share_a_kernel_are_predicted_as_they_are_alone(monkeypatch):
    rng = np.random.default_rng(0)
    frame = planted_cohort(60) + np.outer(rng.normal(size=200), rng.normal(size=60))
    shared = analysed(frame, ["mixed_model"])[0].all_genes
    monkeypatch.setattr("prodselect.comparison.problems.MOST_SHARED", 0)
    alone = analysed(frame, ["mixed_model"])[0].all_genes
    assert shared.nested_cmse == pytest.approx(alone.nested_cmse, rel=1e-9)


def test_the_prediction_from_all_genes_beats_the_mean_only_if_they_carry_the_target():
    rng = np.random.default_rng(0)
    frame = planted_cohort(60) + np.outer(rng.normal(size=200), pattern := rng.normal(size=60))
    frame.loc["BRCA1"] = pattern + 0.5 * rng.normal(size=60)
    assert analysed(frame, ["mixed_model"])[0].all_genes.beats_mean
    for _ in range(10):
        frame.loc["BRCA1"] = rng.normal(size=60)
        assert not analysed(frame, ["mixed_model"])[0].all_genes.beats_mean


@pytest.mark.parametrize(("samples", "genes"), [(20, 2000), (60, 30), (20, 30)])
def test_the_mixed_model_works_in_small_cohorts_and_panels(samples, genes):
    frame = planted_cohort(samples, genes)
    frame.loc["BRCA1"] = frame.loc["G1"] + 0.3 * planted_cohort(samples, 5, seed=1).loc["G4"]
    (found,) = analysed(frame, ["mixed_model"])[0].methods
    assert found.genes == ["G1"]
    assert found.stability["G1"] > 0.9


def test_outliers_are_the_samples_beyond_three_standard_deviations():
    values = np.tile([-1.0, 1.0], 50)
    values[[3, 8]] = 9, -12
    cohort = GeneMatrix(["G"], [f"s{k}" for k in range(100)], values[np.newaxis])
    shares = (values - values.mean()) ** 2 / (100 * values.var())
    found = outlying_samples(cohort, 0)
    assert list(found) == ["s8", "s3"]
    assert list(found.values()) == pytest.approx(shares[[8, 3]])


@pytest.fixture
def own_table(in_tmp_path):
    values = planted_cohort()
    values.loc["FLAT"] = 7.0
    values.to_csv("table.csv")
    sheet = {"sample": values.columns, "age": range(40, 80), "batch": ["+a", "b"] * 20}
    pd.DataFrame(sheet).to_csv("sheet.csv", index=False)
    return {
        "datasets": [{"name": "a", "table": "table.csv"}],
        "sample_sheet": "sheet.csv",
        "methods": ["licm", "rgz_mcp", "lasso", "trim", "factor_adjusted"],
        "covariates": ["age", "batch"],
    }


def test_a_cohort_rule_reaches_the_tables(own_table, tmp_path):
    Analysis(own_table | {"cohort": {"exclude": {"age": "^4"}}}).write_tables()
    assert len(table(tmp_path, "BRCA1/folds")) == 30


def test_a_target_keeps_the_users_spelling_and_may_select_another(own_table, tmp_path):
    Analysis(own_table | {"targets": ["BRCA1", "g1"]}).write_tables()
    assert "BRCA1" in set(table(tmp_path, "g1/selected_genes")["gene"])


def test_empty_selections_keep_every_header(own_table, tmp_path):
    analysis = Analysis(own_table | {"selector": {"max_size": 0}})
    analysis.write_tables()
    for name in ("selected_genes", "gene_correlations", "gene_r_squared"):
        rows = table(tmp_path, f"BRCA1/{name}")
        assert rows.empty
        assert len(rows.columns) >= 2
    assert table(tmp_path, "BRCA1/cmse")["cmse"].nunique() == 1
    assert "No method selected any gene for BRCA1" in analysis.said()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"targets": ["BRAC1"]}, "Did you mean BRCA1"),
        ({"targets": ["FLAT"]}, "FLAT is constant"),
        ({"cohort": {"include": {"age": "4[012]"}}}, "batch: +a (20), b (20)"),
    ],
)
def test_mistakes_end_in_a_sentence(own_table, change, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Analysis(own_table | change).write_tables()


def test_the_parts_and_the_stored_preparations_change_no_result(own_table):
    analysis = Analysis(own_table)
    selection, resampling = analysis.settings.selection, analysis.settings.resampling
    target, (first,), fits = analysis.targets["BRCA1"], analysis.cohorts, []
    prepared = preparing(first.matrix.values, preparations_of(methods_of(selection)))
    for number in range(3):
        store_prepared("part.npz", draw_resamples(40, resampling).shard(number, 3), prepared)
        fits += select_genes(target, first, selection, resampling, (number, 3), "part.npz")
    in_parts = compare_methods(target, [first], fits, selection, resampling, True)
    assert to_json(in_parts) == to_json(analysis.comparisons["BRCA1"])


def test_only_so_many_folds_keep_their_model(monkeypatch):
    frame, run = planted_cohort(30, 40), settings(methods=["mixed_model"])
    all_kept, few_kept = cohort_of(frame), cohort_of(frame)
    expected = run_comparison(GeneTarget("BRCA1"), [all_kept], run)
    monkeypatch.setattr("prodselect.comparison.problems.MOST_KEPT", 2 * frame.size)
    assert to_json(run_comparison(GeneTarget("BRCA1"), [few_kept], run)) == to_json(expected)
    assert len(few_kept._memory) == len(all_kept._memory) - 3
