"""The objects in an .rds or .RData file, turned into Python's only as far as they are asked for."""

import mmap
import tempfile
import warnings
from collections.abc import Iterator
from datetime import date, timedelta
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from rdata.parser import DEFAULT_ALTREP_MAP, RObject, RObjectType, parse_data

from prodselect.arrays.r_data import tagged_entries
from prodselect.core.errors import InputError
from prodselect.regression.arraytypes import Floats
from prodselect.storage.compression import MEGABYTE, open_expanded
from prodselect.tables.annotated import Labels, as_text
from prodselect.tables.numbers import is_number

MAX_R_BYTES, MAX_R_STRINGS = 4096 * MEGABYTE, 3_000_000  # a string takes 0.5 kB once parsed
_STRING_MARKS = b"\x00\x04\x00\x09", b"\x00\x00\x80\x09"  # precede ASCII and UTF-8 text
_NUMBERS = RObjectType.INT, RObjectType.REAL
SPARSE_CLASSES = {"dgCMatrix", "dgRMatrix", "dgTMatrix"}


class RValue:
    """Whatever an object lacks reads as empty, so that lookups can be chained."""

    def __init__(self, item: RObject | None = None) -> None:
        self._item = item and (item.referenced_object or item)
        self._type = self._item.info.type if self._item else None
        self._value: Any = self._item.value if self._item else None

    def __bool__(self) -> bool:
        """An empty slot holds a symbol."""
        return self._type not in (None, RObjectType.SYM, RObjectType.NILVALUE)

    def slot(self, *path: str) -> "RValue":
        """An attribute, or an attribute of that, and so on."""
        found = RValue(self._attributes.get(path[0]))
        return found.slot(*path[1:]) if path[1:] else found

    @cached_property
    def _attributes(self) -> dict[str, RObject]:
        return dict(tagged_entries(self._item.attributes if self._item else None))

    @cached_property
    def classes(self) -> set[str]:
        return set(self.slot("class").text())

    def entries(self) -> dict[str, "RValue"]:
        """Of a list, an environment or one of Bioconductor's lists. Nameless ones get numbers."""
        pairs: list[tuple[str, RObject]] = []
        if self._type is RObjectType.VEC:
            names = self.slot("names").text() or [""] * len(self._value)
            pairs = [(names[at] or str(at + 1), item) for at, item in enumerate(self._value)]
        elif self._type is RObjectType.LIST:
            pairs = list(tagged_entries(self._item))
        elif self._type is RObjectType.ENV:
            table = self._value.hash_table
            chains = table.value if table.info.type is RObjectType.VEC else [self._value.frame]
            pairs = [pair for chain in chains for pair in tagged_entries(chain)]
        elif inner := self.slot("listData") or self.slot(".xData"):
            return inner.entries()
        return {name: RValue(item) for name, item in pairs}

    @property
    def is_frame(self) -> bool:
        return bool(self.classes & {"data.frame", "DFrame", "DataFrame"})

    @property
    def is_list(self) -> bool:
        return self._type in (RObjectType.VEC, RObjectType.LIST) and not self.is_frame

    @property
    def is_numeric(self) -> bool:
        return self._type in _NUMBERS and not self.classes & {"factor", "Date", "POSIXct"}

    @property
    def is_vector(self) -> bool:
        is_plain = self._type in (*_NUMBERS, RObjectType.LGL, RObjectType.STR)
        return is_plain and len(self.slot("dim").text()) < 2

    def numbers(self) -> Floats:
        values = np.ma.filled(self._value.astype(np.float64, copy=False), np.nan)
        return np.where(np.isnan(values), np.nan, values)  # R's NA makes arithmetic warn

    def text(self) -> list[str]:
        """The cells of a vector, with "" for NA."""
        if self._type is RObjectType.STR:
            return [_decoded(RValue(item)._value or b"").strip() for item in self._value]
        if self._type not in (*_NUMBERS, RObjectType.LGL):
            return []
        cells = np.ma.masked_invalid(self._value).tolist()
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
        elif self._type is RObjectType.STR and (names := self.sides()[1]):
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
        x, i, j, p = (self.slot(name)._value for name in "xijp")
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
                    "Save only the object that you need, or write it as a table."
                )
        unpacked.flush()
        content: Any = mmap.mmap(unpacked.fileno(), 0, access=mmap.ACCESS_READ)
    makers = {
        name: _bounded(make) if name.startswith(b"compact_") else make
        for name, make in DEFAULT_ALTREP_MAP.items()
    }
    with warnings.catch_warnings(action="ignore"):
        return RValue(parse_data(content, altrep_constructor_dict=makers).object)


def _bounded(make: Any) -> Any:
    """R stores 1:1e9 in a few bytes, and rdata would write it out."""

    def checked(state: RObject) -> Any:
        if state.value[0] > 10 * MAX_R_STRINGS:
            raise OverflowError("it holds a sequence too long for any table")
        return make(state)

    return checked
