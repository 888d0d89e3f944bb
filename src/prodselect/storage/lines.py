"""Lines of text, up to a limit on those that hold no data: a small gzip can hold billions."""

import re
from collections.abc import Iterable, Iterator

from prodselect.core.errors import InputError

# Excel may save all of a sheet's 1,048,576 rows, each as a line of delimiters.
MAX_EMPTY_LINES, MAX_EMPTY_CHARACTERS = 1_100_000, 1 << 28
_EMPTY = re.compile(r'[\s,;|"\x00\x1a\u200b-\u200f\u2060\ufeff]*+(?:[#!^`]|\Z)')


def bounded_lines(lines: Iterable[str], name: str) -> Iterator[str]:
    """Each line of data allows two more empty ones, as doubled line ends make them."""
    count = characters = 0
    for line in lines:
        if not _EMPTY.match(line):
            count -= 2
        else:
            count, characters = count + 1, characters + len(line)
            if count > MAX_EMPTY_LINES or characters > MAX_EMPTY_CHARACTERS:
                raise InputError(
                    f"{name} has over {MAX_EMPTY_LINES:,} lines or {MAX_EMPTY_CHARACTERS >> 20} MB "
                    "of blanks and comments, the limit. Remove them, or check that it is the file "
                    "you meant."
                )
        yield line
