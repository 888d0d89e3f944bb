"""What every workflow job does: keep a log, and write its outputs whole or not at all."""

import gc
import logging
import os
import resource
import shutil
import sys
import traceback
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from prodselect.core.errors import InputError
from prodselect.runner.edits import mark_written
from prodselect.runner.lock import check_not_overtaken
from prodselect.runner.outputs import SCRATCH

ERROR_MARK, STEP_MARK = "Error: ", "Step: "
LOGS = "logs"
logger = logging.getLogger("prodselect")


@contextmanager
def job(snakemake: Any, step: str) -> Iterator[SimpleNamespace]:
    """Yield scratch paths for the job's named outputs, which they become if the block succeeds.

    `step` says what the job does, for the terminal. An InputError is shown without its traceback.
    """
    log = Path(snakemake.log[0])
    _start_log(log, step)
    gc.set_threshold(100_000)  # jobs build large tables of small objects, and few cycles
    gc.freeze()
    out = next(folder.parent for folder in log.parents if folder.name == LOGS)
    scratch = out / SCRATCH / uuid.uuid4().hex
    places = {path: scratch / os.path.relpath(path, out) for path in snakemake.output}
    try:
        check_not_overtaken(out)
        for place in places.values():
            place.parent.mkdir(parents=True, exist_ok=True)
        named = {
            name: places[paths] if isinstance(paths, str) else [places[path] for path in paths]
            for name, paths in snakemake.output.items()
        }
        yield SimpleNamespace(**named)
        check_not_overtaken(out)
        mark_written(out, places.values())  # first, so that no kill can make a table look edited
        for path, place in places.items():
            Path(path).parent.mkdir(parents=True, exist_ok=True)
            shutil.move(place, path)
    except (Exception, KeyboardInterrupt) as error:
        logger.error(_error_text(error))
        sys.exit(1)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    usage = resource.getrusage(resource.RUSAGE_SELF)  # what to ask a cluster for next time
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    logger.info("Used %.1f CPU seconds and %.0f MB.", usage.ru_utime + usage.ru_stime, megabytes)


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
    text = "\n" + log.read_text(encoding="utf-8", errors="replace") if log.exists() else ""
    _, mark, message = text.rpartition("\n" + ERROR_MARK)
    if mark:
        return message.strip()
    return text.strip().splitlines()[-1] if "\nTraceback " in text else ""


def _start_log(log: Path, step: str) -> None:
    """The terminal gets the warnings and errors too."""
    terminal = logging.StreamHandler()
    terminal.setLevel(logging.WARNING)
    handlers: list[logging.Handler] = [logging.FileHandler(log, "w", encoding="utf-8"), terminal]
    logging.basicConfig(format="%(message)s", handlers=handlers, force=True)
    logging.captureWarnings(True)
    logger.setLevel(logging.INFO)
    logger.info("%s%s", STEP_MARK, step)


def _error_text(error: BaseException) -> str:
    if isinstance(error, InputError):
        return f"{ERROR_MARK}{error}"
    if isinstance(error, KeyboardInterrupt):
        return "The job was stopped."
    return "".join(traceback.format_exception(error))
