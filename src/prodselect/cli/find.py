"""`prodselect find`: the answer for one target, in one process."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from prodselect.answer.tables import answer_tables
from prodselect.cli.flags import config_of, parsed
from prodselect.cli.tables import cohorts_and_sheets
from prodselect.config.schema import checked_target, name_of_target
from prodselect.core.errors import InputError
from prodselect.runner import outputs
from prodselect.runner.edits import keep_edited, mark_written
from prodselect.runner.lock import locked
from prodselect.runner.manifest import add_to_manifest
from prodselect.runner.outputs import Output
from prodselect.runner.ownership import check_ownership
from prodselect.study.answer import Answer
from prodselect.study.study import Study
from prodselect.targets.registry import target_of

_TARGET_FLAGS = ("field", "level", "against", "time", "event", "genes", "table", "row")


def print_answer(arguments: argparse.Namespace) -> None:
    entry = _entry_of(arguments)
    out, name = arguments.output, name_of_target(entry)
    target_of(entry)  # refuses flags that do not go together
    page = outputs.TARGET_PAGE.of(target=name)
    results = [*outputs.of_tables(answer_tables(), name), page]
    cohorts, sheets = cohorts_and_sheets(arguments)
    if out:
        _check_folder(out, results, [*arguments.tables, *arguments.sheets])
    study = Study(cohorts, sheets, **config_of(arguments))
    answer = study.find(entry)
    print(answer)
    if out:
        with locked(out):
            _check_folder(out, results, ())  # a run may have begun there in the meantime
            _write(answer, study, out, results)
        print(f"Report: {out / page.path}\nTables: {out / name}/")


def _entry_of(arguments: argparse.Namespace) -> Any:
    """TARGET may also be written as in the config, such as '{name: grade, field: grade}'."""
    entry = parsed(arguments.target) if arguments.target.startswith("{") else arguments.target
    keys = {key: value for key in _TARGET_FLAGS if (value := getattr(arguments, key))}
    keys |= {
        key: [word.strip() for word in keys[key].split(",")]
        for key in ("level", "against", "genes")
        if key in keys
    }
    if "," in keys.get("time", ""):
        keys["time"] = [word.strip() for word in keys["time"].split(",") if word.strip()]
    if keys:
        entry = (entry if isinstance(entry, dict) else {"name": entry}) | keys
    return checked_target(entry, "the arguments")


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
        keep_edited(out)
        for result in results:  # so that none outlives the answer that it was part of
            (out / result.path).unlink(missing_ok=True)
        for table in answer_tables():
            if table.when(study.settings):
                table.write(answer, out / answer.target)
        mark_written(out, (out / result.path for result in results))
        answer.to_html(out / results[-1].path)
    except OSError as error:
        raise InputError(f"{out} cannot be written: {error.strerror}. Choose another.") from error
