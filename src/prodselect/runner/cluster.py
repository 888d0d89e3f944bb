"""Checks of a cluster's own settings."""

import re
import subprocess

from prodselect.core.errors import InputError

LONGEST_POLL = 180  # seconds that Snakemake may wait between two questions to squeue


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
