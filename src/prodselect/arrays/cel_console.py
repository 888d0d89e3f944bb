"""Command Console ("Calvin") CEL files: a big-endian container of named data sets."""

import numpy as np

from prodselect.arrays.fields import Cursor, MalformedError, check_grid

_MAGIC = b"\x3b\x01"
_KIND = b"affymetrix-calvin-intensity"
_KIND_POSITION = 14
_FLOAT_COLUMN = (6, 4)  # type code, bytes


def recognizes(content: bytes) -> bool:
    """CHP and DAT files use the same container, so the kind of data has to match too."""
    return content.startswith(_MAGIC) and content.startswith(_KIND, _KIND_POSITION)


def parse(content: bytes) -> tuple[str, int, int, np.ndarray]:
    """Return the chip, columns, rows and intensities."""
    cursor = Cursor(content, ">", len(_MAGIC))
    _groups, first_group = cursor.unpack("II")
    parameters = _header_parameters(cursor)
    chip = _decode(parameters.get("affymetrix-array-type", b""))
    columns = int.from_bytes(parameters.get("affymetrix-cel-cols", b"")[:4], "big")
    rows = int.from_bytes(parameters.get("affymetrix-cel-rows", b"")[:4], "big")

    cursor.advance_to(first_group)
    intensities = _intensities(cursor)
    check_grid(columns, rows, len(intensities))
    return chip, columns, rows, intensities


def _header_parameters(cursor: Cursor) -> dict[str, bytes]:
    """The file's own parameters, and for the rest those of the files it was made from."""
    parameters: dict[str, bytes] = {}
    headers_left = 1
    while headers_left:
        for width in (1, 1, 2, 2):  # kind of data, file identifier, date, locale
            cursor.counted_bytes(width)
        for name, value in _parameters(cursor).items():
            parameters.setdefault(name, value)
        headers_left += cursor.count() - 1
    return parameters


def _intensities(cursor: Cursor) -> np.ndarray:
    _next_group, position, data_sets = cursor.unpack("III")
    intensities = None
    # Walking past every data set, wanted or not, is what reveals a cut file.
    for _ in range(data_sets):
        cursor.advance_to(position)
        start, position = cursor.unpack("II")
        name = _text(cursor)
        _parameters(cursor)
        columns = [_column(cursor) for _ in range(cursor.count())]
        length = cursor.count()
        cursor.advance_to(start)
        table = cursor.take(length * sum(size for _, size in columns))
        if name == "Intensity" and columns == [_FLOAT_COLUMN]:
            intensities = np.frombuffer(table, ">f4")
    if intensities is None:
        raise MalformedError("it has no table of intensities")
    return intensities


def _column(cursor: Cursor) -> tuple[int, int]:
    _text(cursor)
    return cursor.unpack("BI")


def _parameters(cursor: Cursor) -> dict[str, bytes]:
    parameters = {}
    for _ in range(cursor.count()):
        name = _text(cursor)
        parameters[name] = cursor.counted_bytes()
        _text(cursor)  # the value's type
    return parameters


def _text(cursor: Cursor) -> str:
    return _decode(cursor.counted_bytes(2))


def _decode(text: bytes) -> str:
    return text.decode("utf-16-be", "replace").partition("\0")[0]
