"""Changing which stages a results folder holds.

The old ones leave before the new ones are recorded. So whatever lies in the folder belongs to the
recorded settings, however the run ends.
"""

import logging
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from filelock import FileLock

from prodselect.core.errors import listed
from prodselect.runner.manifest import add_to_manifest
from prodselect.runner.records import (
    FINISHED,
    LEDGER,
    Record,
    new_id,
    read_ledger,
    record_of,
    write_ledger,
)
from prodselect.runner.shelf import SUPERSEDED, shelve, take_back
from prodselect.runner.stages import Stage
from prodselect.storage.atomic import write_text

logger = logging.getLogger(__name__)


def fresh_signal() -> Path:
    """A file that is newer than any result, as the input that makes Snakemake start a job."""
    path = Path(".snakemake", "prodselect-signal")
    path.parent.mkdir(exist_ok=True)
    path.write_text(new_id())
    return path


def clear_and_record(out: Path, stale: Sequence[Stage], current: Sequence[str]) -> None:
    """Shelve all but the `current` stages, and record the stale ones' new settings."""
    add_to_manifest(out, (result for stage in stale for result in stage.results))
    with _ledger_lock(out):
        records = {own.stage: own for own in read_ledger(out).records if own.stage in current}
        for stage in stale:
            records[stage.name] = Record.of(stage, records)
        switch(out, list(records.values()))


@dataclass(frozen=True)
class Dependents:
    """What a download makes stale, since it can bring new data under the same settings."""

    out: Path = field(repr=False)
    stage: str | None = field(repr=False)  # None if it downloads nothing

    def clear(self) -> None:
        if not self.stage:
            return
        with _ledger_lock(self.out):
            records, renewed = read_ledger(self.out).records, dict[str, str]()
            for at, own in enumerate(records):
                if own.stage == self.stage or renewed.keys() & own.built_on:
                    renewed[own.id] = new_id()
                    built_on = [renewed.get(need, need) for need in own.built_on]
                    records[at] = replace(own, built_on=built_on, id=renewed[own.id])
            switch(self.out, records)


def switch(out: Path, wanted: Sequence[Record], supersedes: bool = True) -> None:
    """Make the folder hold just these stages, with any files that the shelf has for them."""
    ids, names = {own.id for own in wanted}, {own.stage for own in wanted}
    # The report goes before the tables that it describes.
    leaving = [own for own in reversed(read_ledger(out).records) if own.id not in ids]
    moved = [result for own in leaving for result in shelve(out, own, supersedes)]
    if supersedes and (shown := _in_short(moved)):
        note = "Note: moved the earlier results in %s to %s, because they are not this run's."
        logger.warning(note, shown, out / SUPERSEDED)
    for name in {own.stage for own in leaving} - names:
        record_of(out, name).unlink(missing_ok=True)
    write_ledger(out, wanted)
    superseded = {*moved} if supersedes else ()
    if shown := _in_short(path for own in wanted for path in take_back(out, own, superseded)):
        logger.warning("Note: put the earlier results in %s back in %s.", shown, out)
    for record in wanted:
        _write_settings(out, record)


def _write_settings(out: Path, record: Record) -> None:
    """The file is no newer than the stage's own, or Snakemake would make those again."""
    path = record_of(out, record.stage)
    if not record.settings or (path.is_file() and path.read_text("utf-8") == record.settings):
        return
    write_text(path, record.settings)
    files = (own / FINISHED if own.is_dir() else own for own in record.paths_in(out))
    oldest = min(own.stat().st_mtime_ns for own in (path, *files) if own.exists())
    os.utime(path, ns=(oldest, oldest))


def _in_short(results: Iterable[str]) -> str:
    return listed(dict.fromkeys(Path(path).parts[0] for path in results if not path.endswith("/")))


def _ledger_lock(out: Path) -> FileLock:
    """Among the jobs of one run, which all change the ledger from the same machine."""
    (out / LEDGER).parent.mkdir(parents=True, exist_ok=True)
    return FileLock((out / LEDGER).with_suffix(".lock"))
