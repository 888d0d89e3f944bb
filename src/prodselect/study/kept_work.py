"""The cohorts of a `Study`, kept in the cache."""

import hashlib
import logging
import platform
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self
from zipfile import ZipFile

import numpy as np
import pandas as pd
import scipy

from prodselect import __version__
from prodselect.cohort.cohort import Cohort
from prodselect.config.places import IN_MEMORY, annotation_files, files_at
from prodselect.config.settings import Settings
from prodselect.core.install import ROOT
from prodselect.genes.catalog import HUMAN_GENES
from prodselect.genes.gmt import GO_PROCESSES
from prodselect.genes.mouse import MOUSE_ENTREZ, MOUSE_GENES
from prodselect.sources.registry import has_arrays
from prodselect.storage.input_files import file_sha256
from prodselect.storage.json_files import from_json, to_json
from prodselect.study.cache import Cache
from prodselect.study.cohort_archive import read_cohort, stored_size, write_cohort
from prodselect.study.preparation import make_cohorts

_CONTENTS = "contents.json"
logger = logging.getLogger("prodselect")


class KeptWork:
    """For cohorts that are made of local tables alone, since only their content is known ahead."""

    def __init__(self, cache: Cache, settings: Settings, inputs: dict[str, str]) -> None:
        self.cache, self._settings, self._checksums = cache, settings, set(inputs.values())
        self.key = _digest(_library(), settings.cohorts, inputs)
        self.is_cached = False  # whether the cache holds the cohorts under that key

    @classmethod
    def of(cls, settings: Settings) -> Self | None:
        places = []
        for cohort in settings.cohorts:
            if has_arrays(cohort) or not all(dataset.is_local for dataset in cohort.datasets):
                return None
            places += [dataset.place for dataset in cohort.datasets]
            places += [cohort.sheet.path] if cohort.sheet else []
            places += annotation_files(cohort.annotation.place)
        if IN_MEMORY in places or not (cache := Cache.of_user()):
            return None
        try:
            inputs = {str(path): file_sha256(path) for path in files_at(*places)}
        except OSError:  # the table's reader says what is wrong
            return None
        return cls(cache, settings, inputs)

    def cohorts(self) -> list[Cohort]:
        """From the cache, with the warnings of their making. Or else they are made, and kept."""
        if not (kept := self.cache.load(self.key, _read_cohorts)):
            return self._make_cohorts()
        self.is_cached = True
        for warning in kept[1]:
            logger.warning("%s", warning)
        return kept[0]

    def _make_cohorts(self) -> list[Cohort]:
        with _recorded_warnings() as warnings:
            cohorts = make_cohorts(self._settings)

        def write(archive: ZipFile) -> None:
            archive.writestr(_CONTENTS, to_json((len(cohorts), warnings)))
            for number, cohort in enumerate(cohorts):
                write_cohort(archive, str(number), cohort)

        # The key misses a download, a file beside a table, and one that has changed since.
        read = {file.sha256 for cohort in cohorts for file in cohort.notes.inputs}
        if read <= self._checksums and logger.isEnabledFor(logging.WARNING):
            size = sum(map(stored_size, cohorts))
            self.is_cached = self.cache.store(self.key, size, write)
        return cohorts


def _read_cohorts(archive: ZipFile) -> tuple[list[Cohort], list[str]]:
    count, warnings = from_json(archive.read(_CONTENTS), tuple[int, list[str]])
    return [read_cohort(archive, str(number)) for number in range(count)], warnings


@contextmanager
def _recorded_warnings() -> Iterator[list[str]]:
    warnings, thread = list[str](), threading.get_ident()
    fallback = None if logger.hasHandlers() else logging.lastResort  # which a handler would silence

    class Recorder(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if record.thread == thread:
                warnings.append(record.getMessage())
            if fallback:
                fallback.handle(record)

    logger.addHandler(recorder := Recorder(logging.WARNING))
    try:
        yield warnings
    finally:
        logger.removeHandler(recorder)


def _library() -> list[str]:
    """Its files count too, since a checkout changes while its version stays."""
    tables = HUMAN_GENES, MOUSE_GENES, MOUSE_ENTREZ, GO_PROCESSES
    files = [*sorted(Path(__file__).parents[1].rglob("*.py")), *tables]
    versions = [__version__, np.__version__, scipy.__version__, pd.__version__, platform.machine()]
    return [*versions, str(ROOT), hashlib.sha256(b"".join(map(Path.read_bytes, files))).hexdigest()]


def _digest(*values: object) -> str:
    return hashlib.sha256(ascii(values).encode()).hexdigest()
