"""`prodselect find`: the answer for one target or a list of them, in one process."""

import argparse
from typing import Any

from prodselect.answer.tables import ACROSS
from prodselect.cli.flags import config_of, parsed
from prodselect.cli.tables import cohorts_and_sheets
from prodselect.config.schema import checked_target
from prodselect.core.errors import InputError
from prodselect.report.terminal import sampler_notes
from prodselect.runner.outputs import REPORT, TARGET_PAGE
from prodselect.study.answer import Answer
from prodselect.study.answer_files import results_of, results_of_several
from prodselect.study.saving import check_folder
from prodselect.study.study import Study
from prodselect.targets.registry import target_of

_TARGET_FLAGS = ("field", "level", "against", "time", "event", "genes", "table", "row")


def print_answer(arguments: argparse.Namespace) -> None:
    is_list, out = isinstance(parsed(arguments.target), list), arguments.output
    entries = _entries_of(arguments) if is_list else [_entry_of(arguments)]
    names = [target_of(entry).name for entry in entries]  # refuses flags that do not go together
    cohorts, sheets = cohorts_and_sheets(arguments)
    if out:
        results = results_of_several(names) if is_list else results_of(names[0])
        check_folder(out, results, [*arguments.tables, *arguments.sheets])
    study = Study(cohorts, sheets, **config_of(arguments))
    found = study.find_many(entries) if is_list else study.find(entries[0])
    try:
        print(found, flush=True)
    finally:  # a reader that has left must not cost the files
        if out:
            found.save(out)
    if out:
        for line in sampler_notes(found) if isinstance(found, Answer) else ():
            print(line)
        name = "TARGET" if is_list else names[0]
        across = f" and {out / ACROSS}/" * is_list
        page = REPORT if is_list else TARGET_PAGE.of(target=name)
        print(f"Report: {out / page.path}\nTables: {out / name}/{across}")


def _entries_of(arguments: argparse.Namespace) -> list[Any]:
    if flags := [key for key in _TARGET_FLAGS if getattr(arguments, key)]:
        raise InputError(
            f"--{flags[0]} describes one target. In a list, write each as in the config, such as "
            "'[ESR1, {name: grade, field: grade}]'."
        )
    if not isinstance(entries := parsed(arguments.target), list) or not entries:
        raise InputError(f"{arguments.target} is no list of targets, such as '[AR, ESR1, PGR]'.")
    return [checked_target(entry, "the arguments") for entry in entries]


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
