import logging
from pathlib import Path

import pytest

from prodselect.runner.display import ProgressDisplay


def record(text="", level=logging.INFO, **facts):
    return logging.makeLogRecord({"msg": text, "levelno": level, **facts})


@pytest.fixture
def display(in_tmp_path):
    Path(".snakemake").mkdir()
    display = ProgressDisplay(list, str, str)
    display.filter(record(event="workflow_started"))
    yield display
    display.close()


def test_an_error_that_it_does_not_know_is_shown(display):
    assert display.filter(record("The disk is on fire", logging.ERROR))
    assert display.filter(record(event="job_error", jobid=1, log=[]))
    assert not display.explain_failure()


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
    assert display.filter(record(text, logging.ERROR)) == is_shown


def test_a_job_of_no_phase_that_left_no_word_ends_in_what_snakemake_said(display, capsys):
    facts = {"jobid": 1, "rule_name": "new", "indent": False, "log": ["new.log"]}
    assert not display.filter(record(event="job_info", **facts))
    assert not display.filter(record(event="job_error", rule_msg="node 7 is gone", **facts))
    assert display.explain_failure()
    assert "Error: node 7 is gone\nLog: new.log" in capsys.readouterr().err


def test_a_job_that_the_system_killed_is_named_with_its_signal(display, capsys):
    display.filter(record("CalledProcessError: Command 'x' died with <Signals.SIGKILL: 9>."))
    display.filter(record(event="job_error", jobid=1, log=["a.log"]))
    display.explain_failure()
    assert "SIGKILL" in capsys.readouterr().err


def test_after_a_fault_of_its_own_it_hides_nothing(display, capsys):
    assert not display.filter(record("Select jobs to execute..."))
    assert display.filter(record(event="job_info", renamed_field=1))
    assert display.filter(record("Select jobs to execute..."))
    assert "plain output follows" in capsys.readouterr().err
    assert not display.explain_failure()
