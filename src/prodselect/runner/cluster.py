"""Checking a cluster's own settings, and passing on its reasons for a job's failure."""

import re
import subprocess
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from prodselect.core.errors import InputError
from prodselect.runner.jobs import ERROR_MARK, cause_in

LONGEST_POLL = 180  # seconds that Snakemake may wait between two questions to squeue
_REFUSAL = re.compile(r"sbatch: error: .*?(?='?\.?$)|(?<=with exception: )(?s:.*)", re.MULTILINE)
_BUSY = re.compile(r"Socket timed out|Unable to contact|temporarily|MaxSubmit", re.IGNORECASE)
_STATE = re.compile(r"SLURM status is: '(\w+)'")
_OF_SLURM = re.compile(r"^(?:\[\S+\] |slurmstepd\S*: |srun: )error: (.*)", re.MULTILINE)
# What a job can run out of: the signs of that, the resource to raise, and its unit.
_LIMITS = {
    "memory": (r"OUT_OF_MEMORY|oom[-_]kill|Out Of Memory|exceeded memory limit", "mem_mb", "MB"),
    "time": (r"TIMEOUT|DUE TO TIME LIMIT", "runtime", "min"),
}


def check_job_age() -> None:
    """A job that squeue has forgotten counts as running for ever. No answer is no objection."""
    try:
        words = ["scontrol", "show", "config"]
        shown = subprocess.run(words, capture_output=True, text=True, timeout=20).stdout
    except (OSError, subprocess.TimeoutExpired):
        return
    found = re.search(r"^MinJobAge\s*=\s*(\d+)", shown, re.MULTILINE)
    if found and 0 < int(found[1]) <= LONGEST_POLL:  # 0 means that jobs are never forgotten
        raise InputError(
            f"This cluster forgets a finished job after {found[1]} seconds (MinJobAge), so the run "
            "could wait for ever. Add --slurm-status-command sacct if the cluster keeps accounts, "
            f"or ask its administrators for a MinJobAge above {LONGEST_POLL}."
        )


def explain_failures_of(executor: Any) -> None:
    """Have this class of executors write its reasons to the jobs' logs, and retry no refusal.

    A logger could not do it: Snakemake logs no reason for a group of jobs.
    """
    report = executor.report_job_error

    def explain_and_report(self: Any, job_info: Any, msg: str | None = None, **facts: Any) -> Any:
        with suppress(Exception):  # whatever happens, Snakemake must hear of the failure
            _explain(job_info.job, msg or "", facts.get("aux_logs") or ())
        return report(self, job_info, msg, **facts)

    executor.report_job_error = explain_and_report
    if hasattr(executor, "_report_job_error_threadsafe"):
        _report_lost_submissions(executor)


def _report_lost_submissions(executor: Any) -> None:
    """The Slurm plugin trips over a group that it cannot submit, and would wait for it for ever."""
    submit = executor.run_job

    def submit_or_report(self: Any, job: Any) -> None:
        try:
            submit(self, job)
        except Exception as error:
            message = f"Job submission failed with exception: {error.__context__ or error}"
            job_info = SimpleNamespace(job=job, external_jobid=None, aux=None)
            self._report_job_error_threadsafe(job_info, message)

    executor.run_job = submit_or_report


def _explain(job: Any, message: str, slurm_logs: Iterable[str | None]) -> None:
    members = list(job.jobs) if job.is_group() else [job]
    rules = sorted({member.name for member in members if member.log})
    logs = sorted(Path(log) for member in members for log in member.log)
    if refusal := " ".join(" ".join(_REFUSAL.findall(message)).split()):
        if not _BUSY.search(refusal):
            job.attempt = job.restart_times + 1
        cause = (
            f'Slurm refused a job: "{refusal}". Correct slurm_partition or slurm_account under '
            "--default-resources, or ask for less with --set-resources."
        )
    else:
        places = [Path(log) for log in slurm_logs if log]
        cause = _ending(
            message, places, rules, dict(job.resources.items()), any(map(cause_in, logs))
        )
    for log in logs[:1] if cause else ():
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("a", encoding="utf-8") as stream:
            print(f"\n{ERROR_MARK}{cause}", file=stream)


def _ending(
    message: str, logs: Sequence[Path], rules: Sequence[str], asked: dict[str, Any], has_cause: bool
) -> str:
    """Why a job that Slurm had taken ended. It is empty if the job has said so itself."""
    text = "".join(log.read_text("utf-8", "replace") for log in logs if log.exists())
    said = [*_STATE.findall(message), *dict.fromkeys(_OF_SLURM.findall(text))] or [message]
    words = "; ".join(line.strip(" *") for line in said[:4])
    where = "".join(f" Its own log is {log}." for log in logs)
    for limit, (signs, resource, unit) in _LIMITS.items():
        if re.search(signs, " ".join(said)):
            amount = asked[resource]
            flags = " ".join(f"{rule}:{resource}={2 * amount}" for rule in rules)
            return (
                f'A job ran out of {limit}, with {amount} {unit}. Slurm says: "{words}". Give it '
                f"more, as with --set-resources {flags}"
            )
    return "" if has_cause else f'A job failed, and the cluster says: "{words}".{where}'
