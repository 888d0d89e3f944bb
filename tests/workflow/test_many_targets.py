"""Many targets in a cohort that is split into series, which both get jobs that they share."""

import shutil

import pandas as pd
import pytest
from support.analyses import Analysis
from support.runs import planted_cohort, result_files, rules_run, run

pytestmark = pytest.mark.xdist_group("many targets")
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
    tables = {n: own for n, own in written if n.parts[0] in TARGETS and n.suffix == ".tsv"}
    assert result_files(tmp_path) == tables


def test_the_report_is_an_index_of_the_targets_pages(finished):
    index = (finished / "out/report.html").read_text()
    assert all(f'href="{name}/report.html"' in index for name in TARGETS)
    assert "Partners: G" in index
    assert "set figures to true" in index
    page = (finished / "out/BRCA1/report.html").read_text()
    assert "BRCA1 has 2 partners" in page
    assert 'href="../report.html#methods"' in page
    assert "The paper's comparison</h2>" in page


def test_one_more_target_gets_jobs_of_its_own_and_spares_the_others(finished):
    printed = run(finished, CONFIG | {"targets": ["G20", *TARGETS]}, "--dry-run")
    assert {"find_answer", "select_genes"} <= rules_run(printed)
    assert not rules_run(printed) & {"answer_many", "scan_series"}
    assert "wildcards: target=BRCA1" not in printed


def test_the_network_is_planned_before_the_shared_jobs_end(finished):
    printed = run(finished, CONFIG | {"gene_sets": [], "network": {}}, "--dry-run")
    assert {"answer_many", "plan_network", "write_network"} <= rules_run(printed)
