"""`prodselect check`: how the files are read, with no analysis."""

import argparse
from pathlib import Path

import yaml

from prodselect.cli.flags import config_of
from prodselect.cli.run import readable_config
from prodselect.cli.tables import cohorts_and_sheets
from prodselect.config.resolve import merged
from prodselect.core.errors import InputError
from prodselect.storage.atomic import write_text
from prodselect.study.pinning import pinned_config
from prodselect.study.study import Study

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
        text = Path(readable_config(arguments.configfile)).read_text("utf-8")
        config = merged(yaml.safe_load(text), config)
    study = Study(cohorts, sheets, **config)
    print(study)
    if path:
        _save(study, path)
        print(f"Config: {path}")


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
