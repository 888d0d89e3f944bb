"""Tables of text, such as sample sheets and annotations, as named columns of strings."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from itertools import islice

from prodselect.core.errors import InputError
from prodselect.storage.compression import MEGABYTE
from prodselect.tables.header import find_header
from prodselect.tables.opening import OpenTable, Row

MAX_RECORD_BYTES = 1024 * MEGABYTE
MAX_RECORD_CELLS = 50_000_000
MAX_RECORDS = 2_000_000


@dataclass
class Records:
    names: list[str]
    lines: list[int]
    columns: list[list[str]]


def read_records(
    opened: OpenTable, id_names: Collection[str], is_data: Callable[[list[str]], bool] | None = None
) -> Records:
    """Read every column that has a name or a value. Short rows end in empty cells."""
    names, rows = header_and_rows(opened, id_names, is_data)
    width = len(names)
    lines, table = [], []
    for row in rows:
        if any(cells := padded_cells(opened, row, width)):
            lines.append(row.number)
            table.append(cells)
            _check_size(opened, len(lines), width)
    if not table:
        raise InputError(f"{opened.name} has no rows. Check that it was saved in full.")
    columns = [list(column) for column in islice(zip(*table, strict=False), width)]
    used = [at for at in range(width) if names[at] or any(columns[at])]
    return Records([names[at] for at in used], lines, [columns[at] for at in used])


def header_and_rows(
    opened: OpenTable, id_names: Collection[str], is_data: Callable[[list[str]], bool] | None = None
) -> tuple[list[str], Iterable[Row]]:
    if opened.kind == "parquet":
        from prodselect.tables.parquet import ParquetColumns, parquet_rows

        stored = ParquetColumns(opened)
        _check_size(opened, stored.height, len(stored.names))
        return stored.names, parquet_rows(stored, opened.format.decimal or ".")
    headed = find_header(opened, id_names, numeric=False, is_data=is_data)
    return headed.names, headed.rows


def padded_cells(opened: OpenTable, row: Row, width: int) -> list[str]:
    cells = row.cells
    if any(cells[width:]):
        raise InputError(
            f"{opened.name}, {opened.line(row.number)} has {len(cells)} cells, but the header "
            f"has {width}. Quote any cell that holds the delimiter, or set "
            f"{opened.format.setting('delimiter')} or {opened.format.setting('header_row')}."
        )
    return cells + [""] * (width - len(cells))


def _check_size(opened: OpenTable, height: int, width: int) -> None:
    if height > MAX_RECORDS or height * width > MAX_RECORD_CELLS:
        raise InputError(
            f"{opened.name} has more than {MAX_RECORDS:,} rows or {MAX_RECORD_CELLS:,} cells, the "
            "limit for a sample sheet or annotation. Check that it is the file you meant."
        )
