"""Ctrl-C in a run's first seconds, when Snakemake would answer it with a traceback."""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

STOPPED = "\nThe run was stopped. The same command resumes it."


@contextmanager
def held_back() -> Iterator[None]:
    """A program that this process becomes gets Ctrl-C only once it calls `stop_quietly`."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def stop_quietly() -> None:
    """For as long as there is no job to cancel."""
    _swap(signal.default_int_handler, _stop)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})


def leave_to_snakemake() -> None:
    _swap(_stop, signal.default_int_handler)


def _swap(old: object, new: Callable[..., object]) -> None:
    is_main = threading.current_thread() is threading.main_thread()
    if is_main and signal.getsignal(signal.SIGINT) is old:
        signal.signal(signal.SIGINT, new)


def _stop(*_: object) -> None:
    with suppress(OSError):
        os.write(2, f"{STOPPED}\n".encode())
    os._exit(130)  # an exception would be caught and printed by whatever is being imported
