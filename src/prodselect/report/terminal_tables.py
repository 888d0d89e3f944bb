"""Laying a table out within a terminal's width."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from prodselect.core.wording import short_label
from prodselect.report.paper_tables import Grid

GAP = 2


def grid_lines(grid: Grid, width: int) -> Iterator[str]:
    """Columns that do not fit follow in a further table, with the same row labels."""
    labels, *columns = map(_column, zip(grid.header, *grid.body, *grid.footer, strict=True))
    parts: list[list[tuple[list[str], list[str]]]] = [[]]
    for column in columns:
        if sum(len(cells[0]) + GAP for _, cells in (labels, *parts[-1], column)) > width:
            parts.append([])
        parts[-1].append(column)
    for number, part in enumerate(parts):
        headings, cells = zip(labels, *part, strict=True)
        widths = [len(column[0]) for column in cells]
        upward = zip_longest(*map(reversed, headings), fillvalue="")
        rule, rows = ["-" * size for size in widths], list(zip(*cells, strict=True))
        body, footer = rows[: len(grid.body)], rows[len(grid.body) :]
        if number:
            yield ""
        for row in (*reversed(list(upward)), rule, *body, *[rule] * bool(footer), *footer):
            padded = (cell.ljust(size) for cell, size in zip(row, widths, strict=True))
            if line := (" " * GAP).join(["", *padded]).rstrip():
                yield line


def _column(texts: Sequence[str]) -> tuple[list[str], list[str]]:
    """The words of its heading, which get a line each, and its cells at one width."""
    heading, *cells = (short_label(text, 30) for text in texts)
    words = re.sub(r"-(?=[a-z]{4})", "- ", heading).split()  # but not within HLA-DRB1
    size = max(map(len, (*words, *cells)))
    return words, [cell.ljust(size) for cell in cells]
