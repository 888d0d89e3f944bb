"""What a run does to its results folder when it begins, succeeds or fails."""

import logging
from contextlib import ExitStack, suppress
from pathlib import Path

from prodselect.core.errors import InputError
from prodselect.runner.copies import mend_copy, needs_mending
from prodselect.runner.edits import keep_edited, mark_written
from prodselect.runner.lock import is_overtaken, locked
from prodselect.runner.records import Record, read_ledger, write_ledger
from prodselect.runner.shelf import discard, place_of, shelved
from prodselect.runner.survey import Clearance
from prodselect.runner.switching import switch
from prodselect.storage.atomic import SCRATCH_FILES

logger = logging.getLogger(__name__)


class Run(ExitStack):
    """It holds the folder's lock from `begin` until it is closed."""

    def __init__(self, out: Path, clearance: Clearance) -> None:
        super().__init__()
        self._out, self._clearance = out, clearance
        self._before, self._on_shelf = list[Record](), list[Record]()

    def begin(self) -> None:
        """Before Snakemake looks at the files, so that it plans no job for what comes back."""
        out, clearance = self._out, self._clearance
        self._lock()
        keep_edited(out)
        if needs_mending(out, clearance):
            mend_copy(out, clearance)
        self._before, self._on_shelf = read_ledger(out).records, shelved(out)
        for folder in {(out / path).parent for own in self._before for path in own.results}:
            for half_written in folder.glob(SCRATCH_FILES):
                half_written.unlink()
        if clearance.unrecorded:
            # They come without checksums, so only later edits can be told.
            mark_written(out, (out / path for path in clearance.unrecorded.results))
            self._before.append(clearance.unrecorded)
            write_ledger(out, self._before)
        if clearance.returning:
            switch(out, clearance.current)

    def preview(self) -> None:
        """For a dry run. Only a copy's times are mended, or it would list every job."""
        if needs_mending(self._out, self._clearance):
            with suppress(InputError, OSError), self:
                self._lock()
                mend_copy(self._out, self._clearance)
        if self._clearance.returning:
            logger.warning("Note: a real run takes some of these jobs' files back from the shelf.")

    def succeed(self) -> None:
        """Only now is anything deleted: what earlier runs had shelved."""
        if not is_overtaken(self._out):
            discard(self._out, self._on_shelf)

    def fail(self) -> None:
        """Put back what it set aside, unless it has findings of its own. Its work is shelved."""
        out, earlier = self._out, {own.id for own in self._before}
        if is_overtaken(out):
            return
        findings = (own for own in read_ledger(out).records if _is_finding(own, earlier))
        has_moved = any(own.results_in(place_of(out, own)) for own in self._before)
        if has_moved and not any(own.results_in(out) for own in findings):
            switch(out, self._before, supersedes=False)

    def _lock(self) -> None:
        self.enter_context(locked(self._out))
        if read_ledger(self._out).records != self._clearance.found:
            raise InputError(f"Another run changed {self._out} as this one began. Try again.")


def _is_finding(record: Record, earlier: set[str]) -> bool:
    if record.stage == "network/page":  # any change of the config, even a typo, writes it again
        return not earlier.issuperset(record.built_on)
    return record.id not in earlier and not record.stage.startswith(("cohort/", "replication/"))
