"""Standard downloads, as their sources write them, must give what their plain twins give."""

import gzip
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.forms import CLEAN, IDS, assert_same, fields, saved
from support.geo_text import annotation_text, matrix_text, soft_text

from prodselect import Study, load_genes
from prodselect.core.errors import InputError

pytestmark = pytest.mark.usefixtures("in_tmp_path")
OFFLINE = {"geo": {"offline": True}}
SERIES = {"geo_accession": "GSE1", "title": "Made up"}
ACCESSIONS = [f"GSM{900 + at}" for at in range(60)]
PATIENTS = [f"TCGA-ZZ-{1000 + at}" for at in range(60)]
GRADES = list(np.random.default_rng(0).choice(["G1", "G2", "G3"], 60))
PROBES = pd.DataFrame({"probe_set": 7900000 + np.arange(len(CLEAN)), "gene": CLEAN.index})


def written(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(gzip.compress(text.encode()) if name.endswith(".gz") else text.encode())
    return name


def decisions(table, **config):
    (cohort,) = Study({"a": table}, gene_sets=[], **OFFLINE, **config).cohorts
    return cohort.notes.decisions


@pytest.mark.parametrize(
    ("marker", "primary", "other"),
    [
        ("diagnoses.diagnosis_is_primary_disease", "true", "false"),
        ("diagnoses.classification_of_tumor", "primary", "Prior primary"),
    ],
)
def test_gdcs_sheet_gives_the_grade_of_the_primary_disease(marker, primary, other):
    grades, rows = ["'--", *GRADES[1:]], []
    for at, (patient, grade) in enumerate(zip(PATIENTS, grades, strict=True)):
        rows += [("TCGA-ZZ", patient, other, "G4", "Surgery")] * (at < 3)
        rows += [("TCGA-ZZ", patient, primary, grade, x) for x in ("Drug", "X-ray")[: 1 + (at < 2)]]
    names = ["project", "cases.submitter_id", marker, "diagnoses.grade", "treatments.type"]
    sheet = saved(pd.DataFrame(rows, columns=names), "clinical.tsv", index=False)
    table = saved(CLEAN.set_axis([f"{name}-01A" for name in PATIENTS], axis=1))
    found = fields(table, sample_sheet=sheet, **OFFLINE)
    assert list(found["diagnoses.grade"].fillna("")) == ["", *GRADES[1:]]
    assert list(found["treatments.type"][1:3]) == ["Drug; X-ray", "Drug"]


@pytest.mark.parametrize("has_samples", [False, True])
def test_cbioportals_sheets_are_read_below_their_comments(has_samples):
    samples = [f"{name}-01" for name in PATIENTS]
    columns = {"PATIENT_ID": PATIENTS, "SAMPLE_ID": samples, "GRADE": GRADES, "OS": "1:DECEASED"}
    frame = pd.DataFrame(columns).drop(columns=[] if has_samples else "SAMPLE_ID")
    about = [["Patient Identifier", "Sample ID", "Grade", "Status"], ["STRING"] * 4, ["1"] * 4]
    comments = "".join("#" + "\t".join(row[: frame.shape[1]]) + "\n" for row in about)
    sheet = written("data_clinical.txt", comments + frame.to_csv(sep="\t", index=False))
    found = fields(saved(CLEAN.set_axis(samples, axis=1)), sample_sheet=sheet, **OFFLINE)
    assert list(found["grade"]) == GRADES
    assert set(found["os"]) == {"1:DECEASED"}


@pytest.mark.parametrize("is_soft", [False, True])
@pytest.mark.parametrize(
    ("field", "spelling"),
    [
        *(("title", "{}"), ("title", "Liver, rep 1 [{}]"), ("description", "Library name: {}")),
        ("supplementary_file", None),
    ],
)
def test_a_geo_file_serves_as_the_sheet(is_soft, field, spelling):
    metadata = pd.DataFrame({"grade": GRADES, "dose": "5 mg"}, ACCESSIONS)
    metadata["platform_id"] = ["GPL1", "GPL2"] * 30
    names = list(CLEAN.columns) if spelling else [f"{name}_liver" for name in ACCESSIONS]
    metadata[field] = list(map((spelling or "{}").format, names))
    metadata = metadata[::-1]
    text = soft_text(SERIES, metadata, None, {}) if is_soft else matrix_text(SERIES, metadata)
    table = saved(CLEAN.set_axis(names, axis=1))
    found = fields(table, sample_sheet=written("GSE1.txt.gz", text), **OFFLINE)
    assert list(found["grade"][names]) == GRADES
    assert set(found["dose"]) == {"5 mg"}


def series_on(platform, is_soft=False, start=900):
    names = [f"GSM{start + at}" for at in range(60)]
    metadata = pd.DataFrame({"platform_id": platform}, names)
    values = pd.DataFrame(CLEAN.to_numpy(), PROBES["probe_set"], names)
    text = (
        soft_text(SERIES, metadata, values, {})
        if is_soft
        else matrix_text(SERIES, metadata, values)
    )
    return written(f"GSE{start}.txt", text)


@pytest.mark.parametrize("is_soft", [False, True])
def test_a_geo_file_is_read_on_the_platform_that_it_names(is_soft):
    annotation = written("GPL6244.annot", annotation_text(PROBES, "GPL6244"))
    table = series_on("GPL6244", is_soft)
    found = load_genes(table, annotation=annotation, **OFFLINE)
    assert_same(found, load_genes(saved(CLEAN.set_axis(ACCESSIONS, axis=1)), **OFFLINE))
    pinned = [d.value for d in decisions(table, annotation=annotation) if d.setting == "platform"]
    assert pinned == ["GPL6244"]


def test_another_platforms_rows_never_get_the_genes_of_the_default_one():
    with pytest.raises(InputError, match="annotation of GPL6244"):
        load_genes(series_on("GPL6244"), **OFFLINE)


def test_a_platform_that_the_config_names_is_not_overruled():
    with pytest.raises(InputError, match="no samples on GPL570, only on GPL6244"):
        load_genes(series_on("GPL6244"), platform="GPL570", **OFFLINE)


def test_two_platforms_in_one_cohort_are_warned_of():
    files = series_on("GPL1"), series_on("GPL2", start=100)
    datasets = [{"name": f"d{at}", "table": file} for at, file in enumerate(files)]
    study = Study(datasets=datasets, annotation="none", gene_sets=[], **OFFLINE)
    warnings = [str(d) for d in study.cohorts[0].notes.decisions if d.is_warning]
    assert any("joined datasets on GPL1, GPL2" in text for text in warnings)


@pytest.mark.parametrize("is_numbering", [False, True])
def test_numbers_as_an_r_frames_row_names_count_unless_a_column_names_the_rows(is_numbering):
    import rdata

    numbers = np.arange(len(CLEAN)) * 3 + 2 if is_numbering else IDS["entrez_id"].astype(int)
    labels = list(CLEAN.index) if is_numbering else [f"protein {n}" for n in numbers]
    frame = CLEAN.set_axis(pd.Index(numbers, "int32", name=None)).assign(about=labels)
    rdata.write_rds("frame.rds", frame.astype({"about": object}))
    twin = CLEAN if is_numbering else CLEAN.set_axis(numbers)
    assert_same(load_genes("frame.rds", **OFFLINE), load_genes(saved(twin), **OFFLINE))


def test_unused_rows_are_routine_and_unlisted_samples_are_not():
    sheet = pd.DataFrame({"code": [*CLEAN.columns, "spare"], "grade": [*GRADES, "G1"]})
    table, path = saved(CLEAN), saved(sheet, "sheet.tsv", index=False)
    found = [d for d in decisions(table, sample_sheet=path) if d.subject == path]
    assert [(d.value, d.is_warning) for d in found] == [("code", False), (None, False)]
    saved(sheet[1:], path, index=False)
    (warning,) = (
        d for d in decisions(table, sample_sheet=path) if d.subject == path and d.is_warning
    )
    assert f"gave no metadata to {CLEAN.columns[0]}" in str(warning)


def test_a_flat_sample_among_log_ratios_is_no_warning():
    ratios = CLEAN.sub(CLEAN.mean(axis=1), axis=0)
    ratios.iloc[:, 0] /= 20
    found = [d for d in decisions(saved(ratios)) if d.subject == "Unusual samples"]
    assert [d.is_warning for d in found] == [False]
