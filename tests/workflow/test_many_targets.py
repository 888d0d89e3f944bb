"""Many targets in a cohort that is split into series, which both get jobs that they share."""

import shutil

import pandas as pd
import pytest
from support.analyses import Analysis
from support.runs import planted_cohort, result_files, rules_run, run

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("many targets")]
TARGETS = ["BRCA1", *(f"G{k}" for k in range(1, 10))]
CONFIG = {
    "datasets": [{"name": "a", "table": "a.csv"}],
    "sample_sheet": "sheet.csv",
    "split_by": "series",
    "targets": TARGETS,
    "methods": ["mixed_model", "factor_adjusted"],
    "figures": False,
}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder, values = tmp_path_factory.mktemp("many"), planted_cohort(90, 120)
    values.to_csv(folder / "a.csv")
    pd.DataFrame({"sample": [*values], "series": [*"xyz"] * 30}).to_csv(folder / "sheet.csv")
    run(folder, CONFIG)
    return folder


def test_shared_jobs_give_the_tables_of_one_process(finished, tmp_path, monkeypatch):
    logs = {path.name for path in (finished / "out/logs").iterdir()}
    assert {"answer_many", "scan_series"} <= logs
    assert not logs & {"find_answer", "select_genes", "tabulate_results", "draw_target"}
    shutil.copytree(finished, tmp_path, ignore=lambda *_: ["out"], dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    Analysis(CONFIG).write_tables()
    written = result_files(finished).items()
    tables = {n: text for n, text in written if n.parts[0] in TARGETS and n.suffix == ".tsv"}
    assert result_files(tmp_path) == tables


def test_the_report_is_an_index_of_the_targets_pages(finished):
    index = (finished / "out/report.html").read_text()
    assert all(f'href="{name}/report.html"' in index for name in TARGETS)
    assert "Partners: G" in index
    assert "set figures to true" in index
    page = (finished / "out/BRCA1/report.html").read_text()
    assert "BRCA1 has 2 partners" in page
    assert 'href="../report.html#methods"' in page
    assert "The paper's tables</h2>" in page


def batches_in(printed):
    return {rule for rule in rules_run(printed) if rule.startswith("answer_many_")}


def test_a_second_run_has_nothing_to_do(finished):
    assert "Nothing to be done" in run(finished, CONFIG)


def test_one_more_target_gets_jobs_of_its_own_and_spares_the_others(finished):
    printed = run(finished, CONFIG | {"targets": ["G20", *TARGETS]}, "--dry-run")
    assert {"find_answer", "select_genes"} <= rules_run(printed)
    assert "scan_series" not in rules_run(printed)
    assert not batches_in(printed)
    assert "wildcards: target=BRCA1" not in printed


def test_the_network_is_planned_beside_the_batches_which_take_the_resources_of_answer_many(
    finished,
):
    flags = "--dry-run", "--set-resources", "answer_many:mem_mb=4321", "answer_many:queue=big"
    printed = run(finished, CONFIG | {"gene_sets": [], "network": {}}, *flags)
    assert {"plan_network", "write_network"} <= rules_run(printed)
    assert len(batches_in(printed)) == printed.count(" mem_mb=4321") == 1
    assert " queue=big" in printed


def test_a_command_that_names_a_targets_own_rule_gets_its_jobs(finished):
    printed = run(finished, CONFIG | {"gene_sets": []}, "--dry-run", "--until", "find_answer")
    assert printed.count("rule find_answer:") == len(TARGETS)
    assert not batches_in(printed)


def test_the_misspelt_targets_of_a_batch_show_before_any_is_answered(finished, tmp_path):
    shutil.copytree(finished, tmp_path, ignore=lambda *_: ["out"], dirs_exist_ok=True)
    config = CONFIG | {"targets": ["BRAC1", *TARGETS, "BRAC2"], "methods": [], "split_by": None}
    printed = run(tmp_path, config, succeeds=False)
    assert "The target BRAC1" in printed
    assert "The target BRAC2" in printed
