"""Columns from a Parquet file, with the index of a pandas table first."""

from collections.abc import Iterator
from contextlib import contextmanager
from json import JSONDecodeError

import pyarrow as pa
import pyarrow.parquet as pq

from prodselect.core.errors import InputError, damaged_file
from prodselect.tables.opening import OpenTable, Row, join_cells
from prodselect.tables.workbook import cell_text

_VALUES_AT_ONCE = 1 << 20


class ParquetColumns:
    """The columns of a Parquet file, which are read a few at a time as they are iterated."""

    def __init__(self, opened: OpenTable) -> None:
        self._name = opened.name
        with self._damage_reported():
            self._file = pq.ParquetFile(opened.seekable())
            schema = self._file.schema_arrow
            index = (schema.pandas_metadata or {}).get("index_columns", [])
        self.height: int = self._file.metadata.num_rows
        # pandas keeps an index such as 1, 2, 3 in the footer and not as a column.
        self._ranges = [
            entry
            for entry in index
            if isinstance(entry, dict) and (entry["name"] or entry["start"])
        ]
        self._stored = sorted(schema.names, key=lambda name: name not in index)
        if len(set(self._stored)) < len(self._stored):
            raise InputError(f"{opened.name} repeats a column name. Give each column its own.")
        self.names = [str(entry["name"] or "") for entry in self._ranges] + [
            "" if name.startswith("__index_level_") else name.strip() for name in self._stored
        ]

    def __iter__(self) -> Iterator[pa.ChunkedArray]:
        for entry in self._ranges:
            yield pa.chunked_array([range(entry["start"], entry["stop"], entry["step"])])
        step = max(1, _VALUES_AT_ONCE // max(1, self.height))
        for start in range(0, len(self._stored), step):
            names = self._stored[start : start + step]
            with self._damage_reported():
                table = self._file.read(names, use_threads=False)
            yield from (table[name] for name in names)
        pa.default_memory_pool().release_unused()

    @contextmanager
    def _damage_reported(self) -> Iterator[None]:
        try:
            yield
        except (pa.ArrowInvalid, OSError, UnicodeError, JSONDecodeError) as error:
            raise damaged_file(self._name, error) from error


def column_text(column: pa.ChunkedArray, decimal: str = ".") -> list[str]:
    return [cell_text(cell, decimal).strip() for cell in column.to_pylist()]


def parquet_rows(columns: ParquetColumns, decimal: str) -> Iterator[Row]:
    cells = [column_text(column, decimal) for column in columns]
    for number, row in enumerate(zip(*cells, strict=True), 1):
        yield Row(number, join_cells(list(row)))
