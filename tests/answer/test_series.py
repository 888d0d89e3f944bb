"""Sharding a split cohort, or keeping it on disk, must change no answer."""

import mmap
from io import BytesIO
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest
from support.tumours import tumours

from prodselect import Study
from prodselect.answer.cohort_set import CohortSet
from prodselect.answer.decompositions import load_decompositions, save_decompositions
from prodselect.answer.scan import shared_model
from prodselect.pipeline.answer import find_answer
from prodselect.regression import large_arrays
from prodselect.targets.registry import target_of

TARGETS = ["BRCA1", {"name": "age", "field": "age"}]


@pytest.fixture(scope="module")
def study():
    values = pd.concat([tumours(seed, 60, 100, effect=2) for seed in range(5)])
    sheet = pd.DataFrame({"series": np.arange(300) // 60, "age": values["DTL"].round()})
    return Study({"a": values}, {"a": sheet}, split_by="series")


@pytest.fixture(scope="module")
def used(study):
    """The cohorts after an answer, and that answer."""
    cohorts = CohortSet(study.cohorts, study.settings.answer)
    return cohorts, find_answer(target_of("BRCA1"), cohorts)


@pytest.fixture
def fresh(study, used):
    def cohort_set():
        cohorts = CohortSet(study.cohorts, study.settings.answer)
        cohorts.restored_sets = used[0].gene_sets  # which are slow to read
        return cohorts

    return cohort_set


def assert_same(found, expected):
    for table in ("genes", "evidence", "gene_sets", "cohorts"):
        pd.testing.assert_frame_equal(getattr(found, table), getattr(expected, table))


def saved(cohorts, *shard):
    with ZipFile(file := BytesIO(), "w") as archive:
        save_decompositions(cohorts, archive, *shard)
    return ZipFile(file)


@pytest.mark.parametrize("shards", [1, 3, 6])
def test_the_number_of_jobs_changes_nothing(fresh, used, shards):
    archives = (saved(fresh(), shard, shards) for shard in range(shards))
    cohorts = load_decompositions(fresh(), archives)
    assert cohorts.agreement == used[0].agreement
    assert all(agreement.tested for agreement in cohorts.agreement)
    assert_same(find_answer(target_of("BRCA1"), cohorts), used[1])


def test_large_decompositions_are_loaded_into_mapped_memory(fresh, used, monkeypatch):
    monkeypatch.setattr(large_arrays, "LARGE", 200_000)
    monkeypatch.setattr(large_arrays, "SMALL", 1000)
    cohorts = load_decompositions(fresh(), [saved(used[0])])
    for part in cohorts.parts:
        assert isinstance(shared_model(part, True).arrays()["squares"].base, mmap.mmap)
    assert_same(find_answer(target_of("BRCA1"), cohorts), used[1])


@pytest.mark.parametrize("target", TARGETS)
def test_memory_mapped_matrices_give_the_same_answer(fresh, used, target, monkeypatch):
    expected = find_answer(target_of(target), used[0])
    monkeypatch.setattr(large_arrays, "LARGE", 200_000)
    monkeypatch.setattr(large_arrays, "SMALL", 1000)
    cohorts = fresh()
    assert not any(part.matrix.values.flags.owndata for part in cohorts.parts)
    assert_same(find_answer(target_of(target), cohorts), expected)


def test_shortening_a_tall_stack_keeps_the_probabilities(used, monkeypatch):
    shortened = used[1].genes["combined_probability"]
    monkeypatch.setattr("prodselect.regression.mixed.stack.TALL", np.inf)
    whole = find_answer(target_of("BRCA1"), used[0]).genes["combined_probability"]
    assert not shortened.equals(whole)
    np.testing.assert_allclose(shortened, whole, atol=0.02)
