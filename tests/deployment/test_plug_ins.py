"""Another package's method, target and table reach the results with no change to ours."""

import json
import os
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml
from support.plug_ins import MODULES, install
from support.runs import QUICK, output_of, planted_cohort, table

from prodselect import Study
from prodselect.cli.main import main

BALANCE = {"name": "balance", "over": "G1", "under": "G2"}  # which BRCA1 follows


@pytest.fixture
def toys(tmp_path, in_tmp_path, monkeypatch):
    planted_cohort().to_csv("matrix.csv")
    monkeypatch.syspath_prepend(install(tmp_path / "toys"))
    yield tmp_path / "toys"
    for module in MODULES:
        sys.modules.pop(module, None)


@pytest.mark.slow
def test_all_three_run_through_prodselect_run_to_the_report(toys, tmp_path):
    values = planted_cohort()
    values.loc["G1", "S3"] = None
    values.to_csv("matrix.csv")
    config = {"datasets": [{"name": "a", "table": "matrix.csv"}], "methods": ["top_two"], **QUICK}
    Path("config.yaml").write_text(yaml.safe_dump(config | {"targets": [BALANCE]}), "utf-16")
    words = [sys.executable, "-m", "prodselect", "run", "--configfile", "config.yaml"]
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([str(toys), os.environ["PYTHONPATH"]])
    }
    printed = output_of([*words, "--config", "outdir=out"], tmp_path, env=environment)
    assert {"Top", "two"} <= set(printed.split())

    selected = table(tmp_path, "balance/selected_genes")
    assert list(selected["gene"]) == list(table(tmp_path, "balance/screen")["gene"][:2])
    assert table(tmp_path, "balance/cmse").set_index("method").loc["top_two", "beats_mean"]
    report = Path("out/report.html").read_text()
    assert "<th>Top two</th>" in report
    assert "The two genes most correlated with the target were taken." in report

    genes = Study({"a": "matrix.csv"}).find(BALANCE).genes
    assert list(table(tmp_path, "balance/associations")["gene"]) == list(genes.index)
    falling = table(tmp_path, "balance/falling").set_index("gene")
    pd.testing.assert_frame_equal(falling, genes.nsmallest(5, "z")[["z"]])
    assert (
        "balance/falling.tsv" in json.loads(Path("out/work/manifest.json").read_text())["results"]
    )
    assert len(table(tmp_path, "balance/folds")) == 39
    assert "it has no value in S3" in Path("out/provenance.json").read_text()


def test_a_study_explains_the_target_by_genes_other_than_its_own(toys):
    cohorts = {name: planted_cohort(seed=seed).T for seed, name in enumerate("abc")}
    del cohorts["c"]["G2"]
    answer = Study(cohorts).find(BALANCE)
    assert set(answer.genes.index) == set(cohorts["a"]) - {"G1", "G2"}
    assert answer.genes.loc["BRCA1", "confirmed"]
    assert answer.genes.loc["BRCA1", "z"] > 0
    assert list(answer.cohorts["obstacle"]) == ["", "", "it does not measure G2"]


def test_keys_that_fit_no_kind_are_answered_with_every_kinds(toys):
    with pytest.raises(ValueError, match=r"one of these: .*\{name, over, under\}"):
        Study({"a": "matrix.csv"}).find({"name": "balance", "over": "G1"})


def test_find_writes_the_table_and_spares_a_users_file_of_that_name(toys, tmp_path, capsys):
    words = ["find", "BRCA1", "matrix.csv", "--output", "out"]
    assert main(words) == 0
    falling = table(tmp_path, "BRCA1/falling")
    assert (list(falling), len(falling), falling["gene"][0]) == (["gene", "z"], 5, "G2")
    Path("out/BRCA1/falling.tsv").write_text("mine")
    assert main(words) == 1
    assert "falling.tsv, which prodselect did not write" in capsys.readouterr().err
