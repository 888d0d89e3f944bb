"""Version 4 CEL files: little-endian, with ten bytes a cell."""

import numpy as np

from prodselect.arrays.fields import Cursor, check_grid, header_chip, header_number

MAGIC = b"\x40\0\0\0\x04\0\0\0"
_CELL = np.dtype([("mean", "<f4"), ("deviation", "<f4"), ("pixels", "<i2")])


def parse(content: bytes) -> tuple[str, int, int, np.ndarray]:
    """Return the chip, columns, rows and intensities."""
    cursor = Cursor(content, "<", len(MAGIC))
    # The two sides come first, unlabelled; the text header says which is which.
    _, _, cells = cursor.unpack("iii")
    header = cursor.counted_bytes().decode("latin-1")
    columns, rows = header_number(header, "Cols"), header_number(header, "Rows")
    check_grid(columns, rows, cells)
    cursor.counted_bytes()  # algorithm
    cursor.counted_bytes()  # its parameters
    _margin, outliers, masked, _subgrids = cursor.unpack("iIIi")
    intensities = cursor.array(_CELL, cells)["mean"]
    cursor.take(4 * (outliers + masked))  # unused, but their absence shows a cut
    return header_chip(header), columns, rows, intensities
