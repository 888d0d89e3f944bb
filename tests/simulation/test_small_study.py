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

    def study(paper, tables, blocks, replicates, roc, reading="written"):
        params = {
            "job": {"tables": tables, "seed": 1, "replicates": replicates, "reading": reading}
        }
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
    assert re.findall(r'src="([^,]*),', page) == ["data:image/svg+xml;base64"]
    curves = pd.read_csv(tmp_path / "roc.tsv", sep="\t").groupby(["model", "preprocess"])
    assert curves["tpr_percent"].is_monotonic_increasing.tolist() == [True] * 6


def test_one_replicate_has_no_standard_errors(run_study, short_paper):
    table, _, page = run_study(short_paper, [7], ["1-1"], 1, roc=False)
    assert len(table) == 24
    assert table[["tpr_se", "fpr_se"]].isna().all(axis=None)
    assert "Standard errors:" not in page
    assert "<img" not in page


def test_the_inferred_reading_is_named_and_comes_after_the_text(run_study, paper, tmp_path):
    rows = paper.query(
        "table == 5 and p == 1000 and preprocess == 'licm' or "
        "table == 6 and model == 1 and n == 250 or table == 7 and model == 2 and k == 15"
    )
    rows.to_csv(tmp_path / "paper.tsv", sep="\t", index=False)
    arguments = tmp_path / "paper.tsv", [5, 6, 7], ["1-1"], 1, False
    written, written_second, written_page = run_study(*arguments)
    inferred, second, page = run_study(*arguments, "inferred")

    assert list(inferred.columns) == [*written.columns, "reading"]
    assert set(inferred["reading"]) == {"inferred"}
    assert_frame_equal(inferred[CELL_COLUMNS], written[CELL_COLUMNS])
    as_written = second.query("reading == 'default'").drop(columns="reading")
    assert_frame_equal(as_written.reset_index(drop=True), written)

    def totals(first, second, prefix):
        kept = first.query("table != 6 and not (table == 5 and penalty in ('scad', 'mcp'))")
        changed = second.query(
            f"table == 5 and reading == '{prefix}short_path' or "
            f"table == 6 and reading == '{prefix}one_standard_error'"
        )
        assert len(kept) + len(changed) == len(rows)
        return [first["agrees"].sum(), kept["agrees"].sum() + changed["agrees"].sum()]

    def shown(page):
        counts = re.findall(rf">(\d+) of {len(rows)} ", re.search("<th>All</th>.*", page)[0])
        return list(map(int, counts))

    expected = totals(written, written_second, "") + totals(inferred, second, "inferred+")
    assert len(set(expected)) == 4
    assert (shown(written_page), shown(page)) == (expected[:2], expected)
    assert "B, C and D contradict the text" in page
    assert "follow the paper's text as written" in written_page
    assert "inferred" not in written_page.lower()


@pytest.mark.parametrize("reading", ["written", "inferred"])
def test_no_tables(run_study, paper_file, reading):
    table, second, page = run_study(paper_file, [], [], 1, False, reading)
    assert len(table) == len(second) == 0
    assert "Nothing was asked for" in page
