"""Acting on the events that Snakemake logs. Unlike its hooks, they reach a module too."""

import logging
import sys
from collections.abc import Callable

from prodselect.core.errors import InputError
from prodselect.runner.jobs import ERROR_MARK


def on_event(logger: logging.Logger, event: str, action: Callable[[], object]) -> None:
    """Do `action` the first time that `event` is logged."""
    pending = [action]

    def watch(record: logging.LogRecord) -> bool:
        if pending and getattr(record, "event", None) == event:
            try:
                pending.pop()()
            except InputError as error:
                sys.exit(f"{ERROR_MARK}{error}")
        return True

    logger.addFilter(watch)
