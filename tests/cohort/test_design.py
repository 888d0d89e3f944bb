import numpy as np
import pandas as pd
import pytest
from support.made_up_results import settings
from support.runs import ROOT, planted_cohort

from prodselect.cohort.covariates import covariate_columns
from prodselect.cohort.dependence import find_repeats
from prodselect.cohort.nearest_neighbours import find_nearest_neighbours, profiles
from prodselect.core.errors import InputError
from prodselect.sources.samples import Sample
from prodselect.storage.notes import Notes


def test_covariates_are_numbers_unless_declared_or_not_numeric():
    members = [Sample(f"S{k}", "a", {"site": str(k % 3), "er": "Pp"[k % 2]}) for k in range(9)]
    del members[0].fields["er"]
    for age, member in zip(["NA", *"12345678"], members, strict=True):
        member.fields["age"] = age

    def rank(names, categorical=()):
        run = settings(covariates=names, categorical_covariates=categorical)
        (columns,) = covariate_columns(members, run.cohort.design.covariates, Notes()).values()
        return np.linalg.matrix_rank(columns - columns.mean(axis=0))

    assert (rank(["Site"]), rank(["site"], ["site"]), rank(["er"])) == (1, 2, 1)
    assert rank(["age"]) == 2
    with pytest.raises(InputError, match="9 levels in 9 samples"):
        rank(["sample"])
    with pytest.raises(InputError, match="site: 0"):
        rank(["hospital"])


def repeats_in(values, **fields):
    members = [
        Sample(name, "a", {key: str(column[at]) for key, column in fields.items()})
        for at, name in enumerate(values)
    ]
    return find_repeats(
        members, find_nearest_neighbours(profiles(values.to_numpy().T)), None, "group"
    )[0]


def test_repeats_are_seen_in_the_values_or_in_the_sheet():
    biopsies = pd.read_csv(ROOT / "tests/data/forms/none_biopsies.tsv", sep="\t", index_col=0)
    assert repeats_in(biopsies).field == ""
    assert repeats_in(biopsies, code=np.arange(90) // 3, side=np.arange(90) % 2).field == "code"
    assert repeats_in(planted_cohort(), donor_id=np.arange(40) // 2).field == "donor_id"


def test_different_peoples_tumours_are_no_repeats():
    tumours = pd.read_csv(ROOT / "resources/example/GSE7390.tsv.gz", sep="\t", index_col=0)[::11]
    assert repeats_in(tumours, patient=range(198), case=np.arange(198) % 2) is None
    assert not any(repeats_in(planted_cohort(20, 30, seed)) for seed in range(30))
