"""Text to numbers, under either decimal mark. Arrow's parser rounds correctly."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from prodselect.core.errors import InputError
from prodselect.tables.blocks import copy_of
from prodselect.tables.opening import OpenTable
from prodselect.tables.vocabulary import MISSING_NUMBER

_OTHER_MARK = {".": ",", ",": "."}
_SPACERS = " '\u2019\xa0\u202f\u2009"


def _pattern(mark: str) -> str:
    group = f"[{_OTHER_MARK[mark]}{_SPACERS}]"
    whole = f"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+)"
    return f"[-+\u2212]?(?:{whole}(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]+)?"


_NUMBER = {mark: re.compile(_pattern(mark)) for mark in ".,"}
_EITHER_WAY = re.compile("[-+\u2212]?[1-9][0-9]{0,2}[.,][0-9]{3}")


def is_number(cell: str) -> bool:
    return bool(_NUMBER["."].fullmatch(cell) or _NUMBER[","].fullmatch(cell))


def is_fraction(cell: str) -> bool:
    return ("." in cell or "," in cell) and is_number(cell)


@dataclass(frozen=True)
class NumberStyle:
    """How a table writes numbers: its decimal `mark`, and whether thousands are `grouped`."""

    mark: str = "."
    grouped: bool = False
    missing: frozenset[str] = MISSING_NUMBER
    is_doubtful: bool = False  # whether every point could as well mark thousands

    def parse(self, cells: pa.Array) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
        """The values, NaN where there is none, and the positions of the cells that hold words."""
        no_words = np.empty(0, np.intp)
        # A number that stands for "missing", such as -999, would pass the quick way unnoticed.
        plain = self.mark == "." and not any(map(is_number, self.missing))
        if plain and (values := _cast(cells)) is not None:
            return values, no_words
        cells = pc.utf8_trim_whitespace(cells)
        absent = pc.is_in(pc.ascii_lower(cells), pa.array(sorted(self.missing), pa.string()))
        cells = pc.if_else(absent, None, cells)
        other = _OTHER_MARK[self.mark]
        if self.mark == "." or not pc.any(pc.match_substring(cells, other)).as_py():
            pointed = cells if self.mark == "." else pc.replace_substring(cells, ",", ".")
            if (values := _cast(pointed)) is not None:
                return values, no_words
        valid = self.accepts(cells)
        words = np.flatnonzero(~pc.fill_null(valid, True).to_numpy(zero_copy_only=False))
        numbers = self.with_points(pc.if_else(valid, cells, None))
        return pc.cast(numbers, pa.float64()).to_numpy(zero_copy_only=False), words

    def parse_list(self, cells: list[str]) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
        return self.parse(pa.array(cells, pa.string()))

    def accepts(self, cells: pa.Array) -> pa.Array:
        pattern = f"^(?:{_pattern(self.mark)}|[-+]?(?i:inf|infinity|nan))$"
        valid = pc.match_substring_regex(cells, pattern)
        if self.grouped:
            return valid
        doubtful = f"^[^.,]*[{_OTHER_MARK[self.mark]}][0-9]{{3}}$"
        return pc.and_not(valid, pc.match_substring_regex(cells, doubtful))

    def with_points(self, numbers: pa.Array) -> pa.Array:
        """Rewrite accepted cells in the plain form, such as -1234.5."""
        numbers = pc.replace_substring_regex(numbers, f"[{_OTHER_MARK[self.mark]}{_SPACERS}]", "")
        return pc.replace_substring(pc.replace_substring(numbers, ",", "."), "\u2212", "-")


def _cast(cells: pa.Array) -> NDArray[np.float64] | None:
    try:
        # A failing cast is slow, so a few cells are tried first.
        pc.cast(cells[:1000], pa.float64())
        return pc.cast(cells, pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None


def detect_style(opened: OpenTable, cells: Iterable[tuple[int, str]]) -> NumberStyle:
    """Tell the decimal mark from (line number, cell) pairs; words among them do not count."""
    format = opened.format
    missing = MISSING_NUMBER | {word.lower() for word in format.missing}
    if format.decimal:
        return NumberStyle(format.decimal, True, missing)
    proof: dict[str, list[str]] = {".": [], ",": []}
    doubtful: dict[str, tuple[int, str]] = {}
    whole_numbers = False
    for line, cell in cells:
        if "." not in cell and "," not in cell:
            whole_numbers = whole_numbers or cell.isdecimal()
        elif _EITHER_WAY.fullmatch(cell):
            doubtful.setdefault(cell[-4], (line, cell))
        elif mark := next((mark for mark in ".," if _NUMBER[mark].fullmatch(cell)), None):
            proof[mark].append(cell)
    mark = max(proof, key=lambda mark: len(proof[mark]))
    if proof[mark]:
        if mark == ",":
            reason = f"it holds {proof[mark][0]}"
            opened.decide("read commas as decimal marks", reason, "decimal", "comma")
        return NumberStyle(mark, any(_OTHER_MARK[mark] in cell for cell in proof[mark]), missing)
    # Three decimals throughout is a common way to round; 987 beside 1.234 suggests thousands.
    if "," in doubtful or ("." in doubtful and whole_numbers and opened.delimiter == ";"):
        line, cell = doubtful.get(",") or doubtful["."]
        raise InputError(
            f"{opened.name}, {opened.line(line)}: {cell} could be {cell.replace(',', '.')} with a "
            f"decimal mark or {re.sub('[.,]', '', cell)} with a thousands mark. Set "
            f"{format.setting('decimal')} to point or comma."
        )
    if doubtful and whole_numbers and opened.kind == "text" and opened.delimiter != ",":
        choice = f"read the point in {doubtful['.'][1]} as a decimal mark"
        opened.decide(choice, "nothing shows that it marks thousands", "decimal", "point")
    return NumberStyle(missing=missing, is_doubtful=bool(doubtful) and opened.kind == "text")


def check_thousands(
    opened: OpenTable, values: NDArray[np.float64], rows: list[str], is_intact: bool
) -> None:
    """Refuse counts whose thousands points were read as decimals, so that 1.396 follows 987.

    `is_intact` says that the file still has every digit. A spreadsheet turns 2.180 into 2.18.
    """
    step = len(values) // 2000 + 1
    some = copy_of(values[::step, :: values.shape[1] // 200 + 1], "C")
    nearest = some.round()
    is_whole, is_fraction = (some > 0) & (some == nearest), np.abs(some - nearest) > 0
    if opened.format.decimal or (some >= 1000).any() or (is_fraction & (some < 1)).any():
        return
    wholes = np.where(is_whole, some, 0).max(axis=1, initial=0)
    lowest = np.where(is_fraction, some, np.inf).min(axis=1, initial=np.inf)
    is_mixed = (wholes > 0) & np.isfinite(lowest)
    jumps = is_mixed & (wholes > 50 * lowest)
    columns = (is_whole & (some >= 100)).any(axis=0) & is_fraction.any(axis=0)
    if jumps.sum() >= max(3, 0.8 * is_mixed.sum()) and columns.mean() > 0.5:
        at, setting = int(jumps.argmax()), opened.format.setting("decimal")
        raise InputError(
            f"{opened.name} seems to mark thousands with points: {rows[at * step]} has "
            f"{lowest[at]:.3f} beside {wholes[at]:g}. "
            + (f"If so, set {setting} to comma" if is_intact else "If so, export it without them")
            + f"; if not, set {setting} to point."
        )
