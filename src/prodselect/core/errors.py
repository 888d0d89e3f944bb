"""The error that users can act on."""

from collections.abc import Iterable
from itertools import islice


class InputError(ValueError):
    """A problem with a file, a setting or a download.

    The message names the file, the cause and the remedy, and is shown without a traceback.
    """

    cause = "it cannot be read"  # a clause under which the report counts errors of one kind


def damaged_file(name: str, error: Exception) -> InputError:
    return InputError(f"{name} is cut short or damaged ({error}). Get a fresh copy of it.")


def listed(items: Iterable[object], limit: int = 5) -> str:
    """The first few of `items`, for a message."""
    rest = iter(items)
    shown = ", ".join(map(str, islice(rest, limit)))
    more = sum(1 for _ in rest)
    return f"{shown} and {more:,} more" if more else shown
