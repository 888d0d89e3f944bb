"""What a run shows while it works."""

import os
import pty
import signal
import subprocess
import time
from contextlib import suppress

import pytest
from support.made_up_results import settings
from support.runs import ROOT, command, planted_cohort, result_tables, rules_run, run

from prodselect.runner.workload import count_parts, is_light, target_batches

CONFIG = {"datasets": [{"name": "a", "table": "table.csv"}], "methods": ["lasso"]}


@pytest.fixture
def folder(tmp_path):
    planted_cohort().to_csv(tmp_path / "table.csv")
    return tmp_path


def test_a_failure_ends_with_its_cause_and_its_log(folder):
    printed = run(folder, CONFIG | {"targets": ["BRAC1"]}, succeeds=False)
    *_, cause, log = printed.splitlines()
    assert cause.startswith("Error: The target BRAC1 is not")
    assert log == "Log: out/logs/screen_genes/BRAC1.log"
    assert printed.count("Error") == 1
    assert "Note: Cohort: skipped quantile" in printed


def test_a_run_with_nothing_to_do_repeats_the_answer(folder):
    answer = [line for line in run(folder, CONFIG).splitlines() if "BRCA1" in line]
    again = run(folder, CONFIG)
    assert "Nothing to be done" in again
    assert [line for line in again.splitlines() if "BRCA1" in line] == answer != []


def test_ctrl_c_in_a_terminal_stops_the_bar_and_the_same_command_resumes(folder):
    config = CONFIG | {"methods": ["adaptive_lasso"], "resampling": {"subsamples": 800}}
    ours, theirs = pty.openpty()
    streams = {"stdout": theirs, "stderr": theirs, "start_new_session": True}
    with subprocess.Popen(command(folder, config), **streams) as process:
        os.close(theirs)
        shown, deadline = b"", time.time() + 300
        while b" left" not in shown.partition(b"Selecting genes")[2] and time.time() < deadline:
            shown += os.read(ours, 4096)
        os.killpg(process.pid, signal.SIGINT)
        with suppress(OSError):  # which is how a terminal says that its program has ended
            while more := os.read(ours, 4096):
                shown += more
    os.close(ours)
    assert shown.decode().rstrip().endswith("The run was stopped. The same command resumes it.")
    assert b"Traceback" not in shown
    assert b"Error" not in shown
    resumed = rules_run(run(folder, config, "--dry-run"))
    assert "select_genes" in resumed
    assert "import_table" not in resumed


def test_the_number_of_jobs_changes_no_result(folder, tmp_path_factory):
    other = tmp_path_factory.mktemp("other")
    (other / "table.csv").write_bytes((folder / "table.csv").read_bytes())
    run(folder, CONFIG)
    run(other, CONFIG, "--", *(f"out/work/v2/targets/BRCA1/outcomes-{k}of3.json" for k in range(3)))
    assert "select_genes" not in rules_run(run(other, CONFIG, "--verbose"))
    assert result_tables(other) == result_tables(folder)


def test_the_number_of_jobs_follows_the_work_and_the_executor():
    example = [{"name": "a", "table": str(ROOT / "resources/example/GSE7390.tsv.gz")}]
    small, large = settings(datasets=example), settings(datasets=[{"name": "a", "geo": "GPL96"}])
    assert (is_light(small), is_light(large)) == (True, False)
    assert (count_parts(small, 2, False), count_parts(small, 100, True)) == (2, 1)
    assert count_parts(settings(datasets=example, targets=list("ABCD")), 2, False) == 1
    assert count_parts(large, 100, True) > 10


def test_only_small_targets_share_cluster_jobs():
    example = [{"name": "a", "table": str(ROOT / "resources/example/GSE7390.tsv.gz")}]
    platform, targets = [{"name": "a", "geo": "GPL96"}], list("ABCDEF")
    batches = target_batches(settings(datasets=example, targets=targets))
    assert list(map(list, batches)) == [list("ABCD"), list("EF")]
    assert not target_batches(settings(datasets=platform, targets=targets))
    assert not target_batches(settings(datasets=example))
