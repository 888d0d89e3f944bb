"""Many targets in one job, which loads and decomposes the cohorts only once.

A batch is kept on file, because Snakemake redoes results that it finds under another job.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from prodselect.config.settings import FEW_TARGETS, Settings
from prodselect.runner.outputs import WORK
from prodselect.runner.stages import digest_of
from prodselect.runner.workload import batch_size, selects_quickly
from prodselect.storage.json_files import read_json


@dataclass(frozen=True)
class Batch:
    step: str  # "answer", or "tables" for the whole comparison
    targets: tuple[str, ...]

    @property
    def name(self) -> str:
        return digest_of(ascii(self))[:8]

    @property
    def stages(self) -> list[str]:
        return [f"targets/{target}/{self.step}" for target in self.targets]

    def file(self, out: Path) -> Path:
        return out / WORK / "batches" / f"{self.name}.json"


def _stored_batches(out: Path) -> list[Batch]:
    return [read_json(path, Batch) for path in sorted((out / WORK).glob("batches/*.json"))]


def drop_other_batches(out: Path, batches: Collection[Batch]) -> None:
    for batch in {*_stored_batches(out)}.difference(batches):
        batch.file(out).unlink()


def plan_batches(
    settings: Settings, stages: Collection[str], stale: Collection[str]
) -> list[Batch]:
    """The earlier batches that still hold, and new ones if many targets are due."""
    batches, due, current = [], {*stale}, {*stages} - {*stale}
    for batch in _stored_batches(Path(settings.outdir)):
        if current.issuperset(batch.stages):
            batches.append(batch)
        else:
            due |= current.intersection(batch.stages)
    # A long comparison is left to each target's own jobs, which can divide it.
    for step in ("answer", "tables") if selects_quickly(settings) else ("answer",):
        targets = [name for name in settings.targets if f"targets/{name}/{step}" in due]
        if len(targets) > FEW_TARGETS:
            count = math.ceil(len(targets) / batch_size(settings, step == "tables"))
            batches += [Batch(step, tuple(targets[k::count])) for k in range(count)]
    return batches
