"""The same steps make the same cohort in memory, with spills to disk, and through files."""

import re
import tempfile
from copy import deepcopy
from dataclasses import fields
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.runs import planted_cohort

from prodselect import Study
from prodselect.cohort.cohort import Cohort
from prodselect.cohort.sheet import parse_sheet
from prodselect.core.errors import InputError
from prodselect.pipeline import cohort as steps
from prodselect.pipeline.cohort_records import Annotation, Assembly, Genes, Membership
from prodselect.regression import large_arrays
from prodselect.sources.dataset import load_datasets
from prodselect.sources.registry import SOURCES
from prodselect.storage import matrix_file
from prodselect.storage.json_files import to_json
from prodselect.storage.matrix_file import MatrixFile
from prodselect.storage.matrix_store import MatrixStore
from prodselect.study import cache
from prodselect.study.planning import plan_analysis
from prodselect.study.preparation import make_cohorts
from prodselect.tables import blocks

CONFIG = {
    "datasets": [{"name": "a", "table": "a.csv"}, {"name": "b", "table": "b.csv"}],
    "sample_sheet": "sheet.csv",
    "covariates": ["age"],
    "cohort": {"exclude": {"sample": "^S3$"}},
    "replication": [{"name": "c", "table": "c.csv", "scale": "counts"}],
    "geo": {"offline": True},
}


@pytest.fixture(autouse=True)
def _tables(in_tmp_path):
    a, b = planted_cohort(30), planted_cohort(20, seed=1).add_prefix("b")
    b.iloc[5, 2] = np.nan
    c = planted_cohort(25, seed=2).add_prefix("c").assign(again=a["S7"])
    for name, values in {"a": a, "b": b, "c": (2**c).round()}.items():
        values.to_csv(f"{name}.csv")
    pd.DataFrame({"sample": [*a, *b], "age": range(50)}).to_csv("sheet.csv", index=False)


def listed(folder="."):
    return [path.name for path in Path(folder).iterdir()]


def contents(cohort):
    return {name: to_json(value) for name, value in vars(cohort).items() if name != "_memory"}


def test_a_cohort_explains_every_field():
    names = [field.name for field in fields(Cohort) if not field.name.startswith("_")]
    names += [name for name, member in vars(Cohort).items() if isinstance(member, property)]
    assert re.findall(r"^\s*(\w+) : ", Cohort.__doc__, re.M) == names


@pytest.mark.parametrize("kept", ["off", "kept"])
def test_a_small_study_writes_no_scratch_file(kept, monkeypatch):
    monkeypatch.setenv(cache.VARIABLE, kept)
    monkeypatch.setattr(tempfile, "tempdir", "absent")  # so any temporary file is an error
    tables, before = {"a": "a.csv", "c": "c.csv"}, set(listed())
    made, again = (Study(tables, {"a": "sheet.csv"}, geo={"offline": True}) for _ in range(2))
    assert list(map(contents, again.cohorts)) == list(map(contents, made.cohorts))
    assert Study({"a": planted_cohort().T}, geo={"offline": True}).cohorts[0].members
    assert set(listed()) - before == {kept} - {"off"}
    assert [path.suffix for path in Path(kept).glob("*/*")] == [".zip"] * (kept != "off")


def test_large_matrices_are_spilled_and_leave_nothing_behind(monkeypatch):
    expected = make_cohorts(plan_analysis(CONFIG))
    assert [sample.name for sample in expected[1].samples if sample.dropped] == ["again"]
    monkeypatch.setattr(matrix_file, "MOST_IN_MEMORY", 0)
    monkeypatch.setattr(tempfile, "tempdir", str(Path("scratch").resolve()))
    with pytest.raises(FileNotFoundError, match="scratch"):
        make_cohorts(plan_analysis(CONFIG))
    Path("scratch").mkdir()
    spilled = make_cohorts(plan_analysis(CONFIG))
    assert list(map(contents, spilled)) == list(map(contents, expected))
    assert listed("scratch") == []


def test_a_store_holds_only_so_much_in_memory_and_then_uses_files(monkeypatch):
    monkeypatch.setattr(matrix_file, "MOST_IN_MEMORY", 16)
    store = MatrixStore()
    for value in range(3):
        store.add(str(value), matrix_file.SpooledMatrix("gene", ["g"], ["s"], [np.full(1, value)]))
    assert [store.get(name).load().item() for name in "012"] == [0, 1, 2]
    assert listed(store.folder) == ["2"]
    later = MatrixStore(after=store)
    later.add("3", matrix_file.SpooledMatrix("gene", ["g"], ["s"], [np.ones(1)]))
    assert listed(later.folder) == ["3"]


@pytest.mark.parametrize("samples_in", ["columns", "rows"])
def test_a_memory_mapped_table_in_small_blocks_makes_the_same_cohort(monkeypatch, samples_in):
    values = planted_cohort().rename_axis("gene")
    values.iloc[3], values.iloc[-1, -1], values.iloc[5, 2] = np.nan, np.nan, np.nan
    (values.T if samples_in == "rows" else values).to_parquet("mapped.parquet")
    dataset = {"name": "a", "table": "mapped.parquet", "format": {"samples_in": samples_in}}
    settings = plan_analysis({"datasets": [dataset], "geo": {"offline": True}})
    (expected,) = make_cohorts(settings)
    assert any("hold no value" in str(decision) for decision in expected.notes.decisions)
    monkeypatch.setattr(large_arrays, "LARGE", 0)
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 1000)
    assert contents(*make_cohorts(settings)) == contents(expected)


def test_each_steps_files_serve_the_next_wherever_they_are_moved():
    settings = plan_analysis(CONFIG)
    cohort, sheet = settings.cohort, parse_sheet(settings.cohort.sheet)

    def moved(record, name):
        record.save("unfinished")
        return Path("unfinished").rename(name)

    for entry in cohort.datasets:
        request = SOURCES["table"].request(entry, cohort, settings.geo)
        moved(steps.import_dataset(request, sheet, MatrixStore("unfinished")), entry.name)
    datasets = load_datasets("ab")
    membership = Membership.load(moved(steps.review(cohort.membership, datasets, sheet), "review"))
    annotation = steps.annotate_rows(cohort.annotation, settings.geo, membership, datasets)
    annotation = Annotation.load(moved(annotation, "annotated"))
    matrix, assembly = steps.assemble(cohort.assembly, membership, datasets)
    matrix, assembly = MatrixFile(moved(matrix, "rows")), Assembly.load(moved(assembly, "assembly"))
    matrix, genes = steps.collapse(cohort.collapse, matrix, assembly, annotation)
    matrix, genes = MatrixFile(moved(matrix, "matrix")), Genes.load(moved(genes, "genes"))
    notes = deepcopy(genes.notes)
    folder = moved(steps.check_design(cohort.design, assembly, matrix, genes), "design")
    assert contents(Cohort.load("matrix", folder)) == contents(make_cohorts(settings)[0])
    assert genes.notes == notes
    assert not any(b"unfinished" in path.read_bytes() for path in Path().glob("*/*"))
    mistyped = plan_analysis(CONFIG | {"covariates": ["aeg"], "replication": []}).cohort.design
    with pytest.raises(InputError, match="aeg"):
        steps.check_design(mistyped, assembly, matrix, genes)
