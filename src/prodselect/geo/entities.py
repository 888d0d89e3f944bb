"""SOFT text, one entity at a time, parsed by GEOparse behind guards.

Given a whole file, GEOparse holds every sample in memory, hides read errors, drops undecodable
bytes and series tables, and accepts a cut table. So we read and divide the file, and hand its
parsers checked lines in which whatever they would mangle is masked.
"""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from prodselect.geo.errors import CorruptError
from prodselect.geo.integrity import GIGABYTE, open_checked
from prodselect.geo.metadata import Fields, decode, tidy
from prodselect.storage.compression import MEGABYTE

MAX_EXPANDED = 16 * GIGABYTE
_MAX_LINE = 8 * MEGABYTE
_MAX_HELD = 512 * MEGABYTE
_MAX_BLANKS = 4 * MEGABYTE
_LINE_OVERHEAD = 100  # roughly what Python spends on keeping a line, however short

_MASK = "\ue000"  # a private-use character
_TEXT = "~"  # in front of a cell, keeps it from being read as a number, NA or a comment


@dataclass
class Entity:
    """A `^KIND = name` block: its `!` and `#` lines, and the rows of its tables by title."""

    kind: str
    name: str
    lines: list[str] = field(default_factory=list)
    tables: dict[str, list[bytes]] = field(default_factory=dict)

    def fields(self) -> Fields:
        from GEOparse.GEOparse import parse_metadata

        # It deletes "!word_" anywhere in a line, and skips lines that mention a table marker.
        masked = (
            "!" + line[1:].replace("!", f"!{_MASK}").replace("_table_", f"_table{_MASK}_")
            for line in self.lines
            if line.startswith("!")
        )
        fields: Fields = {}
        for key, cells in parse_metadata(masked).items():
            fields.setdefault(key.lower(), []).extend(cell.replace(_MASK, "") for cell in cells)
        return fields


def damaged(path: Path, fault: str) -> CorruptError:
    return CorruptError(f"{path} is not sound SOFT: {fault}. Get a fresh copy of it.")


def read_entities(path: Path, keep_table: Callable[[Entity], bool]) -> Iterator[Entity]:
    """Yield each entity. `keep_table` sees its attributes and says whether to keep the rows."""
    entity: Entity | None = None
    rows: list[bytes] | None = None
    in_table = False
    held = table_bytes = blanks = 0  # callers keep attributes, but drop a table once it is parsed
    with open_checked(path, MAX_EXPANDED) as stream:
        while line := stream.readline(_MAX_LINE):
            if len(line) == _MAX_LINE or held + table_bytes > _MAX_HELD:
                raise damaged(
                    path,
                    f"a line exceeds {_MAX_LINE // MEGABYTE} MB, or its metadata and one table "
                    f"exceed {_MAX_HELD // MEGABYTE} MB",
                )
            if line.isspace():
                if (blanks := blanks + len(line)) > _MAX_BLANKS:
                    raise damaged(path, "it has megabytes of blank lines")
                continue
            if in_table and line[0] not in b"!^":
                if rows is not None:
                    rows.append(line)
                    table_bytes += len(line) + _LINE_OVERHEAD
                continue
            text = tidy(decode(line).lstrip("\ufeff"))
            label, _, value = (piece.strip() for piece in text.partition("="))
            label = label.lower()
            held += len(line) + _LINE_OVERHEAD
            if in_table:
                if not label.endswith("_table_end"):
                    break
                in_table = False
            elif text.startswith("^"):
                if entity:
                    yield entity
                entity, table_bytes, blanks = Entity(label[1:], value), 0, 0
            elif not text:
                continue
            elif entity is None or text[0] not in "!#":
                raise damaged(path, f"the line {text[:60]!r} belongs to no entity or table")
            elif label.endswith("_table_begin"):
                in_table, rows = True, None
                if keep_table(entity):
                    title = value or "untitled"
                    while title in entity.tables:
                        title += " (again)"
                    rows = entity.tables[title] = []
            else:
                entity.lines.append(text)
    if entity is None:
        raise damaged(path, "it is empty")
    if in_table:
        raise damaged(path, f"the table of {entity.name or entity.kind} is cut short")
    yield entity


def parse_table(rows: list[bytes], *, numbers: bool) -> pd.DataFrame:
    """Parse a table or raise ValueError. Cells are text, or with `numbers` just the ids are."""
    from GEOparse.GEOparse import parse_table_data

    try:
        text = b"".join(rows).decode()
    except UnicodeDecodeError:
        text = "".join(map(decode, rows))
    if "\0" in text:
        raise ValueError("it holds binary data")
    # SOFT has no quoting, but pandas would run rows together from a quote, and split at a CR.
    text = text.replace('"', _MASK).replace("\r", " ")
    lines = [kept for line in text.split("\n") if (kept := line.rstrip())]
    if not lines:
        return pd.DataFrame()
    width = lines[0].count("\t")
    if not numbers:
        lines = [line.replace("\t", f"\t{_TEXT}") for line in lines]
    if len(lines) * width > _MAX_HELD // 8:
        raise ValueError(f"it has more than {_MAX_HELD // 8:,} cells")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            table = parse_table_data([_TEXT + line for line in lines])
    except pd.errors.ParserError:
        table = None
    # A first row longer than the heading makes pandas shift every column, without an error.
    if table is None or not isinstance(table.index, pd.RangeIndex):
        raise ValueError("a row has more cells than the heading")
    for column in table.columns[:1] if numbers else table.columns:
        cells = table[column].astype("string").fillna("").astype(str)
        table[column] = cells.str[1:].str.replace(_MASK, '"').str.strip()
    table.columns = [name.removeprefix(_TEXT).replace(_MASK, '"').strip() for name in table.columns]
    return table.loc[:, ~table.columns.duplicated()]
