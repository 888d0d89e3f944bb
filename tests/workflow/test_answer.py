"""The one answer: genes that hold in other cohorts, and none where there is only noise."""

import pandas as pd
import pytest
from support.geo_study import Study
from support.mirror import Mirror
from support.runs import ROOT, planted_cohort, run, table

FORMS = ROOT / "tests/data/forms"
METHODS = {"methods": ["lasso", "factor_adjusted", "mixed_model"]}


def said(folder, config):
    """All that the run printed and that its page says, without line breaks."""
    printed = run(folder, config)
    return " ".join((printed + (folder / "out/report.html").read_text()).split())


def test_cohorts_of_any_source_confirm_the_planted_genes_or_say_why_they_cannot(tmp_path):
    here = planted_cohort(seed=5).rename({"G1": "PERLD1"})
    again = (2 ** here.iloc[:, :6]).add_prefix("again ").rename({"PERLD1": "PGAP3"})
    there = 2 ** planted_cohort(seed=6).rename({"G1": "PGAP3"})
    tables = {
        "here": here,
        "there": there.join(again),
        "lacking": planted_cohort(seed=7)[1:],
        "same": here,
    }
    for name, values in tables.items():
        values.to_csv(tmp_path / f"{name}.csv")
    entries = [{"name": name, "table": f"{name}.csv"} for name in tables]
    with Mirror(tmp_path / "mirror") as mirror:
        study = Study(mirror, tmp_path)
        study.publish("GSE1", range(40))
        config = study.config("GSE1")
        others = [*entries[1:], *config["datasets"]]
        text = said(tmp_path, config | METHODS | {"datasets": entries[:1], "replication": others})

    confirmed = table(tmp_path, "BRCA1/associations").query("confirmed")
    assert set(confirmed["gene"]) == {"PERLD1", "G2"}
    assert "2 genes are confirmed for BRCA1" in text
    samples = table(tmp_path, "replication/there/samples")
    assert list(samples.query("~included")["sample"]) == list(again)
    assert "lacking could not test these genes, because it does not measure BRCA1" in text
    assert "same could not test these genes, because it has fewer than 10 samples" in text
    tests = table(tmp_path, "BRCA1/replication").query("method == 'mixed_model' and replicates")
    assert tests.groupby("cohort")["gene"].agg(set).to_dict() == {
        "there": {"PERLD1", "G2"},
        "gse1": {"G2"},
    }
    arrays = pd.read_parquet(tmp_path / "out/replication/gse1/genes.parquet")
    assert arrays.shape == (200, 41)


def test_a_cohort_listed_twice_counts_once_and_gaps_and_ids_reach_the_tables(tmp_path):
    entries = [{"name": name, "table": "there.tsv"} for name in "bc"]
    there = planted_cohort(seed=6).rename({"BRCA1": "672", "G1": "ENSG00000051180.2"})
    there.to_csv(tmp_path / "there.tsv", sep="\t")
    here = {"name": "a", "table": str(FORMS / "target_with_gaps.tsv")}
    text = said(
        tmp_path, METHODS | {"datasets": [here], "replication": entries, "targets": "RNF53"}
    )
    assert table(tmp_path, "RNF53/associations").query("confirmed")["gene"].tolist() == ["RAD51"]
    assert "c could not test these genes, because it has fewer than 10 samples" in text
    assert len(table(tmp_path, "RNF53/folds")) == 56
    assert "it has no value in S03" in (tmp_path / "out/provenance.json").read_text()


def assert_no_finding(folder, text):
    assert "No gene stands out for BRCA1" in text
    assert "stable gene" not in text
    assert "less error" not in text
    assert "<td>by " not in text
    assert table(folder, "BRCA1/associations")["q_value"].min() > 0.05


@pytest.mark.parametrize("group", [None, "Patient"])
def test_biopsies_of_the_same_patients_give_no_finding(tmp_path, group):
    config = METHODS | {
        "datasets": [{"name": "a", "table": str(FORMS / "none_biopsies.tsv")}],
        "sample_sheet": str(FORMS / "none_biopsies.samples.tsv"),
        "resampling": {"subsamples": 3, "group": group},
    }
    text = said(tmp_path, config)
    assert_no_finding(tmp_path, text)
    assert not table(tmp_path, "BRCA1/cmse")["beats_mean"].any()
    assert ("Set resampling.group to patient" in text) == (group is None)
    samples = table(tmp_path, "cohort/samples").merge(table(tmp_path, "BRCA1/folds"))
    assert (samples.groupby("patient")["fold"].nunique().max() == 1) == bool(group)


def test_two_batches_of_noise_give_no_finding(tmp_path):
    datasets = [{"name": name, "table": str(FORMS / f"none_batch_{name}.tsv")} for name in "ab"]
    text = said(tmp_path, METHODS | {"datasets": datasets})
    assert_no_finding(tmp_path, text)
    assert "variance goes with the samples' dataset" in text
