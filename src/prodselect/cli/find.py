"""`prodselect find`: the answer for one target, in one process."""

import argparse
import re
from collections.abc import Sequence
from pathlib import Path

from prodselect.answer.answer import Answer
from prodselect.answer.tables import answer_tables
from prodselect.cli.flags import config_of
from prodselect.config.schema import checked_target
from prodselect.core.errors import InputError
from prodselect.runner import outputs
from prodselect.runner.manifest import add_to_manifest
from prodselect.runner.outputs import Output
from prodselect.runner.ownership import check_ownership
from prodselect.study.study import Study


def print_answer(arguments: argparse.Namespace) -> None:
    out, target = arguments.output, checked_target(arguments.target, "the arguments")
    page = Output(f"{target}/{outputs.REPORT.path}")
    results = [*outputs.of_tables(answer_tables(), target), page]
    if out:
        _check_folder(out, results, arguments.tables)
    study = Study(_named(arguments.tables) or None, **config_of(arguments))
    answer = study.find(target)
    print(answer)
    if out:
        _write(answer, study, out, results)
        print(f"Report: {out / page.path}\nTables: {out / target}/")


def _named(tables: Sequence[str]) -> dict[str, str]:
    """By the start of each file's name, with a number if that is taken."""
    cohorts: dict[str, str] = {}
    for number, table in enumerate(tables, 1):
        name = re.sub(r"[\W_]+", "_", Path(table).name.partition(".")[0]).strip("_") or "table"
        is_taken = name.casefold() in map(str.casefold, cohorts)
        cohorts[f"{name}_{number}" if is_taken else name] = table
    return cohorts


def _check_folder(out: Path, results: Sequence[Output], tables: Sequence[str]) -> None:
    if out.is_file():
        raise InputError(f"--output, {out}, is a file. Name a folder.")
    if (out / "cohort" / "probe_sets.parquet").exists() or any(out.glob("work/v[0-9]/settings")):
        raise InputError(
            f"{out} holds the results of a workflow run, and these would not belong to its "
            "settings. Give --output another folder."
        )
    check_ownership(out, results, tables)


def _write(answer: Answer, study: Study, out: Path, results: Sequence[Output]) -> None:
    try:
        add_to_manifest(out, results)
        for result in results:  # so that none outlives the answer that it was part of
            (out / result.path).unlink(missing_ok=True)
        for table in answer_tables():
            if table.when(study.settings):
                table.write(answer, out / answer.target)
        answer.to_html(out / results[-1].path)
    except OSError as error:
        raise InputError(f"{out} cannot be written: {error.strerror}. Choose another.") from error
