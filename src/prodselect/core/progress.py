"""Saying in a job's log how far a long loop has come."""

import logging
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

PROGRESS_SECONDS = 1
Item = TypeVar("Item")


def with_progress(items: Iterable[Item], total: int, noun: str) -> Iterator[Item]:
    """Pass `items` on, and every few seconds say in the log how many are done."""
    said = time.monotonic()
    for done, item in enumerate(items, 1):
        if time.monotonic() - said > PROGRESS_SECONDS:
            said = time.monotonic()
            logging.getLogger("prodselect").info("Done: %d of %d %s.", done, total, noun)
        yield item
