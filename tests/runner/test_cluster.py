import logging
import os
from types import SimpleNamespace

import pytest

from prodselect.core.errors import InputError
from prodselect.runner.cluster import check_job_age, explain_failures_of
from prodselect.runner.jobs import cause_in


@pytest.mark.parametrize("age", [0, 15, 300])
def test_a_cluster_that_forgets_jobs_too_soon_is_refused(tmp_path, monkeypatch, age):
    (tmp_path / "scontrol").write_text(f"#!/bin/sh\necho 'MinJobAge    = {age} sec'\n")
    (tmp_path / "scontrol").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    if age == 15:
        with pytest.raises(InputError, match="after 15 seconds"):
            check_job_age()
    else:
        assert check_job_age() is None


def refusal(words):
    return f"SLURM sbatch failed. The error message was 'sbatch: error: {words}'.\n sbatch call: x"


def ending(state):
    return f"SLURM-job '1' failed, SLURM status is: '{state}'. Detailed failure reason unavailable"


OVER_MEMORY = "slurmstepd-n1: error: StepId=1.batch exceeded memory limit (9 > 1), being killed"


@pytest.mark.parametrize("is_group", [False, True])
@pytest.mark.parametrize(
    ("message", "slurm_log", "own_log", "said", "is_retried"),
    [
        (refusal("invalid partition: nowhere"), "", "", ["nowhere", "slurm_partition"], False),
        (refusal("Socket timed out on send/recv"), "", "", ["Socket timed out"], True),
        (ending("TIMEOUT"), "", "", ["TIMEOUT", "10 min", "fit:runtime=20"], True),
        (ending("OUT_OF_MEMORY"), "", "", ["OUT_OF_MEMORY", "fit:mem_mb=200"], True),
        (ending("FAILED"), OVER_MEMORY, "", ["(9 > 1)", "fit:mem_mb=200"], True),
        (ending("NODE_FAIL"), "", "", ["NODE_FAIL", "slurm.log"], True),
        (ending("FAILED"), "", "Error: No such gene.", ["No such gene."], True),
        ("Words of another executor", "", "", ["Words of another executor"], True),
    ],
)
def test_the_clusters_reason_reaches_the_log(
    tmp_path, is_group, message, slurm_log, own_log, said, is_retried
):
    class Executor:
        def report_job_error(self, job_info, msg=None, **facts):
            return job_info.job.restart_times >= job_info.job.attempt

    (log := tmp_path / "fit.log").write_text(own_log)
    (tmp_path / "slurm.log").write_text(slurm_log)
    member = SimpleNamespace(name="fit", log=[log])
    job = SimpleNamespace(
        **({"jobs": [member]} if is_group else vars(member)),
        is_group=lambda: is_group,
        resources={"mem_mb": 100, "runtime": 10},
        attempt=1,
        restart_times=2,
    )
    explain_failures_of(Executor)
    logs = [str(tmp_path / "slurm.log")]
    assert (
        Executor().report_job_error(SimpleNamespace(job=job), message, aux_logs=logs) == is_retried
    )
    assert all(words in cause_in(log) for words in said)


def test_a_group_that_the_plugin_cannot_submit_fails_with_the_reason(tmp_path):
    slurm = pytest.importorskip("snakemake_executor_plugin_slurm")
    reported = []

    class Executor(slurm.Executor):
        def __init__(self):
            self._main_event_loop = None

        def __getattr__(self, name):  # the first step of a submission fails
            if name == "logger":
                return logging.getLogger()
            raise ValueError("The account is invalid. Available accounts:\nlab1")

        def report_job_error(self, job_info, msg=None):
            reported.append(job_info.job)

    member = SimpleNamespace(name="fit", log=[tmp_path / "fit.log"])
    group = SimpleNamespace(name="g", jobs=[member], is_group=lambda: True, restart_times=2)
    explain_failures_of(Executor)
    Executor().run_job(group)
    assert reported == [group]
    assert group.attempt > group.restart_times
    assert "Available accounts: lab1" in cause_in(member.log[0])
