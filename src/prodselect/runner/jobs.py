"""What every workflow job does first: send its messages and its errors to its log."""

import atexit
import gc
import logging
import os
import resource
import sys
import traceback
from functools import partial
from pathlib import Path
from types import TracebackType

from prodselect.core.errors import InputError
from prodselect.runner.lock import check_not_overtaken
from prodselect.storage.atomic import BEFORE_PLACING

ERROR_MARK, LOGS = "Error: ", "logs"


def start_job(log: str) -> None:
    """Copy logging, warnings and any uncaught error to `log`.

    The terminal gets warnings and errors too, but an InputError comes without its traceback.
    """
    terminal = logging.StreamHandler()
    terminal.setLevel(logging.WARNING)
    handlers: list[logging.Handler] = [logging.FileHandler(log, "w", encoding="utf-8"), terminal]
    logging.basicConfig(format="%(message)s", handlers=handlers, force=True)
    logging.getLogger("prodselect").setLevel(logging.INFO)
    logging.captureWarnings(True)
    sys.excepthook = _log_uncaught
    gc.set_threshold(100_000)  # jobs build large tables of small objects, and few cycles
    gc.freeze()
    atexit.register(_log_cost)
    out = next(folder.parent for folder in Path(log).parents if folder.name == LOGS)
    BEFORE_PLACING.append(partial(_vouch_for, out))


def share_library_with_jobs() -> None:
    """Make jobs import this checkout's library, even if another version is installed."""
    if (folder := Path(__file__).parents[2]).name == "src":
        paths = [str(folder), *os.environ.get("PYTHONPATH", "").split(os.pathsep)]
        os.environ["PYTHONPATH"] = os.pathsep.join(dict.fromkeys(filter(None, paths)))


def causes_in(logs: Path, since: float) -> list[str]:
    """The distinct causes of failure in the logs written at or after the time `since`."""
    recent = (path for path in sorted(logs.rglob("*.log")) if path.stat().st_mtime >= since)
    return list(dict.fromkeys(filter(None, map(cause_in, recent))))


def cause_in(log: Path) -> str:
    """The InputError that a log ends with, or else the last line of its traceback."""
    text = _text_of(log)
    if "\nTraceback " in text and not _input_error(text):
        return text.strip().splitlines()[-1]
    return _input_error(text)


def _vouch_for(out: Path, scratch: Path, destination: Path) -> None:
    """A table's checksum is noted first, so that no kill can make the table look edited."""
    check_not_overtaken(out)
    if destination.suffix == ".tsv":
        from prodselect.runner.edits import mark_contents

        mark_contents(out, scratch)


def _text_of(log: Path) -> str:
    return "\n" + log.read_text(encoding="utf-8", errors="replace") if log.exists() else ""


def _input_error(text: str) -> str:
    _, mark, message = text.rpartition("\n" + ERROR_MARK)
    return message.strip() if mark else ""


def _log_cost() -> None:
    """What to ask a cluster for next time."""
    usage = resource.getrusage(resource.RUSAGE_SELF)
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    seconds = usage.ru_utime + usage.ru_stime
    logging.getLogger("prodselect").info("Used %.1f CPU seconds and %.0f MB.", seconds, megabytes)


def _log_uncaught(kind: type, error: BaseException, trace: TracebackType | None) -> None:
    atexit.unregister(_log_cost)  # the error stays the log's last word
    if isinstance(error, InputError):
        message = f"{ERROR_MARK}{error}"
    elif isinstance(error, KeyboardInterrupt):
        message = "The job was stopped."
    else:
        message = "".join(traceback.format_exception(kind, error, trace))
    logging.getLogger("prodselect").error(message)
