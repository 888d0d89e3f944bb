from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from support.analyses import Analysis
from support.tumours import tumours

from prodselect import Study
from prodselect.cli.main import main

FLAGS = ["--sample-sheet", "a_sheet.csv", "--sample-sheet", "b_sheet.csv", "--covariates", "batch"]


@pytest.fixture(autouse=True)
def files(in_tmp_path):
    first, second = tumours(1, 60, 300), tumours(2, 50, 300)
    (2**first).round(2).to_csv("a.csv")  # linear, with a row for each sample
    second.T.round(3).to_csv("b.tsv", sep="\t")
    for name, frame in ("a", first), ("b", second):
        n = len(frame)
        sheet = {"batch": ["p", "q"] * (n // 2), "age": [None, *(f"{k} y" for k in range(1, n))]}
        sheet["stage"] = ["Tis", *np.resize(["I", "IIA"], n - 1)]
        pd.DataFrame(sheet, frame.index).to_csv(f"{name}_sheet.csv")


def test_it_shows_each_cohorts_reading_and_fields_and_writes_nothing(capsys):
    before = set(Path().iterdir())
    assert main(["check", "a.csv", "b.tsv", *FLAGS]) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert said.startswith("a: 60 samples; 300 human genes; taken as linear values")
    assert "b: 50 samples; 300 human genes; taken as log2 values" in said
    assert said.count("adjusted for batch.") == 2
    assert "age: numbers, 1 to 59 years; 1 missing" in said
    assert "stage: grades, i (30), iia (29); not understood: tis (1)" in said
    assert said.endswith("No warning.")
    assert set(Path().iterdir()) == before


def test_the_saved_config_has_the_guesses_and_gives_the_same_answer(capsys):
    assert main(["check", "a.csv", "b.tsv", *FLAGS, "--save", "study.yaml"]) == 0
    config = yaml.safe_load(Path("study.yaml").read_text())
    (first,), (second,) = config["datasets"], config["replication"]
    assert (first["scale"], first["format"]["samples_in"]) == ("linear", "rows")
    assert (second["scale"], second["covariates"]) == ("log2", ["batch"])
    sheets = {"a": "a_sheet.csv", "b": "b_sheet.csv"}
    expected = Study({"a": "a.csv", "b": "b.tsv"}, sheets, covariates=["batch"]).find("BRCA1")
    pd.testing.assert_frame_equal(Analysis(config).answers["BRCA1"].genes, expected.genes)

    assert main(["check", "--configfile", "study.yaml", "--save", "again.yaml"]) == 0
    assert yaml.safe_load(Path("again.yaml").read_text()) == config
    assert main(["check", "a.csv", "--save", "study.yaml"]) == 1
    assert "study.yaml exists already" in capsys.readouterr().err
    assert yaml.safe_load(Path("study.yaml").read_text()) == config


def test_a_summary_and_a_page_begin_with_the_reading():
    study = Study({"a": "a.csv", "b": "b.tsv"}, {"a": "a_sheet.csv"}, gene_sets=[])
    answer = study.find({"name": "late", "field": "stage", "level": "II"})
    first, rest = " ".join(str(answer).split()).split(" b: ", 1)
    assert first.startswith(str(study)[:60])
    assert "read stage as iia (29) against i (30); left out tis (1)" in first
    assert "left out, because it has no field stage. Warning: Left out b" in rest
    answer.to_html("page.html")
    page = Path("page.html").read_text()
    assert page.index(first) < page.index("Left out b") < page.index('id="answer"')


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"targets": [{"name": "old", "field": "age"}]}, "read age as numbers from 1 to 59 years"),
        ({"targets": [{"name": "old", "field": "aeg"}]}, "has a value in the field 'aeg'"),
        ({"samples": "a_sheet.csv"}, "In mine.yaml: unknown key 'samples'"),
    ],
)
def test_a_configs_targets_and_keys_are_checked(changes, said, capsys):
    config = {"datasets": [{"name": "a", "table": "a.csv"}], "sample_sheet": "a_sheet.csv"}
    Path("mine.yaml").write_text(yaml.safe_dump(config | changes))
    main(["check", "--configfile", "mine.yaml"])
    assert said in "".join(capsys.readouterr())


def test_the_simulations_have_nothing_to_check(capsys):
    assert main(["check", "--configfile", "config/simulations.yaml"]) == 1
    assert "read no file" in capsys.readouterr().err


def test_the_reading_says_when_values_were_converted():
    cycles = (35 - tumours(3, 30, 40)).T.add_suffix(" Ct", axis=1)
    cycles.to_csv("pcr.csv")
    assert "PCR cycles, and negated them" in " ".join(str(Study({"a": "pcr.csv"})).split())[:150]
