"""A table's cells as one array of numbers, with the text of the columns that are not numbers."""

import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice, pairwise
from typing import NoReturn

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from prodselect.core.errors import InputError, listed
from prodselect.genes.forms import is_named_after_a_sequence
from prodselect.genes.names import are_gene_names
from prodselect.regression.large_arrays import release_pages, zero_matrix
from prodselect.storage.compression import MEGABYTE
from prodselect.storage.tsv import format_cell
from prodselect.tables import vocabulary
from prodselect.tables.blocks import BLOCK_BYTES
from prodselect.tables.header import HeadedRows, find_header
from prodselect.tables.numbers import NumberStyle, detect_style, is_number
from prodselect.tables.opening import OpenTable, Row

MAX_VALUES = 1_000_000_000
MAX_SIDE = 2_000_000
MAX_LONG_ROWS, LONG_WIDTH = 25_000_000, 12  # of a table with a row for each gene and sample

ID_NAMES = frozenset(vocabulary.FEATURE + vocabulary.SAMPLE)
LABEL_NAMES = ID_NAMES.union(vocabulary.ABOUT_FEATURES, vocabulary.ABOUT_SAMPLES)
_CHUNK_LENGTH = 2 * MEGABYTE
_STYLE_CELLS = 20_000
# GCT 1.3 counts its rows and samples, then the columns and the rows that hold metadata.
_GCT_SHAPE = re.compile(rb"(?:\xef\xbb\xbf)?#1\.3[\s,;]+\d+[\s,;]+\d+[\t ,;]+(\d+)[\t ,;]+(\d+)")


@dataclass
class Matrix:
    """A table's cells. Columns not yet known to be numbers are in `text`, and NaN in `values`."""

    names: list[str]
    lines: list[int]
    values: NDArray[np.float64]
    text: dict[int, list[str]]
    style: NumberStyle
    stated_labels: int = 0  # how many first columns the file itself says are no measurements
    has_row_names: bool = False  # whether the file itself says that the first column names the rows
    # Rows that describe the samples: each one's name, and its cell in every column.
    sample_fields: list[tuple[str, list[str]]] = field(default_factory=list)


def read_matrix(opened: OpenTable) -> Matrix:
    if opened.kind == "parquet":
        from prodselect.tables.parquet import ParquetColumns

        columns = ParquetColumns(opened)
        return matrix_of_columns(opened, columns.names, columns.height, columns)
    return matrix_of_rows(opened, find_header(opened, ID_NAMES, numeric=True))


def declared_columns(opened: OpenTable, names: list[str]) -> set[int]:
    """The columns that the user says are no measurements."""
    format = opened.format
    given = [(name, "text_columns") for name in format.text_columns]
    given += [(format.id_column, "id_column")] if format.id_column else []
    return {vocabulary.named_column(names, name, option, opened) for name, option in given}


def refuse_word(opened: OpenTable, line: int, column: str, word: str) -> NoReturn:
    setting = opened.format.setting
    remedy = (
        f"Write all numbers with one decimal mark, or set {setting('decimal')} to point or comma"
        if is_number(word)
        else f"Correct it, or list it under {setting('missing')} if it means a missing value, the "
        f"column under {setting('text_columns')} or the row under {setting('skip_rows')}"
    )
    fault = "is written unlike the other numbers" if is_number(word) else "is not a number"
    raise InputError(
        f"{opened.name}, {opened.line(line)}, column {column!r}: {word[:60]!r} {fault}. {remedy}."
    )


def is_label_name(opened: OpenTable, name: str) -> bool:
    return vocabulary.name_key(name) in LABEL_NAMES and name not in opened.format.measurements


def is_field_among_genes(opened: OpenTable, names: list[str], at: int) -> bool:
    """Whether the columns are genes, but not this one, which may thus mix numbers and words."""
    is_gene = names[at] in opened.format.measurements or are_gene_names([names[at]])
    return not (is_gene or is_named_after_a_sequence(names[at])) and are_gene_names(names)


def _label_columns(opened: OpenTable, names: list[str]) -> set[int]:
    named = {at for at, name in enumerate(names) if is_label_name(opened, name)}
    return {0} | named | declared_columns(opened, names)


def check_size(opened: OpenTable, height: int, width: int, share_read: float = 1.0) -> None:
    # The margin allows for later rows that are longer or compress less well.
    expected = max(height, int(height / share_read / 1.5))
    most_rows = MAX_LONG_ROWS if 3 <= width <= LONG_WIDTH else MAX_SIDE
    if expected > most_rows or width > MAX_SIDE or expected * width > MAX_VALUES:
        raise InputError(
            f"{opened.name} has {expected:,} or more rows of {width:,} columns; the limit is "
            f"{MAX_VALUES:,} values, {most_rows:,} rows and {MAX_SIDE:,} columns. Leave out the "
            "samples or genes that you do not need."
        )


