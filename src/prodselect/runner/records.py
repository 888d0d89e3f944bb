"""Each stage's settings, recorded beside its results, and clearing away what they no longer match.

A run first clears every stale stage, and only then records the new settings. So whatever lies in
the results folder belongs to the recorded settings, however the run ends.
"""

import glob
import logging
import shutil
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from filelock import FileLock

from prodselect.core.errors import listed
from prodselect.runner.manifest import add_to_manifest
from prodselect.runner.outputs import Output
from prodselect.runner.stages import WORK, Stage
from prodselect.sources.incomplete import INCOMPLETE
from prodselect.storage.atomic import write_text

SUPERSEDED = "work/superseded"
FINISHED = ".snakemake_timestamp"  # Snakemake leaves it in a job's folder once the job succeeds
logger = logging.getLogger(__name__)


def record_of(out: Path, stage: str) -> Path:
    return out / WORK / "settings" / f"{stage}.txt"


def stale_stages(out: Path, stages: Mapping[str, Stage]) -> list[Stage]:
    """Those whose settings changed, that were cut short, or that build on such a stage."""
    stale: dict[str, Stage] = {}
    for stage in stages.values():
        if stale.keys() & stage.needs or (stage.job and not _is_current(out, stage)):
            stale[stage.name] = stage
    return list(stale.values())


def fresh_signal() -> Path:
    """A file that is newer than any result, as the input that makes Snakemake start a job."""
    path = Path(".snakemake", "prodselect-signal")
    path.parent.mkdir(exist_ok=True)
    path.write_text(uuid.uuid4().hex)
    return path


def clear_and_record(
    out: Path, stale: Sequence[Stage], leftovers: Sequence[Output], current: Sequence[str]
) -> None:
    """Set old results aside, delete old intermediate files, and record the new settings."""
    add_to_manifest(out, (result for stage in stale for result in stage.results))
    kept = {record_of(out, name) for name in current}
    for record in set((out / WORK / "settings").rglob("*.txt")) - kept:
        record.unlink()
    clear(out, stale, leftovers)
    for stage in stale:
        write_text(record_of(out, stage.name), _text_of(stage))


def clear(out: Path, stages: Sequence[Stage], leftovers: Sequence[Output] = ()) -> None:
    # The report goes before the tables that it describes.
    results = (*leftovers, *(own for stage in reversed(stages) for own in stage.results))
    moved = [own.path for own in results if _set_aside(out, own.path)]
    if names := dict.fromkeys(Path(path).parts[0] for path in moved if not path.endswith("/")):
        logger.warning(
            "Note: moved the earlier results in %s to %s, because they are not this run's.",
            listed(names),
            out / SUPERSEDED,
        )
    for path in [
        path for own in stages for path in (*_work_of(out, own), *_half_written(out, own))
    ]:
        _remove(path)


@dataclass(frozen=True)
class Dependents:
    """What a download makes stale, since it can bring new data under the same settings."""

    out: Path = field(repr=False)
    stages: list[Stage] = field(repr=False)

    def clear(self) -> None:
        if self.stages:
            with FileLock(self.out / WORK / "settings" / "clearing.lock"):
                clear(self.out, self.stages)


def _is_current(out: Path, stage: Stage) -> bool:
    record = record_of(out, stage.name)
    if not record.is_file() or record.read_text("utf-8") != _text_of(stage):
        return False
    if _half_written(out, stage):
        return False
    folders = filter(Path.is_dir, (*_work_of(out, stage), *(out / r.path for r in stage.results)))
    return all((own / FINISHED).exists() and not (own / INCOMPLETE).exists() for own in folders)


def _text_of(stage: Stage) -> str:
    entries = {**stage.job, "results": [result.path for result in stage.results]}
    return "".join(f"{key}: {value!a}\n" for key, value in entries.items())


def _work_of(out: Path, stage: Stage) -> Iterator[Path]:
    for pattern in stage.work:
        yield from (out / WORK).glob("*".join(map(glob.escape, pattern.split("*"))))


def _half_written(out: Path, stage: Stage) -> list[Path]:
    folders = {(out / result.path).parent for result in stage.results}
    return [path for folder in folders for path in folder.glob(f".{'[0-9a-f]' * 32}.tmp")]


def _set_aside(out: Path, result: str) -> bool:
    path, place = out / result, out / SUPERSEDED / result
    if not path.exists():
        return False
    _remove(place)
    place.parent.mkdir(parents=True, exist_ok=True)
    shutil.move(path, place)
    for parent in Path(result).parents[:-1]:
        with suppress(OSError):
            (out / parent).rmdir()
    return True


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
