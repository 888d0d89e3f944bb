import logging
from pathlib import Path
from types import SimpleNamespace

import pytest

from prodselect.runner.display import ProgressDisplay
from snakemake_logger_plugin_prodselect import LogHandler

OVER_MEMORY = "slurmstepd-n1: error: StepId=1.batch exceeded memory limit (9 > 1), being killed"


def record(text="", level=logging.INFO, **facts):
    return logging.makeLogRecord({"msg": text, "levelno": level, **facts})


@pytest.fixture
def display(in_tmp_path):
    Path(".snakemake").mkdir()
    display = ProgressDisplay("The earlier answer.")
    assert display.passes_on(record("as --lint prints it"))
    display.passes_on(record(event="workflow_started"))
    yield display
    display.close()


def start(display, rule="fit", number=1):
    resources = {"mem_mb": 100, "runtime": 10}
    facts = {"jobid": number, "rule_name": rule, "log": [f"{rule}.log"], "resources": resources}
    assert not display.passes_on(record(event="job_info", **facts))


def fail(display, message=None, rule="fit"):
    start(display, rule)
    facts = {"jobid": 1, "rule_msg": message, "log": [f"{rule}.log", "slurm.log"]}
    assert not display.passes_on(record(level=logging.ERROR, event="job_error", **facts))


def test_an_error_that_it_does_not_know_is_shown(display):
    assert display.passes_on(record("The disk is on fire", logging.ERROR))
    assert display.passes_on(record(level=logging.ERROR, event="job_error", jobid=1, log=[]))


@pytest.mark.parametrize(
    ("text", "is_shown"),
    [
        ("WorkflowError:\nUnable to test the validity of the SLURM account 'a'", True),
        ("WorkflowError:\nCould not ask squeue\nCalledProcessError: Command 'squeue'", True),
        ("WorkflowError:\nAt least one job did not complete successfully.", False),
        ("RuleException:\nCalledProcessError in file 'a.smk', line 3:", False),
    ],
)
def test_an_error_is_not_hidden_for_resembling_a_routine_one(display, text, is_shown):
    assert display.passes_on(record(text, logging.ERROR)) == is_shown


def test_a_jobs_step_and_notes_are_shown_once(display, capsys):
    Path("fit.log").write_text("Step: Fitting\nroutine\nNote: look here\n")
    for number in (1, 2):
        start(display, number=number)
        display.passes_on(record(event="job_finished", job_id=number))
    assert capsys.readouterr().err == "Fitting...\nNote: look here\n"


def test_with_nothing_to_do_it_repeats_the_answer(display, capsys):
    assert not display.passes_on(record("Nothing to be done (all files are present)."))
    display.close()
    assert capsys.readouterr().out == "The earlier answer."


def test_a_job_that_the_system_killed_is_named_with_its_signal(display, capsys):
    display.passes_on(record("CalledProcessError: Command 'x' died with <Signals.SIGKILL: 9>."))
    fail(display)
    display.close()
    assert "SIGKILL" in capsys.readouterr().err


def test_a_failure_is_forgotten_when_the_job_is_retried(display, capsys):
    fail(display)
    start(display)
    display.close()
    assert "Error" not in capsys.readouterr().err


def refusal(words):
    return f"SLURM sbatch failed. The error message was 'sbatch: error: {words}'.\n sbatch call: x"


def ending(state):
    return f"SLURM-job '1' failed, SLURM status is: '{state}'. Detailed failure reason unavailable"


@pytest.mark.parametrize(
    ("message", "slurm_log", "job_log", "said"),
    [
        (refusal("invalid partition: nowhere"), "", "", ["nowhere", "slurm_partition"]),
        (refusal("Socket timed out on send/recv"), "", "", ["Socket timed out"]),
        (ending("TIMEOUT"), "", "", ["TIMEOUT", "10 min", "fit:runtime=20"]),
        (ending("OUT_OF_MEMORY"), "", "", ["OUT_OF_MEMORY", "fit:mem_mb=200"]),
        (ending("FAILED"), OVER_MEMORY, "", ["(9 > 1)", "fit:mem_mb=200"]),
        (ending("NODE_FAIL"), "", "", ["NODE_FAIL", "slurm.log"]),
        (ending("FAILED"), "", "Error: No such gene.", ["Error: No such gene.\nLog: fit.log"]),
        ("Words of another executor", "", "", ["Words of another executor"]),
    ],
)
def test_the_clusters_reason_reaches_the_user(display, capsys, message, slurm_log, job_log, said):
    Path("fit.log").write_text(job_log)
    Path("slurm.log").write_text(slurm_log)
    fail(display, message)
    display.close()
    printed = capsys.readouterr().err
    assert all(words in printed for words in said)


def test_the_remedy_for_one_batch_serves_them_all(display, capsys):
    fail(display, ending("TIMEOUT"), "answer_many_0a1b2c3d")
    display.close()
    assert "--set-resources answer_many:runtime=20" in capsys.readouterr().err


def test_after_a_fault_of_its_own_it_hides_nothing(display, capsys):
    assert not display.passes_on(record("Select jobs to execute..."))
    assert display.passes_on(record(event="job_info", renamed_field=1))
    assert display.passes_on(record("Select jobs to execute..."))
    assert "plain output follows" in capsys.readouterr().err


@pytest.mark.parametrize("flag", [None, "dryrun", "verbose", "quiet", "debug_dag"])
def test_the_plugin_prints_plainly_without_a_display_or_leaves_it_to_snakemake(flag, capsys):
    flags = {name: name == flag for name in ("dryrun", "verbose", "quiet", "debug_dag")}
    handler = LogHandler(SimpleNamespace(**flags), None)
    handler.emit(record("Building DAG"))
    assert handler.writes_to_stream == (flag is None)
    assert capsys.readouterr().err == ("" if flag else "Building DAG\n")