def matrix_of_columns(
    opened: OpenTable, names: list[str], height: int, columns: Iterable[pa.ChunkedArray]
) -> Matrix:
    """From columns that know their type, as those of Parquet and of R's data frames do."""
    from prodselect.tables.parquet import column_text

    check_size(opened, height, len(names))
    labels = _label_columns(opened, names)
    values = zero_matrix(len(names), height).T
    codes = [float(word) for word in opened.format.missing if _is_plain_number(word)]
    text = {}
    for at, column in enumerate(columns):
        if column.type == pa.float32():
            # The shortest decimal is what the same table holds when it is saved as text.
            column = column.cast(pa.string()).cast(pa.float64())
        if at in labels or not (column.type == pa.float64() or pa.types.is_integer(column.type)):
            text[at] = column_text(column, opened.format.decimal or ".")
            values[:, at] = np.nan
        else:
            values[:, at] = column.to_numpy()
            values[np.isin(values[:, at], codes), at] = np.nan
        if at % (BLOCK_BYTES // max(8 * height, 1) + 1) == 0:
            release_pages(values)
    unlabelled = (cells[:100] for at, cells in text.items() if at not in labels)
    sample = chain.from_iterable(enumerate(cells, 1) for cells in unlabelled)
    style = detect_style(opened, islice(sample, _STYLE_CELLS))
    return Matrix(names, list(range(1, height + 1)), values, text, style)


def _is_plain_number(word: str) -> bool:
    return word.removeprefix("-").replace(".", "", 1).isdecimal()


def matrix_of_rows(opened: OpenTable, headed: HeadedRows) -> Matrix:
    names = headed.names
    labels, described = _label_columns(opened, names), []
    if shape := _GCT_SHAPE.match(opened.start):
        labels |= set(range(int(shape[1]) + 1))
        described = [
            row.cells for row in _fitted(opened, islice(headed.rows, int(shape[2])), names)
        ]
        headed.head = headed.head[len(described) :]
    sample = (
        (row.number, cell)
        for row in headed.head
        for at, cell in enumerate(row.cells)
        if at not in labels
    )
    style = detect_style(opened, islice(sample, _STYLE_CELLS))
    matrix = Matrix(names, [], np.empty((0, len(names))), {at: [] for at in labels}, style)
    matrix.stated_labels = int(shape[1]) + 1 if shape else 0
    matrix.sample_fields = [(cells[0], cells) for cells in described]
    below = _heading_rows(opened, headed, labels, style)
    if not shape:
        matrix.sample_fields = _use_second_header(opened, headed, below, labels)
    rows = islice(headed.rows, len(below), None)
    for chunk in _chunks(_fitted(opened, rows, names)):
        share_read = opened.share_read() if opened.kind == "text" else 1.0
        check_size(opened, len(matrix.lines) + len(chunk), len(names), share_read)
        _append(opened, matrix, chunk)
    return matrix


def _heading_rows(
    opened: OpenTable, headed: HeadedRows, labels: set[int], style: NumberStyle
) -> list[list[str]]:
    """The rows of units or group names between the header and the first numbers."""
    head = headed.head
    first = next((at for at, row in enumerate(head) if any(map(is_number, row.cells[1:]))), 0)
    for place, row in enumerate(head[:first]):
        # Under several header rows, pandas gives the name of the index a row of its own.
        has_several = place or (headed.above and len(set(headed.names)) < len(headed.names))
        if has_several and place == first - 1 and not any(row.cells[1:]):
            headed.names[0] = row.cells[0]
            continue
        cells = (cell for at, cell in enumerate(row.cells) if at not in labels)
        words = sum(cell.lower() not in style.missing for cell in cells)
        if words <= max(1, (len(headed.names) - len(labels)) / 2) or "inf" in row.text.lower():
            return []
    if first:
        lines = listed(opened.line(row.number) for row in head[:first])
        opened.decide(f"left out {lines}", "only words stand there, above the values", "header_row")
    return [row.cells for row in head[:first]]


def _use_second_header(
    opened: OpenTable, headed: HeadedRows, below: list[list[str]], labels: set[int]
) -> list[tuple[str, list[str]]]:
    """Add it to the columns' names if those repeat. Otherwise it may be a field of theirs."""
    names, is_below = headed.names, bool(below and any(below[0][1:]))
    other = ((below[0] if is_below else headed.above) + [""] * len(names))[: len(names)]
    upper, lower = (names, other) if is_below else (other, names)
    columns = [at for at in range(len(names)) if at not in labels and lower[at]]
    cells = [upper[at] for at in columns]
    filled = sum(map(bool, cells))
    if not is_below and 2 * filled <= len(cells) and not any(cells[filled:]):
        return []  # the few cells of a title stand together at the start
    # A merged cell has its text in the first of its columns. Where words repeat, none is merged.
    is_merged = not any(left and left == right for left, right in pairwise(cells))
    tops, last = dict[int, str](), ""
    for at in columns:
        tops[at] = last = upper[at] or last * is_merged
    named, others = ([row[at] for at in columns] for row in (names, other))
    distinct = len(set(named))
    if len(set(names)) < len(names) if is_below else 1.5 * distinct <= len(named):
        for at, top in tops.items():
            names[at] = f"{top} {lower[at]}".strip()
        return []
    if not 2 <= len(set(others) - {""}) <= len(columns) / 2:
        return []
    name = "group" if vocabulary.name_key(other[0]) in {"", *ID_NAMES} else other[0]
    opened.decide(f"read a second header row as each column's {name}", "it repeats a few words")
    return [(name, other if is_below else [tops.get(at, "") for at in range(len(names))])]


def _fitted(opened: OpenTable, rows: Iterator[Row], names: list[str]) -> Iterator[Row]:
    """Pad or cut each row to the header's width, unless that would lose a value."""
    width, setting = len(names), opened.format.setting
    named = max((at + 1 for at, name in enumerate(names) if name), default=0)
    for row in rows:
        count = row.text.count("\t") + 1
        if count != width:
            cells = row.cells
            if count < named or any(cells[width:]):
                raise InputError(
                    f"{opened.name}, {opened.line(row.number)} ({cells[0][:40]!r}) has {count:,} "
                    f"cells, but the header has {width:,}. Mend it or list it under "
                    f"{setting('skip_rows')}; if every row is like it, set "
                    f"{setting('delimiter')} or {setting('header_row')}."
                )
            row = Row(row.number, "\t".join((cells + [""] * width)[:width]))
        yield row


def _chunks(rows: Iterator[Row]) -> Iterator[list[Row]]:
    chunk, length = [], 0
    for row in rows:
        chunk.append(row)
        length += len(row.text)
        if length >= _CHUNK_LENGTH:
            yield chunk
            chunk, length = [], 0
    if chunk:
        yield chunk


def _cells(rows: list[Row]) -> pa.Array:
    """Row by row. This is twice as quick as Arrow's `split_pattern`."""
    text = "\t".join(["", *(row.text for row in rows), ""]).encode()
    bounds = np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\t")).astype(np.int32)
    bounds -= np.arange(bounds.size, dtype=np.int32)
    content = pa.py_buffer(text.translate(None, b"\t"))
    return pa.StringArray.from_buffers(bounds.size - 1, pa.py_buffer(bounds), content)


def _append(opened: OpenTable, matrix: Matrix, chunk: list[Row]) -> None:
    # Arrow's CSV reader pays for each column, and a table with samples in rows has 20,000 or
    # more. One flat array of cells costs the same in any shape, and keeps the line numbers.
    width, done = len(matrix.names), len(matrix.lines)
    cells = _cells(chunk)
    numeric = np.ones(width, bool)
    numeric[list(matrix.text)] = False
    columns = np.flatnonzero(numeric)
    is_numeric = np.tile(numeric, len(chunk))
    values, words = matrix.style.parse(cells.filter(is_numeric))
    worded, first = np.unique(words % max(1, len(columns)), return_index=True)
    for at, row in zip(columns[worded], words[first] // max(1, len(columns)), strict=True):
        earlier = matrix.values[:, at].copy()
        if not np.isnan(earlier).all() and not is_field_among_genes(opened, matrix.names, at):
            refuse_word(opened, chunk[row].number, matrix.names[at], chunk[row].cells[at])
        matrix.text[int(at)] = [
            format_cell(value).replace(".", matrix.style.mark) for value in earlier.tolist()
        ]
        matrix.values[:, at] = np.nan
    for at, text in matrix.text.items():
        text += map(sys.intern, pc.utf8_trim_whitespace(cells[at::width]).to_pylist())
    # Growing in place keeps one copy of the values in memory; joining chunks would take two.
    matrix.values.resize((done + len(chunk), width), refcheck=False)
    matrix.values[done:].ravel()[is_numeric] = values
    matrix.values[done:, list(matrix.text)] = np.nan
    matrix.lines += [row.number for row in chunk]
