"""A folder of zip archives that save work. Whatever goes wrong with it, the work is only redone."""

import logging
import os
import re
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self, TypeVar
from zipfile import ZipFile

from prodselect.storage.atomic import SCRATCH_FILES, atomic_path

VARIABLE, OFF = "PRODSELECT_COHORT_CACHE", "off"
FORMAT_VERSION = 1
MOST_BYTES = 2_000_000_000
ABANDONED_AFTER = 3600  # seconds without a write to a scratch file
_ENTRY = re.compile(r"[0-9a-f]{64}\.zip")
Kept = TypeVar("Kept")
logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Cache:
    folder: Path

    @classmethod
    def of_user(cls) -> Self | None:
        """None if it is turned off, or if there is no home to put it in."""
        place = os.environ.get(VARIABLE)
        if place and place.casefold() == OFF:
            return None
        home = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache")
        try:
            root = Path(place or home / "prodselect").expanduser()
        except RuntimeError:
            return None
        return cls(root.absolute() / f"cohorts-v{FORMAT_VERSION}")

    def load(self, key: str, read: Callable[[ZipFile], Kept]) -> Kept | None:
        """`key` is a SHA-256. Each file of an archive is checked against its CRC as it is read."""
        try:
            with ZipFile(path := self.folder / f"{key}.zip") as archive:
                kept = read(archive)
        except Exception:  # damage shows as errors of many kinds
            return None
        with suppress(OSError):
            os.utime(path)
        return kept

    def store(self, key: str, size: int, write: Callable[[ZipFile], None]) -> bool:
        """Whether the entry, of about that `size`, is kept. None may take half of the room."""
        if size > MOST_BYTES / 2:
            return False
        try:
            self.folder.mkdir(0o700, parents=True, exist_ok=True)  # it holds patients' data
            self._make_room(size)
            with atomic_path(self.folder / f"{key}.zip") as scratch, ZipFile(scratch, "w") as entry:
                write(entry)
        except OSError as error:
            logger.warning(
                "Note: could not keep the prepared cohorts in %s (%s). Set %s to another folder, "
                "or to %s.",
                *(self.folder, error.strerror, VARIABLE, OFF),
            )
            return False
        return True

    def _make_room(self, size: int) -> None:
        """Delete the entries that were used longest ago, and what killed processes left."""
        files = []
        for path in self.folder.iterdir():
            with suppress(FileNotFoundError):  # another process may be doing the same
                found = path.stat()
                if _ENTRY.fullmatch(path.name):
                    files.append((found.st_mtime_ns, found.st_size, path))
                elif path.match(SCRATCH_FILES) and time.time() - found.st_mtime > ABANDONED_AFTER:
                    path.unlink()
        for _, length, path in sorted(files, reverse=True):
            if (size := size + length) > MOST_BYTES:
                path.unlink(missing_ok=True)
