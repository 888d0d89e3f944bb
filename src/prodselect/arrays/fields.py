"""Reading the fields of Affymetrix files without trusting the sizes that they declare."""

import re
import struct
from typing import Any, Literal

import numpy as np

MAX_SIDE = 8192


class MalformedError(ValueError):
    """What is wrong inside a file. The caller knows its name, and raises the InputError."""


class Cursor:
    """A position in binary content; every read is checked against the bytes that remain."""

    def __init__(self, content: bytes, byte_order: Literal["<", ">"], position: int = 0) -> None:
        self._content, self._byte_order = memoryview(content), byte_order
        self.position = position

    def take(self, size: int) -> memoryview:
        if size < 0:
            raise MalformedError(f"a negative size is declared before byte {self.position:,}")
        if size > len(self._content) - self.position:
            raise MalformedError(f"it ends early, at byte {len(self._content):,}")
        self.position += size
        return self._content[self.position - size : self.position]

    def advance_to(self, position: int) -> None:
        """Follow an offset. Only forwards, so that offsets cannot form a loop."""
        if position < self.position:
            raise MalformedError(f"an offset before byte {self.position:,} points backwards")
        self.take(position - self.position)

    def unpack(self, codes: str) -> tuple[Any, ...]:
        codes = self._byte_order + codes
        return struct.unpack(codes, self.take(struct.calcsize(codes)))

    def count(self) -> int:
        return int(self.unpack("I")[0])

    def counted_bytes(self, width: int = 1) -> bytes:
        """A count, then that many items of `width` bytes."""
        return bytes(self.take(self.count() * width))

    def array(self, dtype: np.dtype, length: int) -> np.ndarray:
        return np.frombuffer(self.take(length * dtype.itemsize), dtype)


def header_number(header: str, key: str) -> int:
    """The whole number on the line `key=number`."""
    found = re.search(rf"^{key}=[ \t]*([0-9]{{1,9}})[ \t\r]*$", header, re.MULTILINE)
    if not found:
        raise MalformedError(f"its header gives no {key}")
    return int(found[1])


def header_chip(header: str) -> str:
    """The chip that a CEL header names, as in `HG-U133A.1sq`; empty if it names none."""
    before, extension, _ = header.rpartition(".1sq")
    return re.split(r"[\s\x14=]", before[-100:])[-1] if extension else ""


def check_grid(columns: int, rows: int, cells: int | None = None) -> None:
    if not (0 < columns <= MAX_SIDE and 0 < rows <= MAX_SIDE):
        raise MalformedError(f"no chip has {columns} x {rows} cells")
    if cells not in (None, columns * rows):
        raise MalformedError(f"it declares {cells:,} cells on a grid of {columns} x {rows}")
