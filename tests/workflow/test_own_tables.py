"""A user's own small cohort, and the jobs that a second run of it needs."""

import json
import shutil

import pytest
from support.analyses import Analysis
from support.own_study import CONFIG
from support.runs import result_files, rules_run, run, table

from prodselect.runner.stages import WORK

pytestmark = pytest.mark.xdist_group("own study")  # one process, so one first run

COHORT = {"import_table", "review_cohort", "annotate_rows", "collapse_genes", "check_design"}


def test_planted_genes_are_found_and_nothing_comes_from_the_example(finished):
    genes = table(finished, "BRCA1/selected_genes").groupby("method")["gene"].agg(set)
    assert all({"G1", "G2"} <= genes[method] for method in ("lasso", "factor_adjusted"))
    config = json.loads((finished / "out/provenance.json").read_text())["config"]
    assert (config["annotation"], config["cohort"]["include"]) == (None, {})
    assert set(table(finished, "cohort/samples")["batch"]) == {"'+a", "b"}
    assert table(finished, "replication/b/samples")["included"].sum() == 40


def test_a_resumed_run_keeps_its_number_of_parts(finished):
    parts = finished.glob(f"out/{WORK}/targets/BRCA1/fits-*")
    assert sorted(path.name for path in parts) == ["fits-0of2.json", "fits-1of2.json"]
    assert "Selecting genes" in (finished / "first.txt").read_text()
    assert "Selecting genes" not in (finished / "second.txt").read_text()


def test_the_jobs_give_the_tables_of_one_process(finished, folder, monkeypatch):
    """The tests that use `Analysis` in place of the workflow rest on this."""
    monkeypatch.chdir(folder)
    shutil.rmtree("out")
    Analysis(CONFIG).write_tables()
    written = result_files(finished).items()
    assert result_files(folder) == {n: own for n, own in written if n.parts[0] == "BRCA1"}


def test_in_a_bare_copy_a_change_reruns_only_what_depends_on_it(finished, tmp_path):
    """It has neither the files' times nor Snakemake's memory."""
    folder = shutil.copytree(finished, tmp_path / "copy", copy_function=shutil.copy)
    shutil.rmtree(folder / ".snakemake")
    rules = rules_run(run(folder, CONFIG | {"criterion": "gic"}, "--dry-run"))
    assert {"select_genes", "tabulate_results", "record_provenance", "write_report"} <= rules
    assert not rules & {*COHORT, "find_answer", "screen_genes", "find_factors"}


def test_with_it_a_new_target_and_a_new_timeout_spare_the_cohort_and_the_old_target(folder):
    flags = "--dry-run", "--config", "targets=[BRCA1,g1]"
    printed = run(folder, CONFIG | {"geo": {"timeout": 5}}, *flags)
    assert {"find_answer", "select_genes", "write_report"} <= rules_run(printed)
    assert not rules_run(printed) & {*COHORT, "find_factors"}
    assert "wildcards: target=g1" in printed
    assert "wildcards: target=BRCA1" not in printed
