"""Where a stage's files wait once they no longer hold, in case a later run wants them back.

Every step here can be repeated, so the next run completes a move that a kill cut short.
"""

import filecmp
import os
import shutil
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

from prodselect.runner.records import Record
from prodselect.storage.json_files import read_json, write_json

SHELF, SUPERSEDED = "work/shelf", "work/superseded"
_RECORD = "record.json"


def place_of(out: Path, record: Record) -> Path:
    """It is laid out like the results folder."""
    return out / SHELF / record.id


def shelved(out: Path) -> list[Record]:
    """The latest first."""
    found = []
    for path in (out / SHELF).glob(f"*/{_RECORD}"):
        with suppress(OSError, ValueError):
            if (record := read_json(path, Record)).id == path.parent.name:
                found.append((path.stat().st_mtime_ns, record))
    return [record for _, record in sorted(found, key=lambda pair: -pair[0])]


def shelve(out: Path, record: Record, supersedes: bool) -> list[str]:
    """Return the results that it moved. If it `supersedes`, they also show in SUPERSEDED."""
    place, results = place_of(out, record), record.results_in(out)
    write_json(place / _RECORD, record)
    for result in results if supersedes else ():
        shown, displaced = out / SUPERSEDED / result, place / SUPERSEDED / result
        if shown.exists() and not displaced.exists():
            _move(shown, displaced)
        _remove(shown)
        _link(out / result, shown)
    for path in list(record.paths_in(out)):
        _move(path, place / path.relative_to(out))
    _remove_empty_parents(out, results)
    return results


def take_back(out: Path, record: Record, just_superseded: Collection[str]) -> list[str]:
    """Undo `shelve`, and return the results that are back."""
    if not (place := place_of(out, record)).exists():
        return []
    results = record.results_in(place)
    for path in list(record.paths_in(place)):
        _move(path, out / path.relative_to(place))
    for result in set(record.results_in(out)).difference(just_superseded):
        shown, displaced = out / SUPERSEDED / result, place / SUPERSEDED / result
        if _are_alike(shown, out / result):
            _remove(shown)
        if displaced.exists() and not shown.exists():
            _move(displaced, shown)
    _remove_empty_parents(out / SUPERSEDED, results)
    discard(out, [record])
    return results


def discard(out: Path, records: Iterable[Record]) -> None:
    for place in (place_of(out, record) for record in records):
        _remove(place / _RECORD)  # first, so that half of a stage is never taken for all of it
        _remove(place)


def _are_alike(one: Path, other: Path) -> bool:
    if one.is_dir():
        return all(_are_alike(path, other / path.name) for path in one.iterdir())
    return one.is_file() and other.is_file() and filecmp.cmp(one, other, shallow=False)


def _link(source: Path, destination: Path) -> None:
    """A second name for the same bytes, or a copy on a disk that allows none."""
    destination.parent.mkdir(parents=True, exist_ok=True)
    if source.is_dir():
        for path in source.iterdir():
            _link(path, destination / path.name)
        return
    try:
        os.link(source, destination)
    except OSError:
        shutil.copy2(source, destination)


def _move(source: Path, destination: Path) -> None:
    _remove(destination)
    destination.parent.mkdir(parents=True, exist_ok=True)
    shutil.move(source, destination)


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def _remove_empty_parents(root: Path, results: Iterable[str]) -> None:
    for parent in (parent for result in results for parent in Path(result).parents[:-1]):
        with suppress(OSError):
            (root / parent).rmdir()
