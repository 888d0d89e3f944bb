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

from prodselect.runner.outputs import WORK

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("own study")]


def test_the_jobs_notes_are_shown(finished):
    assert "values of -999 as missing" in (finished / "first.txt").read_text()


def test_a_mistake_in_the_config_ends_in_a_sentence(tmp_path):
    assert "did you mean 'targets'?" in run(tmp_path, {"target": ["G1"]}, succeeds=False)


def test_a_failure_ends_with_its_cause_and_its_log(folder):
    shutil.rmtree(folder / "out")
    printed = run(folder, CONFIG | {"covariates": ["hospital"]}, succeeds=False)
    cause, log = printed[printed.index("Error: ") :].rstrip().rsplit("\n", 1)
    assert cause.startswith("Error: No sample of the cohort has the covariate 'hospital'")
    assert "batch: +a (20), b (20)" in cause
    assert log == "Log: out/logs/check_design.log"
    assert cause in (folder / "out/logs/check_design.log").read_text()
    assert printed.count("Error") == 1


@pytest.mark.parametrize(
    ("typo", "said"),
    [
        ({"targets": ["BRAC1"]}, "Error: The target BRAC1 is not"),
        ({"covariates": ["hospital"]}, "Error: No sample of the cohort has the covariate"),
    ],
)
def test_a_typo_in_a_rerun_is_said_once_and_costs_nothing(folder, typo, said):
    before = result_files(folder)
    printed = run(folder, CONFIG | typo, "--keep-going", succeeds=False)
    assert said in printed
    assert printed.endswith("Log: out/logs/prepare_outdir.log\n")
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


def test_with_nothing_to_do_it_repeats_the_answer(folder):
    summary, again = (folder / "out" / WORK / "report/summary.txt").read_text(), run(folder, CONFIG)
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
