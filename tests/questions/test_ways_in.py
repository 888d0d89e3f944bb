"""The commands and the workflow ask the same question as a `Study`."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.outdir import begin
from support.runs import planted_cohort, run, table

from prodselect import Study
from prodselect.cli.main import main

COPIES = {"name": "copies", "table": "copies.csv", "row": "BRCA1"}
QUESTION = {"adjust_for": ["G2", COPIES], "where": {"er": "negative", "age": [">= 35", "< 90"]}}
CONFIG = {
    "datasets": [{"name": "here", "table": "here.csv"}],
    "sample_sheet": "sheet.csv",
    "replication": [{"name": "other", "table": "other.csv"}],
    "gene_sets": [],
    "geo": {"offline": True},
}
SHEET = ["--sample-sheet", "sheet.csv"]


@pytest.fixture(autouse=True)
def _beside_the_files(in_tmp_path):
    (values := planted_cohort(100)).to_csv("here.csv")
    planted_cohort(seed=1).add_prefix("T").to_csv("other.csv")
    sheet = pd.DataFrame({"er": [0, 0, 0, 1] * 25, "age": range(100)}, values.columns)
    sheet.to_csv("sheet.csv", index_label="sample")
    steps = np.random.default_rng(0).integers(-2, 3, (2, 100))
    pd.DataFrame(steps, ["BRCA1", "G1"], values.columns).to_csv("copies.csv")


@pytest.mark.parametrize(
    "words",
    [
        "BRCA1 here.csv --adjust-for G2 COPIES --where er=negative age>=35 age<90",
        "--where er:negative --where age>=35 --where age<90 --adjust-for G2 COPIES BRCA1 here.csv",
        "--adjust-for G2 COPIES BRCA1 --set where.er=negative --where age=>35 age<90 here.csv",
        "BRCA1 --adjust-for G2, --adjust-for COPIES --where WHERE here.csv",
    ],
)
def test_the_flags_ask_the_same_question(words, capsys):
    long = {"COPIES": str(COPIES), "WHERE": str(QUESTION["where"])}
    assert main(["find", *SHEET, *(long.get(word, word) for word in words.split())]) == 0
    answer = Study({"here": "here.csv"}, {"here": "sheet.csv"}).find("BRCA1", **QUESTION)
    assert capsys.readouterr().out == f"{answer}\n"


@pytest.mark.parametrize(
    "where", [["er"], ["er=0,age<50"], ["er=0", "er=1"], ["{age: 40}", "age<60"]]
)
def test_a_condition_that_is_not_clear_is_refused(where, capsys):
    assert main(["find", "BRCA1", "here.csv", *SHEET, "--where", *where]) == 1
    assert "--where" in capsys.readouterr().err


def test_a_row_is_a_target_of_find_and_select_and_check_know_the_question(capsys):
    assert main(["find", "cn", "here.csv", "--table", "copies.csv", "--row", "G1"]) == 0
    assert "took G1 from copies.csv for 100 samples" in " ".join(capsys.readouterr().out.split())
    assert main(["check", "here.csv", *SHEET, "--where", "er=1"]) == 0
    assert "25 of 100 samples (er = 1)" in capsys.readouterr().out
    assert main(["select", "here.csv", "--target", "BRCA1", *SHEET, "--where", "er=0"]) == 0
    assert "in 75 samples" in capsys.readouterr().err


def test_a_changed_question_or_table_redoes_the_analysis_but_not_the_cohorts():
    config = CONFIG | QUESTION | {"outdir": "out", "targets": ["BRCA1", "G1"]}
    begin(config)
    Path("copies.csv").write_text(Path("copies.csv").read_text() + "\n")
    for stale in begin(config), begin(config | {"where": {"er": 1}}):
        assert {"across_targets", "targets/G1/answer", "targets/G1/selection", "report"} <= stale
        assert not [name for name in stale if name.startswith(("cohort/", "replication/"))]


@pytest.mark.slow
def test_the_workflow_asks_it_in_every_analysis(tmp_path):
    asked = {"targets": ["BRCA1", "G1"], "methods": ["lasso", "mixed_model"], "figures": False}
    printed = run(tmp_path, CONFIG | QUESTION | asked | {"network": {"targets": ["G1", "G2"]}})
    answers = Study(**CONFIG).find_many(asked["targets"], **QUESTION)
    written = table(tmp_path, "across_targets/combined_z").set_index("gene")
    pd.testing.assert_frame_equal(written, answers.table)
    assert table(tmp_path, "across_targets/overlap")["shared"].equals(answers.overlap["shared"])
    assert len(table(tmp_path, "BRCA1/folds")) == answers["BRCA1"].cohorts["samples"][0] == 41
    assert "G2" not in {*table(tmp_path, "BRCA1/screen")["gene"]}
    edges = table(tmp_path, "network/edges").set_index("gene")
    assert set(edges["target"]) == {"G1"}
    assert np.isclose(edges.at["BRCA1", "combined_z"], written.at["BRCA1", "G1"], atol=0.01)
    assert "adjust_for, are ignored by Lasso" in " ".join(printed.split())
    assert "copies.csv" in (tmp_path / "out/provenance.json").read_text().partition('"inputs"')[2]
