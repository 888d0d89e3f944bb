"""Writing results to a folder without the workflow, with its care for the files already there."""

import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

from prodselect.core.errors import InputError
from prodselect.runner.edits import keep_edited, mark_written
from prodselect.runner.lock import locked
from prodselect.runner.manifest import add_to_manifest
from prodselect.runner.outputs import SCRATCH, Output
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
    """Yield a scratch folder, whose files replace the earlier `results` if the block succeeds."""
    out = _expanded(folder)
    check_folder(out, results, [file.address for file in notes.inputs])
    with locked(out), _writing(out):
        check_folder(out, results, ())  # a run may have begun there in the meantime
        add_to_manifest(out, results)
        scratch = out / SCRATCH / uuid4().hex
        try:
            yield scratch
            _replace(out, scratch, results)
        finally:
            shutil.rmtree(out / SCRATCH, ignore_errors=True)  # with what a killed save left


@contextmanager
def saving_page(path: str | Path) -> Iterator[Path]:
    """Yield the file that a user means by `path`."""
    page = _expanded(path)
    with _writing(page):
        if page.is_dir():
            raise InputError(f"{page} is a folder. Name a file, such as {page / 'report.html'}.")
        yield page


def _replace(out: Path, scratch: Path, results: Sequence[Output]) -> None:
    new = {out / f.relative_to(scratch): f for result in results for f in result.files_in(scratch)}
    keep_edited(out)
    mark_written(out, new.values())  # first, so that no kill can make a file look edited
    for place, file in new.items():
        place.parent.mkdir(parents=True, exist_ok=True)
        shutil.move(file, place)
    for path in {path for result in results for path in result.files_in(out)} - new.keys():
        path.unlink()  # so that none outlives the answer that it was part of


def _expanded(path: str | Path) -> Path:
    try:
        return Path(path).expanduser()
    except RuntimeError:
        raise InputError(f"{path} starts with an unknown home folder. Write it out.") from None


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Choose another.") from error
