"""Result tables that programs and spreadsheets both read as they were meant."""

import csv
import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from prodselect.storage.atomic import atomic_path

_HARMLESS = re.compile(r"[+-]+|[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def write_tsv(path: Path, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with atomic_path(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, delimiter="\t", lineterminator="\n")
        writer.writerow(map(format_cell, columns))
        writer.writerows(map(format_cell, row) for row in rows)


def format_cell(value: object) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if value is None or value == "":
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.12g}"
    text = re.sub(r"[\t\r\n]+", " ", str(value)).strip()
    return f"'{text}" if text.startswith(tuple("=+-@")) and not _HARMLESS.fullmatch(text) else text
