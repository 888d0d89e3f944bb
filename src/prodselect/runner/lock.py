"""One run at a time in a results folder, from whichever folder or machine it was started."""

import os
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from prodselect.core.errors import InputError
from prodselect.storage.atomic import write_text
from prodselect.storage.json_files import read_json, write_json

LOCK = "work/lock"
RENEWAL_SECONDS, SILENT_SECONDS = 10, 120  # a shared disk may show a file's time a minute late
_STARTED = "PRODSELECT_RUN_STARTED"  # jobs inherit it
_held: set[Path] = set()


@contextmanager
def locked(out: Path) -> Iterator[None]:
    """The system's lock ends with its process, but some shared disks keep it to one machine.

    So each run also leaves a claim, and renews it for as long as it lives.
    """
    folder, here = out / LOCK, socket.gethostname()
    claim = folder / f"{time.time_ns()}.json"
    with ExitStack() as undo:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            is_held = _take(undo.enter_context((folder / "lock").open("a")), out)
            write_json(claim, (here, os.getpid(), str(Path.cwd())))
            undo.callback(claim.unlink, missing_ok=True)
            _check_other_claims(out, claim, here if is_held else None)
            _record_start(folder)
        except OSError as error:
            raise InputError(
                f"{out} cannot be written: {error.strerror}. Choose another folder."
            ) from error
        _held.add(real := out.resolve())
        undo.callback(_held.discard, real)
        ended = threading.Event()
        undo.callback(ended.set)
        threading.Thread(target=_keep_renewing, args=(claim, ended), daemon=True).start()
        yield


def is_held_here(out: Path) -> bool:
    return out.resolve() in _held


def is_overtaken(out: Path) -> bool:
    """A job can outlive its run, and a run that was suspended can outlive its claim."""
    return _STARTED in os.environ and _latest(out / LOCK) > int(os.environ[_STARTED])


def check_not_overtaken(out: Path) -> None:
    if is_overtaken(out):
        raise InputError(f"A later run has taken over {out}, so this job of an earlier one ends.")


def _take(file: IO[str], out: Path) -> bool:
    """False on a disk, or a system, that has no such locks."""
    try:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise _in_use(out, next((holder for *_, holder in _claims(out / LOCK)), "")) from None
    except (OSError, ImportError):
        return False
    return True


def _check_other_claims(out: Path, claim: Path, cleared_machine: str | None) -> None:
    now = claim.stat().st_mtime  # by the disk's clock, as the others' times are
    for path, machine, holder in _claims(claim.parent):
        with suppress(FileNotFoundError):
            if path == claim:
                continue
            if machine != cleared_machine and now - path.stat().st_mtime < SILENT_SECONDS:
                raise _in_use(out, holder, " If it was killed, try again in two minutes.")
            path.unlink()


def _claims(folder: Path) -> Iterator[tuple[Path, str, str]]:
    for path in sorted(folder.glob("[0-9]*.json"), reverse=True):
        with suppress(OSError, ValueError):
            machine, process, place = read_json(path, tuple[str, int, str])
            yield path, machine, f" (process {process} on {machine}, started in {place})"


def _in_use(out: Path, holder: str, remedy: str = "") -> InputError:
    return InputError(
        f"Another run{holder} is using {out}. Wait for it to end, or choose another folder for the "
        f"results.{remedy}"
    )


def _record_start(folder: Path) -> None:
    started = max(time.time_ns(), _latest(folder) + 1, int(os.environ.get(_STARTED, 0)))
    os.environ[_STARTED] = str(started)
    write_text(folder / "latest", str(started))


def _latest(folder: Path) -> int:
    with suppress(OSError, ValueError):
        return int((folder / "latest").read_text())
    return 0


def _keep_renewing(claim: Path, ended: threading.Event) -> None:
    while not ended.wait(RENEWAL_SECONDS):
        with suppress(OSError):
            os.utime(claim)
