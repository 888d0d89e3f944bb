"""The one answer: genes that hold in other cohorts, and none where there is only noise."""

import re

import pytest
from support.analyses import Analysis
from support.runs import ROOT, planted_cohort

from prodselect import Study

pytestmark = pytest.mark.usefixtures("in_tmp_path")

FORMS = ROOT / "tests/data/forms"


def confirmed(answer):
    return set(answer.genes.query("confirmed").index)


def test_cohorts_of_any_source_confirm_the_planted_genes_or_say_why_they_cannot(mixed_cohorts):
    analysis = Analysis(mixed_cohorts | {"methods": []})
    text = analysis.said()
    assert confirmed(analysis.answers["BRCA1"]) == {"PERLD1", "G2"}
    assert "BRCA1 has 1 partner and 1 neighbour" in text
    assert re.search(r"lacking: [^.]*left out, because it does not measure BRCA1\.", text)
    assert "Left out same, because it has fewer than 10 samples" in text


def test_a_cohort_listed_twice_counts_once_and_gaps_and_ids_reach_the_answer():
    there = planted_cohort(seed=6).rename({"BRCA1": "672", "G1": "ENSG00000051180.2"})
    there.to_csv("there.tsv", sep="\t")
    study = Study({"a": FORMS / "target_with_gaps.tsv", "b": "there.tsv", "c": "there.tsv"})
    answer = study.find("RNF53")
    text = " ".join(str(answer).split())
    assert confirmed(answer) == {"RAD51"}
    assert "Left out c, because it has fewer than 10 samples" in text
    assert re.search(r"^a: 60 samples;[^.]*; 5\d samples used\.", text)
    assert "it has no value in S03" in str(answer.decisions)


def assert_no_finding(answer):
    assert "No gene stands out for BRCA1" in str(answer)
    assert answer.genes["q_value"].min() > 0.05


@pytest.mark.parametrize("group", [None, "Patient"])
def test_biopsies_of_the_same_patients_give_no_finding(group):
    sheet = {"a": FORMS / "none_biopsies.samples.tsv"}
    study = Study({"a": FORMS / "none_biopsies.tsv"}, sheet, resampling={"group": group})
    assert_no_finding(answer := study.find("BRCA1"))
    assert ("Set resampling.group to patient" in " ".join(str(answer).split())) == (group is None)


def test_two_batches_of_noise_give_no_finding():
    datasets = [{"name": name, "table": FORMS / f"none_batch_{name}.tsv"} for name in "ab"]
    assert_no_finding(Study(datasets=datasets).find("BRCA1"))
