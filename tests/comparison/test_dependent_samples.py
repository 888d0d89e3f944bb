import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.analyses import Analysis, analysed
from support.made_up_results import settings
from support.runs import ROOT, planted_cohort

from prodselect.cohort.design import Design
from prodselect.comparison.judgement import judge
from prodselect.comparison.resampling import draw_resamples
from prodselect.core.errors import InputError
from prodselect.regression import tuning

FORMS = ROOT / "tests/data/forms"
METHODS = {"methods": ["lasso", "factor_adjusted", "mixed_model"]}


@given(st.lists(st.integers(1, 4), min_size=10, max_size=30), st.integers(0, 99))
def test_no_subset_splits_a_group(sizes, seed):
    groups = np.random.default_rng(seed).permutation(np.repeat(range(len(sizes)), sizes))
    resampling = settings(seed=seed, resampling={"subsamples": 5}).resampling
    for subset in draw_resamples(groups.size, resampling, groups).shard(1, 1):
        assert 0 < subset.rows.size < groups.size
        assert not set(groups[subset.rows]) & set(np.delete(groups, subset.rows))


def test_tuning_folds_keep_groups_together(monkeypatch):
    seen, assign = [], tuning.assign_folds

    def recorded(n, count, generator, groups=None):
        seen.append((groups, assign(n, count, generator, groups)))
        return seen[-1][1]

    monkeypatch.setattr(tuning, "assign_folds", recorded)
    design = Design(np.empty((40, 0)), groups=np.arange(40) // 2)
    analysed(planted_cohort(), ["lasso", "adaptive_lasso"], design=design, criterion="cv")
    assert seen
    assert all((folds[::2] == folds[1::2]).all() for _, folds in seen)


def test_too_few_groups_are_explained():
    with pytest.raises(InputError, match="makes 2 groups"):
        draw_resamples(40, settings(resampling={"group": "site"}).resampling, np.arange(40) % 2)


def assert_no_finding(analysis):
    judged, text = judge(analysis.comparisons["BRCA1"]), analysis.said()
    assert (judged.stable, judged.gains) == ([], {})
    assert "stable gene" not in text
    assert "less error" not in text
    assert "<td>by " not in text
    return text


@pytest.mark.parametrize("group", [None, "Patient"])
@pytest.mark.usefixtures("in_tmp_path")
def test_biopsies_of_the_same_patients_give_no_finding(group):
    config = METHODS | {
        "datasets": [{"name": "a", "table": str(FORMS / "none_biopsies.tsv")}],
        "sample_sheet": str(FORMS / "none_biopsies.samples.tsv"),
        "resampling": {"subsamples": 3, "group": group},
    }
    analysis = Analysis(config)
    assert_no_finding(analysis)
    result = analysis.comparisons["BRCA1"]
    assert not any(error.beats_mean for error in (*result.methods, result.all_genes))
    assert (result.repeats is None) == result.is_grouped == bool(group)
    patients = {sample.name: sample.value("patient") for sample in analysis.cohorts[0].members}
    assert (pd.Series(result.folds).groupby(patients).nunique().max() == 1) == bool(group)


@pytest.mark.usefixtures("in_tmp_path")
def test_two_batches_of_noise_give_no_finding():
    datasets = [{"name": name, "table": str(FORMS / f"none_batch_{name}.tsv")} for name in "ab"]
    text = assert_no_finding(Analysis(METHODS | {"datasets": datasets}))
    assert "variance goes with the samples' dataset" in text


def test_a_sample_without_the_target_is_in_no_fold():
    datasets = [{"name": "a", "table": str(FORMS / "target_with_gaps.tsv")}]
    result = Analysis(METHODS | {"datasets": datasets, "targets": "RNF53"}).comparisons["RNF53"]
    assert len(result.folds) == 56
    assert "S03" not in result.folds
