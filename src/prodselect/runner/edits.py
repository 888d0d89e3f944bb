"""Keeping what Snakemake would delete before a job: edited files, and the last good results."""

import logging
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import suppress
from filecmp import cmp
from pathlib import Path

from prodselect.runner.manifest import read_manifest
from prodselect.runner.outputs import BACKUP, REPORT, SUPERSEDED
from prodselect.storage.atomic import atomic_path
from prodselect.storage.input_files import file_sha256

# An empty file for the checksum of each file written, so that jobs need no lock to add theirs.
WRITTEN, EDITED = "work/written", "work/edited"
HAS_FIGURES = f"{WRITTEN}/figures"  # once their checksums are kept too
logger = logging.getLogger(__name__)


def mark_written(out: Path, paths: Iterable[Path]) -> None:
    (out / WRITTEN).mkdir(parents=True, exist_ok=True)
    files = (file for path in paths for file in (path.iterdir() if path.is_dir() else [path]))
    for file in _editable(files):
        (out / WRITTEN / file_sha256(file)).touch()


def keep_edited(out: Path) -> None:
    """No run deletes these copies."""
    files = list(_editable(_result_files(out)))
    if not (out / HAS_FIGURES).exists():  # earlier releases left checksums of tables at most
        has_tables = (out / WRITTEN).is_dir()
        mark_written(out, (file for file in files if not (has_tables and file.suffix == ".tsv")))
        (out / HAS_FIGURES).touch()
    for file in files:
        digest = file_sha256(file)
        copy = (out / EDITED / file.relative_to(out)).with_suffix(f".{digest[:8]}{file.suffix}")
        if not (out / WRITTEN / digest).exists() and not copy.exists():
            with atomic_path(copy) as scratch:
                shutil.copyfile(file, scratch)
            logger.warning("Note: %s is not as it was written, so kept a copy as %s.", file, copy)


def back_up(out: Path) -> None:
    """The results of a run that did not reach its report displace no earlier ones."""
    is_complete = (out / REPORT.path).exists()
    for path in _result_files(out):
        copy = out / BACKUP / path.relative_to(out)
        if not copy.exists() or (is_complete and copy.stat().st_mtime != path.stat().st_mtime):
            with atomic_path(copy) as scratch:
                try:
                    os.link(path, scratch)
                except OSError:
                    shutil.copy2(path, scratch)


def drop_backup(out: Path) -> None:
    """Only the copies of results that have been made again, or that are kept elsewhere."""
    for result in read_manifest(out):
        for copy in result.files_in(out / BACKUP):
            superseded = out / SUPERSEDED / copy.relative_to(out / BACKUP)
            if (out / result.path).exists() or (superseded.is_file() and cmp(copy, superseded)):
                copy.unlink()
                with suppress(OSError):
                    os.removedirs(copy.parent)


def _result_files(out: Path) -> Iterator[Path]:
    return (path for result in read_manifest(out) for path in result.files_in(out))


def _editable(paths: Iterable[Path]) -> Iterator[Path]:
    return (path for path in paths if path.suffix in (".tsv", ".svg", ".pdf") and path.is_file())
