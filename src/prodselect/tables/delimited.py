"""Rows from delimited text."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain

from prodselect.config.table_format import DELIMITERS
from prodselect.core.errors import InputError
from prodselect.storage.lines import bounded_lines
from prodselect.tables.opening import OpenTable, Row, join_cells
from prodselect.tables.text import decode_lines

COMMENT_MARKS = ("#", "!", "^", "```")
_SNIFF_LINES, _SNIFF_LENGTH = 100, 1 << 20
_QUOTED = re.compile('"[^"]*"')


def delimited_rows(opened: OpenTable) -> Iterator[Row]:
    """Yield the rows, and set `opened.delimiter` before the first."""
    format = opened.format
    lines = decode_lines(
        opened.stream,
        opened.start,
        opened.name,
        format.encoding,
        format.setting("encoding"),
        opened.decisions,
    )
    lines = bounded_lines(lines, opened.name)
    head: list[str] = []
    telling: list[str] = []
    for line in lines:
        head.append(line)
        if line.strip() and not line.lstrip('"').startswith(COMMENT_MARKS):
            telling.append(line)
        if len(telling) >= _SNIFF_LINES or (
            len(telling) >= 20 and sum(map(len, telling)) > _SNIFF_LENGTH
        ):
            break
    declared = re.fullmatch(r'"?sep=(.)"?\n', head[0]) if head else None
    if declared:
        head[0] = "\n"
    delimiter = format.delimiter or (declared[1] if declared else _detect_delimiter(telling))
    opened.delimiter = delimiter

    numbered = enumerate(chain(head, lines), 1)
    for number, line in numbered:
        if delimiter == " ":
            line = line.strip(" \n") + "\n"
        if '"' in line and not line.startswith(COMMENT_MARKS):
            following = (later for _, later in numbered)
            text = join_cells(_split_quoted(line, following, delimiter, opened, number))
        elif delimiter == " ":
            text = "\t".join(line.split())
        elif delimiter == "\t":
            text = line.rstrip("\n")
        else:
            text = line.rstrip("\n").replace("\t", " ").replace(delimiter, "\t")
        yield Row(number, text)


def _split_quoted(
    line: str, following: Iterator[str], delimiter: str, opened: OpenTable, number: int
) -> list[str]:
    # Only a quote left open may take in further lines, and then it has to close properly.
    is_open = line.count('"') % 2 == 1
    lines = chain([line], following) if is_open else [line]
    try:
        return next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=is_open))
    except csv.Error as error:
        raise InputError(
            f"{opened.name}, line {number} opens a quotation mark that is not closed. Close or "
            "remove it."
        ) from error


def _detect_delimiter(lines: list[str]) -> str:
    bare = [_QUOTED.sub("x", line.strip(" \n")) for line in lines]
    # Titles come first, so the later lines are the ones that show the table's shape.
    body = bare[len(bare) // 2 :]
    scores: dict[str, int] = {}
    for delimiter in DELIMITERS.values():
        counts = [_count(line, delimiter) for line in body]
        if not counts or 2 * counts.count(0) > len(counts):
            continue
        if delimiter == "\t":
            return delimiter
        usual = Counter(count for count in counts if count).most_common(1)[0][0]
        if delimiter == " " and (scores or usual < 2):
            continue
        # Decimal commas are as regular as semicolons, but the header has none.
        scores[delimiter] = sum(
            max(usual - 1, 1) <= _count(line, delimiter) <= usual for line in bare
        )
    return max(scores, key=scores.__getitem__, default="\t")


def _count(line: str, delimiter: str) -> int:
    return len(line.split()) - 1 if delimiter == " " else line.count(delimiter)
