"""Normal tissue among tumours, and tumours that were measured twice."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.forms import CLEAN, FORMS, fields, saved
from support.runs import ROOT

from prodselect import Study
from prodselect.cohort.nearest_neighbours import find_nearest_neighbours, profiles

pytestmark = pytest.mark.usefixtures("in_tmp_path")
WITH_NORMALS = {name: FORMS / f"none_with_normals_{name}.tsv.gz" for name in "ab"}


def test_normal_tissue_gets_no_gene_confirmed():
    study = Study(WITH_NORMALS, gene_sets=[])
    layers = study.find("BRCA1").layers
    assert not [*layers.partners, *layers.neighbours, *layers.broad]
    assert sum("270 tumour" in text and "30 normal" in text for text in study.decisions) == 2


def test_the_config_overrules_the_kinds_or_keeps_one():
    as_one = Study(WITH_NORMALS, gene_sets=[], metadata={"sample_kind": "any"})
    assert as_one.find("BRCA1").layers.broad
    only = Study(WITH_NORMALS, gene_sets=[], cohort={"include": {"sample_kind": "tumour"}})
    assert len(only.cohorts[0].members) == 270


def test_the_kind_can_itself_be_the_target():
    answer = Study(WITH_NORMALS, gene_sets=[]).find({"name": "kind", "field": "sample_kind"})
    assert "BRCA1" in answer.layers.broad


@pytest.mark.parametrize(
    ("names", "tissues", "has_kinds"),
    [
        (["P{}T", "P{}N"], ["breast", "breast"], True),
        (["a{}", "b{}"], ["Primary Tumor", "Solid Tissue Normal"], True),
        (["a{}", "b{}"], ["carcinoma", "non-tumor"], True),
        (["P{}_T_rna", "P{}_N1"], ["breast", "breast"], True),
        (["XTCGA.AA.00{}.01A", "XTCGA.AA.00{}.11A"], ["x", "y"], True),
        (["a{}", "b{}"], ["TP", "NT"], True),
        (["a{}", "b{}"], ["glioblastoma", "control"], True),
        (["a{}", "b{}"], ["TumorTissue", "NormalTissue"], True),
        (["a{}", "b{}"], ["treated tumor", "control tumor"], False),
        (["a{}", "b{}"], ["tumor", "tumor, adj. chemotherapy"], False),
        (["a{}", "b{}"], ["LumA", "Normal"], False),
        (["a{}", "b{}"], ["basal tumor", "normal-like tumor"], False),
        (["TCGA-AA-00{}-01A", "TCGA-AB-00{}-01B"], ["x", "y"], False),
    ],
)
def test_kinds_are_read_from_names_and_fields(names, tissues, has_kinds):
    samples = [name.format(k) for k in range(10, 40) for name in names]
    sheet = saved(pd.DataFrame({"sample": samples, "tissue": tissues * 30}), "s.tsv", index=False)
    found = fields(saved(CLEAN, header=samples), sample_sheet=sheet).get("sample_kind", [])
    assert list(found) == ["tumour", "normal"] * 30 * has_kinds


@pytest.mark.parametrize(
    ("field", "cells", "kinds"),
    [
        ("sample type", ["LUAD", "normal lung"], ["other", "normal"]),
        ("condition", ["Tumor", "Control"], ["tumour", "normal"]),
        ("type", ["T", "N"], ["tumour", "normal"]),
        ("group", ["LUAD", "Normal"], ["other", "normal"]),
        ("condition", ["treated", "control"], []),
        ("condition", ["T", "NT"], []),
        ("group", ["T-ALL", "N-myc"], []),
        ("condition", ["tumor necrosis factor", "control"], []),
        ("karyotype", ["complex", "normal"], []),
        ("cause of death", ["cancer", "non-cancer"], []),
    ],
)
def test_a_fields_name_tells_whether_it_is_about_the_tissue(field, cells, kinds):
    sheet = saved(pd.DataFrame({"sample": CLEAN.columns, field: cells * 30}), "s.tsv", index=False)
    assert list(fields(saved(CLEAN), sample_sheet=sheet).get("sample_kind", [])) == kinds * 30


@pytest.mark.parametrize(("study", "is_added"), [("arthritis", False), ("lung cancer", True)])
def test_unnamed_kinds_are_allowed_for_only_among_tumours(study, is_added, caplog):
    sheet = pd.DataFrame({"sample": CLEAN.columns, "tissue": ["x", "healthy"] * 30, "study": study})
    found = Study(
        {"a": saved(CLEAN)}, sample_sheet=saved(sheet, "s.tsv", index=False), gene_sets=[]
    )
    assert ("sample_kind" in found.cohorts[0].design.column_names) == is_added
    assert "30 normal" in caplog.text


@pytest.mark.parametrize("factors", [0, 1, 5])
@pytest.mark.parametrize("samples", [12, 30, 100])
def test_unrelated_samples_are_not_taken_for_pairs(samples, factors):
    rng, alarms = np.random.default_rng(0), 0
    for _ in range(40):
        shared = rng.normal(size=(samples, factors)) @ rng.normal(size=(factors, 300))
        alarms += (
            find_nearest_neighbours(profiles(shared + rng.normal(size=shared.shape)))
            .are_mutual()
            .any()
        )
    assert alarms <= 1


def test_real_tumours_that_were_measured_twice_raise_a_warning(shared_data):
    annotation = str(ROOT / "resources/example/GPL96.tsv.gz")
    path = shared_data / "cohorts/Chowdary_GPL96.tsv.gz"
    assert "same patient" in str(
        Study({"a": path}, annotation=annotation, gene_sets=[]).find("BRCA1")
    )


@pytest.mark.parametrize("is_above", [True, False])
def test_kinds_are_read_from_a_second_header_row(is_above):
    rows = [["Tumor"] * 40 + ["Normal"] * 20, CLEAN.columns][:: 1 if is_above else -1]
    table = CLEAN.set_axis(pd.MultiIndex.from_arrays(rows), axis=1).rename_axis(None)
    assert list(fields(saved(table))["sample_kind"]) == ["tumour"] * 40 + ["normal"] * 20


def under(line, **options):
    path = Path(saved(CLEAN, **options))
    path.write_text("\t".join(line) + "\n" + path.read_text())
    return str(path)


@pytest.mark.parametrize("padding", [0, 58])
def test_a_title_of_several_cells_is_no_row_of_groups(padding):
    title = ["Table S1", "Breast tumours", "relative to adjacent normal", *[""] * padding]
    assert fields(under(title)).empty


def test_a_row_of_groups_may_lack_its_corner_as_the_header_does():
    found = fields(under(["Tumor"] * 40 + ["Normal"] * 20, index_label=False))
    assert list(found["sample_kind"]) == ["tumour"] * 40 + ["normal"] * 20


@pytest.mark.parametrize(
    ("cells", "groups"),
    [("a" + " " * 29 + "b" + " " * 29, "a" * 30 + "b" * 30), ("a" * 29 + " " + "b" * 30,) * 2],
    ids=["merged", "unknown"],
)
def test_a_blank_takes_its_neighbours_group_only_among_merged_cells(cells, groups):
    found = fields(under(["", *map(str.strip, cells)]))
    assert "".join(found["group"].fillna(" ")) == groups
