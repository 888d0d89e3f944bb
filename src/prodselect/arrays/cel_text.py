"""Version 3 CEL files: text, with a line `x y mean deviation pixels` for each cell."""

import re

import numpy as np

from prodselect.arrays.fields import MalformedError, check_grid, header_chip, header_number
from prodselect.regression.compiled import compiled

_HEADER_LIMIT = 1 << 16
_CELL_HEADER = re.compile(rb"\nCellHeader=[ \t]*X[ \t]+Y[ \t]+MEAN[^\n]{0,99}\n")
_SHORTEST_LINE = len("0 0 0\n")

_TAB, _NEWLINE, _RETURN, _SPACE, _PLUS, _MINUS, _POINT, _ZERO, _NINE = b"\t\n\r +-.09"
_EXPONENT, _CAPITAL_EXPONENT = b"eE"


def recognizes(content: bytes) -> bool:
    return content[:64].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"[CEL]")


def parse(content: bytes) -> tuple[str, int, int, np.ndarray]:
    """Return the chip, columns, rows and intensities."""
    cell_header = _CELL_HEADER.search(content, 0, _HEADER_LIMIT)
    if not cell_header:
        raise MalformedError("it has no table of intensities")
    start = cell_header.end()
    header = content[:start].decode("latin-1")
    columns, rows = header_number(header, "Cols"), header_number(header, "Rows")
    cells = header_number(header, "NumberCells")
    check_grid(columns, rows, cells)

    # Whole lines only: the final newline is what stops the compiled loops inside the text.
    lines = np.frombuffer(content, np.uint8)[start : content.rfind(b"\n") + 1]
    if len(lines) < cells * _SHORTEST_LINE:
        raise MalformedError(f"it is too short for its {cells:,} cells")
    intensities = np.full(cells, np.nan)
    done, reached_end = _read_cells(lines, columns, rows, intensities)
    if done < cells and reached_end:
        raise MalformedError(f"it ends after {done:,} of its {cells:,} cells")
    if done < cells:
        line = header.count("\n") + done + 1
        raise MalformedError(f"line {line:,} lacks a new cell's position or a finite intensity")
    return header_chip(header), columns, rows, intensities


@compiled
def _read_cells(
    lines: np.ndarray, columns: int, rows: int, intensities: np.ndarray
) -> tuple[int, bool]:
    """Fill in `intensities`, all NaN at first. Return the good lines and whether text ran out."""

    # numba inlines nested functions. Passing `lines` to separate ones takes three times as long.
    def byte(at: int) -> int:
        return lines[np.uint64(at)]  # an unsigned index is not tested for counting from the end

    def skip_blanks(at: int) -> int:
        while _is_blank(byte(at)):
            at += 1
        return at

    def whole_number(start: int) -> tuple[int, int]:
        """The number at `start`, or -1 if there is none that fits 64 bits, and where it ends."""
        number, at = 0, start
        while _ZERO <= byte(at) <= _NINE:
            number, at = 10 * number + (byte(at) - _ZERO), at + 1
        return (number if 0 < at - start <= 18 else -1), at

    def decimal(at: int) -> tuple[float, int]:
        """The number at `at`, or NaN, and where it ends. Correctly rounded up to 15 digits."""
        sign = 1.0
        if byte(at) == _MINUS:
            sign, at = -1.0, at + 1
        digits, divisor, count = 0.0, 1.0, 0
        while _ZERO <= byte(at) <= _NINE:
            digits, count, at = 10 * digits + (byte(at) - _ZERO), count + 1, at + 1
        if byte(at) == _POINT:
            at += 1
            while _ZERO <= byte(at) <= _NINE:
                digits, count, at = 10 * digits + (byte(at) - _ZERO), count + 1, at + 1
                divisor *= 10
        if byte(at) == _EXPONENT or byte(at) == _CAPITAL_EXPONENT:
            shrinks = byte(at + 1) == _MINUS
            exponent, at = whole_number(at + 1 + (shrinks or byte(at + 1) == _PLUS))
            if exponent < 0:
                digits = np.nan
            elif shrinks:
                divisor *= 10.0**exponent
            else:
                digits *= 10.0**exponent
        return (sign * digits / divisor if count else np.nan), at

    at = 0
    for done in range(len(intensities)):
        if at == len(lines):
            return done, True
        x, at = whole_number(skip_blanks(at))
        y, at = whole_number(skip_blanks(at))
        if not (0 <= x < columns and 0 <= y < rows and _is_blank(byte(at))):
            return done, False
        mean, at = decimal(skip_blanks(at))
        ends_cleanly = _is_blank(byte(at)) or byte(at) == _NEWLINE
        cell = x + columns * y
        if np.isnan(mean) or not ends_cleanly or not np.isnan(intensities[cell]):
            return done, False
        intensities[cell] = mean
        while byte(at) != _NEWLINE:
            at += 1
        at += 1
    return len(intensities), False


@compiled
def _is_blank(byte: int) -> bool:
    return (byte == _SPACE) | (byte == _TAB) | (byte == _RETURN)
