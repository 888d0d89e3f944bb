"""Carrying on in a folder that was copied or moved, or whose inputs were."""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from prodselect.runner.records import LEDGER, read_ledger, write_ledger
from prodselect.runner.shelf import SHELF
from prodselect.runner.stages import WORK
from prodselect.runner.survey import Clearance
from prodselect.sources.samples import read_samples, write_samples


def needs_mending(out: Path, clearance: Clearance) -> bool:
    if not (ledger := read_ledger(out)).records:
        return False
    is_copy = (out / LEDGER).stat().st_mtime != ledger.written
    return is_copy or ledger.outdir != str(out) or clearance.has_touched_inputs


def mend_copy(out: Path, clearance: Clearance) -> None:
    """Snakemake goes by the files' times, which a copy shuffles. So give them all the same one."""
    ledger = read_ledger(out)
    (out / LEDGER).touch()  # which asks the disk's own clock
    now = (out / LEDGER).stat().st_mtime_ns
    # Not the files of settings: those of stale stages must stay older than the run's signal.
    tops = [out / SHELF, *(path for record in ledger.records for path in record.paths_in(out))]
    for path in [path for top in tops for path in _tree(top)]:
        if ledger.outdir != str(out) and path.name == "samples.jsonl":
            _point_samples_at(out, path)
        os.utime(path, ns=(now, now))
    current = {record.id: record for record in clearance.current}
    write_ledger(out, [current.get(record.id, record) for record in ledger.records])


def _tree(top: Path) -> Iterator[Path]:
    yield from top.rglob("*")
    if top.exists():
        yield top


def _point_samples_at(out: Path, path: Path) -> None:
    """A sample names the file with its values, which must not be the old folder's."""
    samples = []
    for sample in read_samples(path.parent):
        _, is_in_work, rest = f"/{sample.matrix}".rpartition(f"/{WORK}/")
        samples.append(replace(sample, matrix=str(out / WORK / rest)) if is_in_work else sample)
    with TemporaryDirectory(dir=out / WORK) as scratch:
        write_samples(scratch, samples)
        Path(scratch, path.name).replace(path)
