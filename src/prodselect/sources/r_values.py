"""The objects in an .rds or .RData file, turned into Python's only as far as they are asked for."""

import math
import mmap
import tempfile
from collections.abc import Iterator
from datetime import date, timedelta
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from prodselect.core.errors import InputError
from prodselect.regression.arraytypes import Floats
from prodselect.sources.r_stream import INTEGER_NA, Node, Type, read_serialized
from prodselect.storage.compression import MEGABYTE, open_expanded
from prodselect.tables.annotated import Labels, as_text
from prodselect.tables.numbers import is_number

MAX_R_BYTES, MAX_R_STRINGS = 4096 * MEGABYTE, 3_000_000
_STRING_MARKS = b"\x00\x04\x00\x09", b"\x00\x00\x80\x09"  # precede ASCII and UTF-8 text
_SAVE_LESS = "Save only the object that you need, or write it as a table."
_NUMBERS = Type.INTEGER, Type.REAL
SPARSE_CLASSES = {"dgCMatrix", "dgRMatrix", "dgTMatrix"}


class RValue:
    """Whatever an object lacks reads as empty, so that lookups can be chained."""

    def __init__(self, item: Node | None = None) -> None:
        self._item = item or Node()
        self._type, self._value = self._item.type, self._item.value

    def __bool__(self) -> bool:
        """An empty slot holds a symbol."""
        return self._type not in (Type.SYMBOL, Type.NULL)

    def slot(self, *path: str) -> "RValue":
        """An attribute, or an attribute of that, and so on."""
        found = RValue(self._attributes.get(path[0]))
        return found.slot(*path[1:]) if path[1:] else found

    @cached_property
    def _attributes(self) -> dict[str, Node]:
        return dict(self._item.attributes)

    @cached_property
    def classes(self) -> set[str]:
        return set(self.slot("class").text())

    def entries(self) -> dict[str, "RValue"]:
        """Of a list, an environment or one of Bioconductor's lists. Nameless ones get numbers."""
        pairs: list[tuple[str, Node]] = []
        if self._type is Type.LIST:
            names = self.slot("names").text() or [""] * len(self._value)
            pairs = list(zip(names, self._value, strict=True))
        elif self._type in (Type.PAIRLIST, Type.ENVIRONMENT):
            pairs = self._value
        elif inner := self.slot("listData") or self.slot(".xData"):
            return inner.entries()
        return {name or str(at): RValue(item) for at, (name, item) in enumerate(pairs, 1)}

    @property
    def is_frame(self) -> bool:
        return bool(self.classes & {"data.frame", "DFrame", "DataFrame"})

    @property
    def is_list(self) -> bool:
        return self._type in (Type.LIST, Type.PAIRLIST) and not self.is_frame

    @property
    def is_numeric(self) -> bool:
        return self._type in _NUMBERS and not self.classes & {"factor", "Date", "POSIXct"}

    @property
    def is_vector(self) -> bool:
        is_plain = self._type in (*_NUMBERS, Type.LOGICAL, Type.CHARACTER)
        return is_plain and len(self.slot("dim").text()) < 2

    def numbers(self) -> Floats:
        values: Floats = self._value.astype(np.float64)
        # R's own NaN, which stands for NA, makes arithmetic warn.
        values[np.isnan(values) if self._type is Type.REAL else values == INTEGER_NA] = np.nan
        return values

    def text(self) -> list[str]:
        """The cells of a vector, with "" for NA."""
        if self._type is Type.CHARACTER:
            return [_decoded(item).strip() for item in self._value]
        if self._type not in (*_NUMBERS, Type.LOGICAL):
            return []
        kind: Any = {Type.LOGICAL: bool, Type.INTEGER: int, Type.REAL: float}[self._type]
        cells = [kind(n) if math.isfinite(n) else None for n in self.numbers().tolist()]
        if levels := self.slot("levels").text():
            return ["" if cell is None else levels[cell - 1] for cell in cells]
        if "Date" in self.slot("class").text():
            cells = [cell if cell is None else date(1970, 1, 1) + timedelta(cell) for cell in cells]
        return as_text(cells)

    @cached_property
    def shape(self) -> tuple[int, int] | None:
        """Of a numeric matrix, dense or sparse, or of a data frame."""
        if self.is_frame:
            columns = [entry for entry in self.entries().values() if entry.is_vector]
            return (len(columns[0]._value), len(columns)) if columns else None
        is_matrix = self.is_numeric or self.classes & {*SPARSE_CLASSES, "dgeMatrix"}
        sides = (self.slot("dim") or self.slot("Dim")).text() if is_matrix else []
        return (int(sides[0]), int(sides[1])) if len(sides) == 2 else None

    def text_columns(self) -> list[tuple[str, list[str]]]:
        """Of a data frame or a matrix of text, if most of its cells spell numbers."""
        if self.is_frame:
            columns = list(self._columns())
        elif self._type is Type.CHARACTER and (names := self.sides()[1]):
            cells = self.text()
            height = len(cells) // len(names)
            columns = [
                (name, cells[at * height : (at + 1) * height]) for at, name in enumerate(names)
            ]
        else:
            return []
        some = [cell for _, column in columns for cell in column[:20]]
        return columns if 2 * sum(map(is_number, some)) > len(some) else []

    def matrix(self) -> Any:
        """The values of what has a `shape`: an array, or one of SciPy's sparse ones."""
        from scipy import sparse

        if self.is_frame:
            return np.column_stack([entry.numbers() for entry in self.entries().values()])
        if not self.classes & SPARSE_CLASSES:
            return (self.slot("x") or self).numbers().reshape(self.shape, order="F")
        x = self.slot("x").numbers()
        i, j, p = (slot._value.astype("i4") if slot else None for slot in map(self.slot, "ijp"))
        if p is None:
            return sparse.coo_array((x, (i, j)), self.shape)
        stored = (sparse.csc_array if j is None else sparse.csr_array)(
            (x, i if j is None else j, p), self.shape
        )
        stored.check_format()
        return stored

    def sides(self) -> tuple[list[str], list[str]]:
        """The names of a matrix's rows and of its columns."""
        if self.is_frame:
            return list(self.labels().names), list(self.entries())
        names = list((self.slot("dimnames") or self.slot("Dimnames")).entries().values())
        return (names[0].text(), names[-1].text()) if names else ([], [])

    def row_names(self) -> list[str]:
        """Of a data frame. R stores mere row numbers as NA and their count."""
        names = (self.slot("row.names") or self.slot("rownames")).text()
        return [] if len(names) == 2 and not names[0] else names

    def labels(self) -> Labels:
        """A data frame as text, without columns that are lists or matrices."""
        return Labels(self.row_names(), dict(self._columns()))

    def _columns(self) -> Iterator[tuple[str, list[str]]]:
        return ((name, entry.text()) for name, entry in self.entries().items() if entry.is_vector)


def _decoded(text: bytes) -> str:
    try:
        return text.decode()
    except UnicodeError:
        return text.decode("cp1252", "replace")


def parse_r_file(path: Path) -> RValue:
    """It is unpacked onto the disk first, so that one beyond the limits never fills the memory."""
    with tempfile.TemporaryFile() as unpacked, open_expanded(path, MAX_R_BYTES) as stream:
        strings = 0
        while chunk := stream.read(16 * MEGABYTE):
            unpacked.write(chunk)
            if (strings := strings + sum(map(chunk.count, _STRING_MARKS))) > MAX_R_STRINGS:
                raise InputError(
                    f"{path} holds over {MAX_R_STRINGS:,} pieces of text, the limit for an R file. "
                    + _SAVE_LESS
                )
        unpacked.flush()
        content = mmap.mmap(unpacked.fileno(), 0, access=mmap.ACCESS_READ)
    try:
        return RValue(read_serialized(content))
    except OverflowError as error:
        raise InputError(f"{path} {error}, the limit for an R file. {_SAVE_LESS}") from error
