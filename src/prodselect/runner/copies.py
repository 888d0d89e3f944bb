"""Carrying on in a folder that was copied or moved, or whose inputs were."""

import os
from collections.abc import Iterator
from pathlib import Path

from prodselect.runner.records import LEDGER, read_ledger, write_ledger
from prodselect.runner.shelf import SHELF
from prodselect.runner.survey import Clearance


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
        os.utime(path, ns=(now, now))
    current = {record.id: record for record in clearance.current}
    write_ledger(out, [current.get(record.id, record) for record in ledger.records])


def _tree(top: Path) -> Iterator[Path]:
    yield from top.rglob("*")
    if top.exists():
        yield top
