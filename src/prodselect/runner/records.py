"""What each stage in a results folder was made from. The ledger lists these records."""

import glob
import hashlib
import os
import time
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from prodselect.config.places import contents_stamp, files_at
from prodselect.runner.manifest import stays_inside
from prodselect.runner.stages import WORK, Stage
from prodselect.sources.incomplete import INCOMPLETE
from prodselect.storage.atomic import atomic_path
from prodselect.storage.input_files import file_sha256
from prodselect.storage.json_files import read_json, to_json

LEDGER, FORMAT_VERSION = f"{WORK}/settings/ledger.json", 1
FINISHED = ".snakemake_timestamp"  # Snakemake leaves it in a job's folder once the job succeeds


def new_id() -> str:
    return uuid.uuid4().hex


@dataclass(frozen=True)
class Record:
    """One making of a stage. A download can bring new data under the same settings, so a record
    names the very records that it builds on."""

    stage: str
    results: Sequence[str]
    work: Sequence[str]  # as `Stage.work`, but from the results folder
    settings: str = ""
    built_on: Sequence[str] = ()
    stamp: str = ""  # of the inputs' sizes and times, which is quick to check
    contents: str = ""  # of their bytes, which survives a copy
    id: str = field(default_factory=new_id)

    @classmethod
    def of(cls, stage: Stage, earlier: Mapping[str, "Record"]) -> Self:
        return cls(
            stage.name,
            [result.path for result in stage.results],
            work_of(stage),
            settings_text(stage),
            [earlier[name].id for name in stage.needs],
            contents_stamp(*stage.inputs),
            contents_digest(stage),
        )

    def results_in(self, root: Path) -> list[str]:
        return [path for path in self.results if stays_inside(path) and (root / path).exists()]

    def paths_in(self, root: Path) -> Iterator[Path]:
        yield from (root / path for path in self.results_in(root))
        for pattern in filter(stays_inside, self.work):
            yield from root.glob("*".join(map(glob.escape, pattern.split("*"))))

    def is_whole_in(self, root: Path) -> bool:
        """Whether none of its jobs was cut short, or went on without a refused download."""
        folders = filter(Path.is_dir, self.paths_in(root))
        return all((own / FINISHED).exists() and not (own / INCOMPLETE).exists() for own in folders)


@dataclass(frozen=True)
class Ledger:
    records: list[Record] = field(default_factory=list)  # each after those that it builds on
    outdir: str = ""  # as the folder was called then
    written: int = 0  # also set as the file's time, so that a copy without times shows
    prodselect: int = FORMAT_VERSION


def read_ledger(out: Path) -> Ledger:
    with suppress(OSError, ValueError):
        if (ledger := read_json(out / LEDGER, Ledger)).prodselect == FORMAT_VERSION:
            return ledger
    return Ledger()


def write_ledger(out: Path, records: Sequence[Record]) -> None:
    moment = int(time.time()) // 2 * 2 - 2  # some disks keep only even seconds
    with atomic_path(out / LEDGER) as scratch:
        scratch.write_text(to_json(Ledger(list(records), str(out), moment)), encoding="utf-8")
        os.utime(scratch, (moment, moment))


def record_of(out: Path, stage: str) -> Path:
    """The file with a stage's settings, which its jobs take as an input."""
    return out / WORK / "settings" / f"{stage}.txt"


def settings_text(stage: Stage) -> str:
    entries = {**stage.job, "results": [result.path for result in stage.results]}
    return "".join(f"{key}: {value!a}\n" for key, value in entries.items())


def work_of(stage: Stage) -> list[str]:
    return [os.path.normpath(f"{WORK}/{pattern}") for pattern in stage.work]


def contents_digest(stage: Stage) -> str:
    listing = [(str(path), file_sha256(path)) for path in files_at(*stage.inputs)]
    return hashlib.sha256(ascii(listing).encode()).hexdigest()
