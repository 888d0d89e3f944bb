"""Outlasting a server that refuses files for minutes, so that it cannot choose the cohort."""

import logging
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

from prodselect.core.errors import listed
from prodselect.core.progress import with_progress
from prodselect.geo.errors import RefusedError, UnavailableError

SKIP_SETTING = "geo.skip_unavailable"
_FIRST_PAUSE, _LONGEST_PAUSE = 5.0, 60.0
logger = logging.getLogger(__name__)


class RetryPolicy:
    """Calls `ask` with each name until it is not refused, or has been for `seconds`.

    Refused names share their pauses, so many take about as long as one. Unless the caller
    `goes_on` without them, the first that runs out of time ends all asking.
    """

    def __init__(
        self, ask: Callable[[str], None], seconds: float, *, goes_on: bool, workers: int = 1
    ) -> None:
        self._ask, self._seconds, self._goes_on, self._workers = ask, seconds, goes_on, workers
        self._refusals: dict[str, RefusedError] = {}
        self._deadlines: dict[str, float] = {}  # of the names still worth asking for
        self._outage_deadline: float | None = None  # set while nothing at all arrives
        self._halt, self._lock = threading.Event(), threading.Lock()

    def lasting_refusals(self, names: Sequence[str]) -> dict[str, RefusedError]:
        pending, pause = list(names), min(_FIRST_PAUSE, self._seconds / 16)
        while True:
            with ThreadPoolExecutor(self._workers) as pool:
                # Leaving `map` on an error cancels the requests that have not begun.
                list(with_progress(pool.map(self._attempt, pending), len(pending), "downloads"))
            pending = [name for name in pending if name in self._deadlines]
            if self._halt.is_set() or not pending:
                return {name: self._refusals[name] for name in names if name in self._refusals}
            self._wait(pending, pause)
            pause = min(2 * pause, _LONGEST_PAUSE)

    def _attempt(self, name: str) -> None:
        if self._halt.is_set():
            return
        try:
            self._ask(name)
        except RefusedError as refusal:
            with self._lock:
                self._note_refusal(name, refusal)
        else:
            with self._lock:
                self._refusals.pop(name, None)
                self._deadlines.pop(name, None)
                self._outage_deadline = None

    def _note_refusal(self, name: str, refusal: RefusedError) -> None:
        now = time.monotonic()
        self._refusals[name] = refusal
        deadline = self._deadlines.setdefault(name, now + self._seconds)
        self._outage_deadline = self._outage_deadline or now + self._seconds
        if now >= deadline:
            del self._deadlines[name]
        # In an outage, merely trying each of a thousand names once would take hours.
        if not self._goes_on and now >= min(deadline, self._outage_deadline):
            self._halt.set()

    def _wait(self, pending: list[str], pause: float) -> None:
        left = max(max(self._deadlines.values()) - time.monotonic(), 0)
        pause = max(min(pause, left), *(self._refusals[name].retry_after for name in pending))
        logger.warning(
            "Note: waiting for %s: %s Asking again in %.0f s, and for up to %.0f s more "
            "(geo.patience).",
            listed(pending),
            self._refusals[pending[0]].fact,
            pause,
            left,
        )
        time.sleep(pause)


def refusal_error(
    refusals: dict[str, RefusedError], seconds: float, other_way: str
) -> UnavailableError:
    """The error that ends a run. `other_way` is a sentence on how to do without them."""
    waited = f" within {seconds:g} s (geo.patience)" if seconds else ""
    facts = "".join(f"\n  {refusal.fact}" for refusal in list(refusals.values())[:10])
    return UnavailableError(
        f"{listed(refusals)} could not be fetched{waited}, and going on could change the cohort. "
        f"Try again later: the same command resumes the run. {other_way}{facts}"
    )
