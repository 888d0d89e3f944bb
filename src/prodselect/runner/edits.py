"""Noticing that a result table was edited, and keeping the edit."""

import logging
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path

from prodselect.runner.manifest import read_manifest
from prodselect.storage.atomic import atomic_path
from prodselect.storage.input_files import file_sha256

# An empty file for the checksum of each table written, so that jobs need no lock to add theirs.
WRITTEN, EDITED = "work/written", "work/edited"
logger = logging.getLogger(__name__)


def mark_written(out: Path, paths: Iterable[str | Path]) -> None:
    for table in _tables(map(Path, paths)):
        mark_contents(out, table)


def mark_contents(out: Path, path: Path) -> None:
    (out / WRITTEN).mkdir(parents=True, exist_ok=True)
    (out / WRITTEN / file_sha256(path)).touch()


def keep_edited(out: Path) -> None:
    """No run deletes these copies. An earlier release left no checksums to judge its tables by."""
    if not (out / WRITTEN).is_dir():
        return
    for table in _tables(out / result.path for result in read_manifest(out)):
        digest = file_sha256(table)
        copy = (out / EDITED / table.relative_to(out)).with_suffix(f".{digest[:8]}.tsv")
        if not (out / WRITTEN / digest).exists() and not copy.exists():
            with atomic_path(copy) as scratch:
                shutil.copyfile(table, scratch)
            logger.warning("Note: %s is not as it was written, so kept a copy as %s.", table, copy)


def _tables(paths: Iterable[Path]) -> Iterator[Path]:
    return (path for path in paths if path.suffix == ".tsv" and path.is_file())
