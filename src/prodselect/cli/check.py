"""`prodselect check`: how the files are read, with no analysis."""

import argparse
from pathlib import Path
from typing import Any

import yaml

from prodselect.answer.cohort_set import CohortSet
from prodselect.cli.flags import config_of
from prodselect.cli.run import own_or_bundled, readable_config
from prodselect.cli.tables import cohorts_and_sheets
from prodselect.config.resolve import merged
from prodselect.config.settings import Settings
from prodselect.core.errors import InputError
from prodselect.pipeline.checks import check_answerable, check_each, targets_named
from prodselect.report.study_text import target_summary
from prodselect.storage.atomic import write_text
from prodselect.study.pinning import pinned_config
from prodselect.study.planning import plan_run
from prodselect.study.study import Study
from prodselect.targets.view import views_of

_HEADER = """\
# The study that `prodselect check` read, with its guesses written as settings. Correct any that is
# wrong, name your targets, and run it in the same folder: prodselect run --configfile {name}
"""


def print_reading(arguments: argparse.Namespace) -> None:
    path, config = arguments.save, config_of(arguments)
    if path and path.exists():
        raise InputError(f"{path} exists already. Remove it, or give --save another name.")
    cohorts, sheets = cohorts_and_sheets(arguments)
    if arguments.configfile:
        config = _with_file(config, arguments.configfile)
    study = Study(cohorts, sheets, **config)
    print(study)
    if "targets" in config:
        targets = targets_named(study.settings.targets, study.settings)
        asked = CohortSet(study.cohorts, study.settings.answer).asked(study.settings.question)
        check_each(check_answerable, targets, asked)
        for target in targets:
            print(target_summary(target.name, views_of(target, asked.cohorts), asked.cohorts))
    if path:
        _save(study, path)
        print(f"Config: {path}")


def _with_file(flags: dict[str, Any], path: Path) -> dict[str, Any]:
    readable = readable_config(Path(own_or_bundled(str(path), "config")))
    config = merged(yaml.safe_load(Path(readable).read_text("utf-8")), flags)
    if not isinstance(plan_run(config, str(path)), Settings):
        raise InputError(f"{path} is a config of the simulations, which read no file.")
    return config


def _save(study: Study, path: Path) -> None:
    config, unpinned = pinned_config(study.settings, study.cohorts)
    config.setdefault("targets", study.settings.config["targets"])
    text = _HEADER.format(name=path) + yaml.safe_dump(config, sort_keys=False, allow_unicode=True)
    for keys, value in unpinned:
        setting = ".".join(map(str, keys))
        text += f"# {setting} is still guessed as {value!r}, since that setting does more.\n"
    try:
        write_text(path, text)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Choose another.") from error
