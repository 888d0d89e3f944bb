"""The rules' own scripts, from the paper's file to the page, with the paper's real sizes."""

import re
import runpy
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from prodselect.simulation.cells import CELL_COLUMNS, read_cells

SCRIPTS = Path(__file__).resolve().parents[2] / "scripts"


@pytest.fixture
def run_study(tmp_path, monkeypatch):
    # The real one takes over logging.
    monkeypatch.setattr("prodselect.runner.jobs.job", lambda given, _: nullcontext(given.output))

    def run(script, **parts):
        job = SimpleNamespace(**{name: SimpleNamespace(**part) for name, part in parts.items()})
        runpy.run_path(str(SCRIPTS / script), {"snakemake": job})

    def study(paper, tables, blocks, replicates, roc):
        params = {"job": {"tables": tables, "seed": 1, "replicates": replicates}}
        for block in blocks:
            run(
                "simulate_replicates.py",
                input={"paper": paper},
                output={"picks": tmp_path / block},
                params=params,
                wildcards={"block": block},
            )
        figure = tmp_path / "roc.png" if roc else []
        if roc:
            output = {"curves": tmp_path / "roc.tsv", "figure": figure}
            run("simulate_roc.py", output=output, params=params)
        output = {name: tmp_path / name for name in ("table", "second_readings", "page")}
        inputs = {"paper": paper, "picks": [tmp_path / block for block in blocks], "roc": figure}
        run("simulation_report.py", input=inputs, output=output, params=params)
        table, second = read_cells(output["table"]), read_cells(output["second_readings"])
        return table, second, output["page"].read_text(encoding="utf-8")

    return study


@pytest.fixture
def short_paper(paper, tmp_path):
    rows = paper.query("p == 200 or (table == 5 and p == 1000)")
    rows.to_csv(tmp_path / "paper.tsv", sep="\t", index=False)
    return tmp_path / "paper.tsv"


def test_two_tables_and_the_roc_figure(run_study, short_paper, tmp_path):
    table, second, page = run_study(short_paper, [1, 5], ["1-2", "3-3"], 3, roc=True)

    theirs = read_cells(short_paper).query("table in (1, 5)").reset_index(drop=True)
    assert list(table.columns[:13]) == list(theirs.columns)
    assert_frame_equal(table[CELL_COLUMNS], theirs[CELL_COLUMNS])
    assert table["paper_fpr_percent"].equals(theirs["fpr_percent"])
    assert (table["replicates"] == 3).all()

    strong = table.query("table == 1 and coef == '0.5' and tuning == 'cv'").set_index("preprocess")
    assert (strong["tpr_percent"] == 100).all()
    assert strong.loc["licm", "fpr_percent"] < strong.loc["none", "fpr_percent"]
    assert table.query("penalty == 'scad'")["tpr_percent"].min() > 90
    assert second.query("reading == 'short_path' and penalty == 'scad'")["tpr_percent"].max() < 90

    shown = pd.concat([table, second.query("reading == 'short_path'")])
    assert page.count('<td class="number ours') == len(shown)
    assert page.count('<td class="number ours agrees"') == shown["agrees"].sum()
    assert "Table 5, second reading" in page
    assert "Table 6" not in page
    assert re.findall(r'src="([^,]*),', page) == ["data:image/png;base64"]
    curves = pd.read_csv(tmp_path / "roc.tsv", sep="\t").groupby(["model", "preprocess"])
    assert curves["tpr_percent"].is_monotonic_increasing.tolist() == [True] * 6


def test_one_replicate_has_no_standard_errors(run_study, short_paper):
    table, _, page = run_study(short_paper, [7], ["1-1"], 1, roc=False)
    assert len(table) == 24
    assert table[["tpr_se", "fpr_se"]].isna().all(axis=None)
    assert "Standard errors:" not in page
    assert "<img" not in page


def test_no_tables(run_study, paper_file):
    table, second, page = run_study(paper_file, [], [], 1, roc=False)
    assert len(table) == len(second) == 0
    assert "Nothing was asked for" in page
