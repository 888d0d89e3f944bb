"""Sharding a split cohort, or keeping it on disk, must change no answer."""

import mmap
from dataclasses import fields, replace
from io import BytesIO
from zipfile import BadZipFile, ZipFile

import numpy as np
import pandas as pd
import pytest
from support.tumours import tumours

from prodselect import Study
from prodselect.answer.cohort_set import CohortSet
from prodselect.answer.decompositions import (
    ARCHIVE,
    archives_in,
    load_decompositions,
    save_decompositions,
)
from prodselect.answer.scan import shared_model
from prodselect.answer.stored import open_cohorts, repeated_samples
from prodselect.cohort.record import CohortRecord
from prodselect.pipeline.answer import find_answer
from prodselect.regression import large_arrays
from prodselect.storage.json_files import write_json
from prodselect.storage.matrix_file import MatrixFile, SpooledMatrix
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


@pytest.fixture
def large_archive(used, tmp_path, monkeypatch):
    monkeypatch.setattr(large_arrays, "LARGE", 200_000)
    monkeypatch.setattr(large_arrays, "SMALL", 1000)
    with ZipFile(tmp_path / ARCHIVE, "w") as archive:
        save_decompositions(used[0], archive)
    return tmp_path / ARCHIVE


def test_large_decompositions_are_mapped_from_their_file(fresh, used, large_archive):
    cohorts = load_decompositions(fresh(), archives_in([large_archive.parent]))
    for part in cohorts.parts:
        for name in "coordinates", "squares", "excess":
            array = shared_model(part, True).arrays()[name]
            assert isinstance(array.base.base.obj, mmap.mmap)
            assert array.ctypes.data % 64 == 0
    assert_same(find_answer(target_of("BRCA1"), cohorts), used[1])


def test_damage_to_a_mapped_decomposition_is_noticed(fresh, large_archive):
    content = bytearray(large_archive.read_bytes())
    content[content.index(b"3/coordinates") + 1000] ^= 1
    large_archive.write_bytes(content)
    with pytest.raises(BadZipFile, match="3/coordinates"):
        load_decompositions(fresh(), archives_in([large_archive.parent]))


@pytest.mark.parametrize(
    "asked", [{}, {"where": {"arm": "x"}}, {"where": {"arm": "x"}, "adjust_for": ["DTL"]}]
)
def test_later_jobs_leave_out_a_repeated_sample_without_searching(asked, tmp_path, monkeypatch):
    values = pd.concat([tumours(seed, 80, 100, effect=2) for seed in range(3)])
    values.iloc[201] = values.iloc[1] + np.random.default_rng(0).normal(0, 0.01, values.shape[1])
    series = np.arange(240) // 79  # the last is too small to be decomposed
    sheet = {"series": series, "arm": [*"yxxx"] * 60}
    sheets = {"a": pd.DataFrame(sheet, values.index)}
    study = Study({"a": values}, sheets, split_by="series", gene_sets=[], **asked)
    (cohort,), settings, question = study.cohorts, study.settings.answer, study.settings.question
    matrix = cohort.matrix
    SpooledMatrix("gene", matrix.genes, matrix.samples, matrix.values.T).save(tmp_path / "genes")
    CohortRecord(*(getattr(cohort, field.name) for field in fields(CohortRecord))).save(tmp_path)
    files = [tmp_path / "genes"], [tmp_path], settings
    found = repeated_samples(open_cohorts(*files, replace(question, adjust_for=())))
    write_json(tmp_path / "repeated", found)
    expected = find_answer(target_of("BRCA1"), CohortSet([cohort], settings).asked(question))

    monkeypatch.delattr("prodselect.answer.splitting.find_nearest_neighbours")
    scanned, cohorts = (open_cohorts(*files, question, [tmp_path / "repeated"]) for _ in range(2))
    archive = saved(scanned.chosen)
    monkeypatch.delattr(MatrixFile, "columns")
    load_decompositions(cohorts.chosen, [archive])
    answer = find_answer(target_of("BRCA1"), cohorts)
    assert_same(answer, expected)
    assert answer.accounts == expected.accounts
    assert any(f"did not scan {values.index[201]}" in text for text in answer.outcome_warnings)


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
