"""Writing results to a folder without the workflow, with its care for the files already there."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from prodselect.core.errors import InputError
from prodselect.runner.edits import keep_edited, mark_written
from prodselect.runner.lock import locked
from prodselect.runner.manifest import add_to_manifest
from prodselect.runner.outputs import Output
from prodselect.runner.ownership import check_ownership
from prodselect.storage.notes import Notes


def check_folder(out: Path, results: Sequence[Output], inputs: Iterable[str]) -> None:
    """A command calls this before its work too, so that a refusal comes at once."""
    if out.is_file():
        raise InputError(f"The folder for the results, {out}, is a file. Name a folder.")
    if (out / "cohort" / "probe_sets.parquet").exists() or any(out.glob("work/v[0-9]/settings")):
        raise InputError(
            f"{out} holds the results of a workflow run, and these would not belong to its "
            "settings. Name another folder."
        )
    check_ownership(out, results, inputs, are_figures_signed=True)


@contextmanager
def saving(folder: str | Path, results: Sequence[Output], notes: Notes) -> Iterator[Path]:
    """Yield the folder, locked and cleared of earlier `results`, for the block to write them."""
    out = Path(folder).expanduser()
    check_folder(out, results, [file.address for file in notes.inputs])
    with locked(out):
        check_folder(out, results, ())  # a run may have begun there in the meantime
        try:
            add_to_manifest(out, results)
            keep_edited(out)
            for result in results:  # so that none outlives the answer that it was part of
                for path in result.files_in(out):
                    path.unlink()
            try:
                yield out
            finally:
                mark_written(out, (out / result.path for result in results))
        except OSError as error:
            reason = error.strerror
            raise InputError(f"{out} cannot be written: {reason}. Choose another.") from error
