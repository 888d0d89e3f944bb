"""A user's own small cohort, and the jobs that a second run of it needs."""

import json
import shutil

import pytest
from support.analyses import Analysis
from support.own_study import CONFIG
from support.runs import module_command, output_of, result_files, rules_run, run, table

from prodselect.runner.lock import locked
from prodselect.runner.outputs import WORK
from prodselect.sources.incomplete import mark_incomplete

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("own study")]

COHORT = {"import_table", "review_cohort", "annotate_rows", "collapse_genes", "check_design"}


def test_planted_genes_are_found_and_nothing_comes_from_the_example(finished):
    genes = table(finished, "BRCA1/selected_genes").groupby("method")["gene"].agg(set)
    assert all({"G1", "G2"} <= genes[method] for method in ("lasso", "factor_adjusted"))
    config = json.loads((finished / "out/provenance.json").read_text())["config"]
    assert (config["annotation"], config["cohort"]["include"]) == (None, {})
    assert set(table(finished, "cohort/samples")["batch"]) == {"'+a", "b"}
    assert table(finished, "replication/b/samples")["included"].sum() == 40


def test_a_resumed_run_keeps_its_number_of_shards(finished):
    shards = finished.glob(f"out/{WORK}/targets/BRCA1/selection/*")
    assert sorted(path.name for path in shards) == ["0of2.json", "1of2.json"]
    assert "Selecting genes" in (finished / "first.txt").read_text()
    assert "Selecting genes" not in (finished / "second.txt").read_text()


def test_the_jobs_give_the_tables_of_one_process(finished, folder, monkeypatch):
    """The tests that use `Analysis` in place of the workflow rest on this."""
    monkeypatch.chdir(folder)
    shutil.rmtree("out")
    Analysis(CONFIG).write_tables()
    written = result_files(finished).items()
    assert result_files(folder) == {n: text for n, text in written if n.parts[0] == "BRCA1"}


def test_without_snakemakes_memory_a_change_reruns_only_what_depends_on_it(folder):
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


def test_every_file_of_a_run_is_a_declared_output_or_the_folders_own_record(folder):
    listed = run(folder, CONFIG, "--summary").splitlines()
    declared = {folder / line.partition("\t")[0] for line in listed}
    records = ("logs", "work/lock", "work/written", "work/manifest.json", f"{WORK}/settings")
    declared |= {folder / "out" / name for name in records}
    files = [path for path in (folder / "out").rglob("*") if path.is_file()]
    assert [path for path in files if not declared & {path, *path.parents}] == []


def test_the_released_rule_names_are_there(folder):
    names = (
        "all annotate_rows annotate_rows_b answer_many assemble_cohort await_many check_design "
        "cohort collapse_genes convert_references default download_arrays draw_cohort draw_target "
        "fetch_references find_answer find_factors finish_batch import_cel_files import_geo "
        "import_table import_table_b network normalize_arrays prepare_outdir prepare_replication_b "
        "read_sheet record_provenance review_cohort review_cohort_b scan_series screen_genes "
        "select_genes tabulate_results write_report"
    )
    assert set(names.split()) <= set(run(folder, CONFIG, "--list-rules").split())


def test_a_clusters_job_renews_no_stage(folder):
    job = [
        "--target-jobs",
        "tabulate_results:target=BRCA1",
        "--mode",
        "remote",
        "--force",
        "--dry-run",
    ]
    assert "since the run began" in run(folder, CONFIG | {"seed": 2}, *job, succeeds=False)
    mark_incomplete(folder / "out" / WORK / "cohort/review/0")
    assert rules_run(run(folder, CONFIG, *job)) == {"tabulate_results"}


def test_the_lock_holds_without_handlers_but_only_against_runs(folder):
    with locked(folder / "out"):
        assert "Another run" in run(folder, CONFIG, "--no-hooks", succeeds=False)
        module = module_command(folder, CONFIG, "prod_all")
        assert "Another run" in output_of(module, folder, succeeds=False)
        assert "report.html" in output_of([*module, "--summary"], folder)
