"""What a run shows while it works, and when it fails."""

import os
import pty
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress

import pytest
from support.own_study import CONFIG
from support.runs import command, output_of, result_files, rules_run, run

from prodselect.runner.stages import WORK

pytestmark = pytest.mark.xdist_group("own study")  # one process, so one first run


def test_the_jobs_notes_are_shown(finished):
    assert "Note: Cohort: skipped quantile" in (finished / "first.txt").read_text()


def test_a_mistake_in_the_config_ends_in_a_sentence(tmp_path):
    assert "did you mean 'targets'?" in run(tmp_path, {"target": ["G1"]}, succeeds=False)


def test_a_failure_ends_with_its_cause_and_its_log(folder):
    printed = run(folder, CONFIG | {"covariates": ["hospital"]}, succeeds=False)
    cause, log = printed[printed.index("Error: ") :].rstrip().rsplit("\n", 1)
    assert cause.startswith("Error: No sample of the cohort has the covariate 'hospital'")
    assert "batch: +a (20), b (20)" in cause
    assert log == "Log: out/logs/check_design.log"
    assert cause in (folder / "out/logs/check_design.log").read_text()
    assert printed.count("Error") == 1


def test_a_failed_rerun_says_its_cause_once_and_costs_nothing(folder):
    before = result_files(folder)
    printed = run(folder, CONFIG | {"targets": ["BRAC1"]}, "--keep-going", succeeds=False)
    *_, cause, log = printed.splitlines()
    assert cause.startswith("Error: The target BRAC1 is not")
    assert log in {f"Log: out/logs/{rule}/BRAC1.log" for rule in ("screen_genes", "find_answer")}
    assert "Did you mean BRCA1" in (folder / "out/logs/screen_genes/BRAC1.log").read_text()
    assert printed.count("Error") == 1
    assert result_files(folder) == before
    assert "Nothing to be done" in run(folder, CONFIG)


def test_ctrl_c_while_snakemake_starts_ends_in_a_sentence(tmp_path):
    """It comes just as `prodselect run` becomes Snakemake."""
    code = (
        "import os, signal; from prodselect.cli.main import main; become = os.execv\n"
        "os.execv = lambda *words: (signal.raise_signal(signal.SIGINT), become(*words))\n"
        "main(['run'])"
    )
    assert "The run was stopped" in output_of([sys.executable, "-c", code], tmp_path, False)


def test_a_copy_without_times_has_nothing_to_do_and_repeats_the_answer(finished, tmp_path):
    options = {"copy_function": shutil.copy, "ignore": shutil.ignore_patterns(".snakemake")}
    folder = shutil.copytree(finished, tmp_path / "copy", **options)
    summary, again = (folder / "out" / WORK / "summary.txt").read_text(), run(folder, CONFIG)
    assert "Nothing to be done" in again
    assert "BRCA1" in summary
    assert summary in again
    assert summary in (folder / "second.txt").read_text()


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
