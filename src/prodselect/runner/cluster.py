"""Checking a cluster's own settings, and passing on its reasons for a job's failure."""

import re
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from prodselect.core.errors import InputError

LONGEST_POLL = 180  # seconds that Snakemake may wait between two questions to squeue
_REFUSAL = re.compile(r"sbatch: error: .*?(?='?\.?$)|(?<=with exception: )(?s:.*)", re.MULTILINE)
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


def cluster_reason(
    message: str, slurm_logs: Sequence[Path], rule: str, asked: Mapping[str, Any]
) -> str:
    """What to change, if Slurm refused a job or ended it. `message` is the executor's."""
    if refusal := " ".join(" ".join(_REFUSAL.findall(message)).split()):
        return (
            f'Slurm refused a job: "{refusal}". Correct slurm_partition or slurm_account under '
            "--default-resources, or ask for less with --set-resources."
        )
    said = _said_by_slurm(message, slurm_logs)
    for limit, (signs, resource, unit) in _LIMITS.items():
        if re.search(signs, said) and (amount := asked.get(resource)):
            return (
                f'A job ran out of {limit}, with {amount} {unit}. Slurm says: "{said}". Give it '
                f"more, as with --set-resources {rule}:{resource}={2 * amount}"
            )
    return ""


def cluster_message(message: str, slurm_logs: Sequence[Path]) -> str:
    """For a job that ended for another reason, and did not give one itself."""
    where = "".join(f" Its own log is {log}." for log in slurm_logs)
    return f'A job failed, and the cluster says: "{_said_by_slurm(message, slurm_logs)}".{where}'


def _said_by_slurm(message: str, logs: Sequence[Path]) -> str:
    text = "".join(log.read_text("utf-8", "replace") for log in logs if log.exists())
    said = [*_STATE.findall(message), *dict.fromkeys(_OF_SLURM.findall(text))] or [message]
    return "; ".join(line.strip(" *") for line in said[:4])
