import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.analyses import analysed, plain_design
from support.made_up_results import settings
from support.runs import ROOT, planted_cohort

from prodselect.cohort.dependence import find_repeats
from prodselect.cohort.likeness import find_partners, profiles
from prodselect.comparison.resampling import draw_resamples
from prodselect.core.errors import InputError
from prodselect.regression import tuning
from prodselect.sources.samples import Sample


@given(st.lists(st.integers(1, 4), min_size=10, max_size=30), st.integers(0, 99))
def test_no_subset_splits_a_group(sizes, seed):
    groups = np.random.default_rng(seed).permutation(np.repeat(range(len(sizes)), sizes))
    resampling = settings(seed=seed, resampling={"subsamples": 5}).resampling
    for subset in draw_resamples(groups.size, resampling, groups).part(1, 1):
        assert 0 < subset.rows.size < groups.size
        assert not set(groups[subset.rows]) & set(np.delete(groups, subset.rows))


def test_tuning_folds_keep_groups_together(monkeypatch):
    seen, assign = [], tuning.assign_folds

    def recorded(n, count, generator, groups=None):
        seen.append((groups, assign(n, count, generator, groups)))
        return seen[-1][1]

    monkeypatch.setattr(tuning, "assign_folds", recorded)
    design = plain_design(40, groups=np.arange(40) // 2)
    analysed(planted_cohort(), ["lasso", "adaptive_lasso"], design=design, criterion="cv")
    assert seen
    assert all((folds[::2] == folds[1::2]).all() for _, folds in seen)


def test_too_few_groups_are_explained():
    with pytest.raises(InputError, match="makes 2 groups"):
        draw_resamples(40, settings(resampling={"group": "site"}).resampling, np.arange(40) % 2)


def repeats_in(values, **fields):
    members = [
        Sample(name, "a", {key: str(column[at]) for key, column in fields.items()})
        for at, name in enumerate(values)
    ]
    return find_repeats(members, find_partners(profiles(values.to_numpy().T)), None)


def test_repeats_are_seen_in_the_values_or_in_the_sheet():
    biopsies = pd.read_csv(ROOT / "tests/data/forms/none_biopsies.tsv", sep="\t", index_col=0)
    assert repeats_in(biopsies).field == ""
    assert repeats_in(biopsies, code=np.arange(90) // 3, side=np.arange(90) % 2).field == "code"
    assert repeats_in(planted_cohort(), donor_id=np.arange(40) // 2).field == "donor_id"


def test_different_peoples_tumours_are_no_repeats():
    tumours = pd.read_csv(ROOT / "resources/example/GSE7390.tsv.gz", sep="\t", index_col=0)[::11]
    assert repeats_in(tumours, patient=range(198), case=np.arange(198) % 2) is None
    assert not any(repeats_in(planted_cohort(20, 30, seed)) for seed in range(30))
