"""`Study`: cohorts in every form, and an answer with no result files."""

import re
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.analyses import Analysis, values_of
from support.pages import Page
from support.runs import planted_cohort

from prodselect import Answer, Study, load_genes

HERE, THERE = planted_cohort(), planted_cohort(seed=1).add_prefix("T")
PLANTED = {"G1", "G2"}
plain_study = partial(Study, gene_sets=[])  # reading the bundled sets is most of a small one's cost


@pytest.fixture(autouse=True)
def _beside_two_tables(in_tmp_path):
    HERE.to_csv("here.csv")
    THERE.to_csv("there.csv")


def sheet_of(values, **fields):
    return pd.DataFrame(fields, values.columns.rename("sample"))


def test_paths_mappings_and_frames_give_one_answer_and_write_nothing():
    first, *others = (
        plain_study(cohorts).find("BRCA1")
        for cohorts in (
            {"a": "here.csv", "b": Path("there.csv")},
            {"a": {"table": "here.csv"}, "b": {"table": Path("there.csv"), "scale": "log2"}},
            {"a": HERE.T, "b": load_genes("there.csv")},
        )
    )
    assert isinstance(first, Answer)
    assert (first.genes.index.name, first.genes["confirmed"].dtype) == ("gene", bool)
    assert set(first.genes.query("confirmed").index) >= PLANTED
    assert first.genes.loc["G1", "z"] > 0 > first.genes.loc["G2", "z"]
    assert set(first.genes.index) == set(HERE.index) - {"BRCA1"}
    for other in others:
        pd.testing.assert_frame_equal(other.genes, first.genes)
    assert sorted(path.name for path in Path().iterdir()) == ["here.csv", "there.csv"]


def test_a_frame_is_taken_as_it_is_and_is_left_unchanged():
    frame = planted_cohort(12, 3000).T + np.arange(12)[:, None]
    frame.loc["copy"] = frame.loc["S0"] + np.linspace(0, 1e-3, 3000)
    given = frame.copy()
    (cohort,) = plain_study({"a": given}).cohorts
    pd.testing.assert_frame_equal(values_of(cohort).T, frame, check_like=True, check_names=False)
    pd.testing.assert_frame_equal(given, frame)


def test_a_sample_without_the_target_is_left_out_for_that_target_alone():
    frame = HERE.T
    frame.loc["S3", "BRCA1"] = np.nan
    study = plain_study({"a": frame})
    assert [study.find(gene).cohorts["samples"][0] for gene in ("BRCA1", "G1")] == [39, 40]


def test_an_answer_does_not_depend_on_the_targets_asked_before():
    study = plain_study({"a": HERE.T, "b": THERE.T})
    first = study.find("BRCA1").genes
    assert study.find("g1").genes.loc["BRCA1", "q_value"] < 0.05
    pd.testing.assert_frame_equal(study.find("BRCA1").genes, first)


def test_reading_keys_reach_every_file_and_a_cohorts_own_overrule_them():
    study = plain_study(
        {"a": "here.csv", "b": {"table": "there.csv", "scale": "log2"}}, scale="linear"
    )
    first, second = (values_of(cohort).loc[HERE.index] for cohort in study.cohorts)
    np.testing.assert_allclose(first, np.log2(HERE.clip(lower=1)))
    np.testing.assert_allclose(second, THERE)
    assert [cohort.name for cohort in study.cohorts] == ["a", "b"]
    assert any("skipped quantile" in decision for decision in study.decisions)


def test_samples_as_a_path_and_as_a_frame_are_alike():
    sheet = sheet_of(HERE, Age=np.arange(40.0, 80), arm=["x", "x", "y", None] * 10)[::-1]
    sheet.to_csv("sheet.csv")
    config = {"covariates": ["age"], "cohort": {"include": {"arm": "x"}}}
    by_path, by_frame = (
        plain_study({"a": "here.csv"}, {"a": samples}, **config) for samples in ("sheet.csv", sheet)
    )
    for study in by_path, by_frame:
        ages = [float(sample.value("age")) for sample in study.cohorts[0].members]
        assert ages == [40 + k for k in range(40) if k % 4 < 2]
    pd.testing.assert_frame_equal(by_path.find("BRCA1").genes, by_frame.find("BRCA1").genes)


@pytest.mark.parametrize("order", ["abc", "cba"])
def test_a_covariate_applies_in_every_cohort_that_has_it(order):
    values = {name: planted_cohort(seed=seed).add_prefix(name) for seed, name in enumerate(order)}
    samples = {name: sheet_of(values[name], site=["x", "y"] * 20) for name in "ab"}
    study = plain_study(
        {name: frame.T for name, frame in values.items()}, samples, covariates=["Site"]
    )
    used = {cohort.name: cohort.design.covariate_names for cohort in study.cohorts}
    assert used == {"a": ["site"], "b": ["site"], "c": []}
    assert sum("Covariate site: left out" in decision for decision in study.decisions) == 1


