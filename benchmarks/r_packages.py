"""Finding out whether a peer in R is installed."""

import shutil
import subprocess
from functools import cache


@cache
def has_r_packages(*names):
    """Prints those that are missing, so that a table without its peer says why."""
    missing = list(names)
    if shutil.which("Rscript"):
        code = "cat(setdiff(commandArgs(TRUE), .packages(all.available = TRUE)))"
        missing = subprocess.check_output(["Rscript", "-e", code, *names], text=True).split()
    if missing:
        print(f"Not installed, and left out: R's {', '.join(missing)}. See docs/validation.md.")
    return not missing
