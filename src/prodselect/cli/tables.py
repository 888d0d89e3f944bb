"""The tables and sample sheets of a command line, as the arguments of a `Study`."""

import argparse
import re
from pathlib import Path

from prodselect.core.errors import InputError


def cohorts_and_sheets(
    arguments: argparse.Namespace,
) -> tuple[dict[str, str] | None, dict[str, str]]:
    """A cohort is named by the start of its file's name, with a number if that is taken."""
    cohorts: dict[str, str] = {}
    for number, table in enumerate(arguments.tables, 1):
        name = re.sub(r"[\W_]+", "_", Path(table).name.partition(".")[0]).strip("_") or "table"
        is_taken = name.casefold() in map(str.casefold, cohorts)
        cohorts[f"{name}_{number}" if is_taken else name] = table
    if len(arguments.sheets) > len(cohorts):
        raise InputError(
            "Give at most one --sample-sheet for each TABLE, in the order of the tables."
        )
    return cohorts or None, dict(zip(cohorts, arguments.sheets, strict=False))