def test_a_shared_covariate_removes_a_gene_that_only_marks_it():
    site = np.arange(40) % 2
    cohorts = {"a": HERE.T, "b": THERE.T}
    for name, frame in cohorts.items():
        cohorts[name] = frame.assign(BRCA1=frame["G8"] + 9 * site, G9=frame["G9"] + 9 * site).drop(
            columns="G8"
        )
    samples = {name: sheet_of(frame.T, site=site) for name, frame in cohorts.items()}
    plain, adjusted = (
        plain_study(cohorts, samples, covariates=names).find("BRCA1").genes
        for names in ([], ["site"])
    )
    assert plain.loc["G9", "confirmed"]
    assert not adjusted.loc["G9", "confirmed"]


def test_the_page_stands_alone():
    Study({"a": HERE.T, "b": "there.csv"}).find("BRCA1").to_html("new/page.html")
    page = Page(Path("new/page.html").read_text("utf-8"))
    assert all(word in page.text for word in ("BRCA1", "G1", "G2", "there.csv"))
    assert "CMSE" not in page.text
    assert "img" in page.tags
    assert all(link.startswith("data:") or link[1:] in page.ids for link in page.links)


@pytest.mark.parametrize("methods", [[], ["lasso"], ["mixed_model"]], ids=str)
def test_the_methods_do_not_change_the_answer(methods):
    analysis = Analysis({"datasets": [{"name": "a", "table": "here.csv"}], "methods": methods})
    expected = Study({"a": "here.csv"}).find("BRCA1").genes
    pd.testing.assert_frame_equal(analysis.answers["BRCA1"].genes, expected)
    assert ("CMSE" in analysis.said()) == bool(methods)


ONE = {"a": "here.csv"}
MISTAKES = {
    "a bare path": (["here.csv"], {}, "Give the cohorts by name"),
    "a bare frame": ([HERE.T], {}, "Give the cohorts by name"),
    "no cohort": ([{}], {}, "Give the cohorts by name"),
    "an array": ([{"a": HERE.to_numpy()}], {}, "The cohort a is a ndarray"),
    "an absent file": ([{"a": "absent.csv"}], {}, "absent.csv, does not exist"),
    "no source": ([{"a": {"scale": "log2"}}], {}, "exactly one of table, cel and geo"),
    "a bare sheet": ([ONE, "sheet.csv"], {}, "Give samples by the names of the cohorts"),
    "a bare frame of samples": ([ONE, HERE.T], {}, "Give samples by the names of the cohorts"),
    "another's sheet": ([ONE, {"b": "sheet.csv"}], {}, "The cohorts are a."),
    "a sheet alone": ([None, {"a": "sheet.csv"}], {}, "the bundled ones"),
    "datasets too": ([ONE], {"datasets": []}, "either cohorts or datasets="),
    "a misspelt key": ([ONE], {"covariate": ["a"]}, "did you mean 'covariates'?"),
    "an unknown covariate": ([ONE], {"covariates": ["site"]}, "has the covariate 'site'"),
    "words": ([{"a": HERE.T.assign(site="x")}], {}, "columns that are not numbers: site"),
    "infinity": ([{"a": HERE.T.assign(G1=-np.inf)}], {}, "has infinite values"),
    "an empty frame": ([{"a": pd.DataFrame()}], {}, "is empty"),
    "a repeated gene": ([{"a": HERE.T.rename(columns={"G2": "G1"})}], {}, "names G1 twice"),
    "a repeated sample": ([{"a": HERE.T.rename({"S2": "S1"})}], {}, "names S1 twice"),
}


@pytest.mark.parametrize(("arguments", "config", "message"), MISTAKES.values(), ids=MISTAKES)
def test_bad_arguments_are_explained(arguments, config, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        Study(*arguments, **config)


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ("BRAC1", "Did you mean BRCA1"),
        ("S1", "A sample has that name"),
        ("../x", "without slashes"),
        ({"name": "x", "over": "G1"}, "fit no kind of target"),
    ],
)
def test_a_bad_target_is_explained(target, message):
    with pytest.raises(ValueError, match=message):
        plain_study(ONE).find(target)


@pytest.mark.parametrize("key", ["replication", "covariates", "methods", "outdir", "scales"])
def test_load_genes_refuses_a_key_that_it_would_not_use(key):
    with pytest.raises(ValueError, match=f"load_genes does not use {key}"):
        load_genes("here.csv", scale="log2", **{key: []})
