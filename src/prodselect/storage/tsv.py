"""Result tables that programs and spreadsheets both read as they were meant."""

import csv
import math
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from prodselect.storage.atomic import atomic_path, write_text

if TYPE_CHECKING:
    import pandas as pd

_HARMLESS = re.compile(r"[+-]+|[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def write_tsv(path: Path, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with atomic_path(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, delimiter="\t", lineterminator="\n")
        writer.writerow(map(format_cell, columns))
        writer.writerows(map(format_cell, row) for row in rows)


def write_frame(path: Path, frame: "pd.DataFrame") -> None:
    """The same file as `write_tsv` gives, but several times as quickly."""
    columns = ([_quoted(name), *_cells(column)] for name, column in frame.items())
    write_text(path, "\n".join(map("\t".join, zip(*columns, strict=True))) + "\n")


def _cells(column: "pd.Series") -> list[str]:
    if column.dtype == float:
        return (
            (("%.12g\t" * len(column)) % tuple(column.tolist())).replace("nan", "").split("\t")[:-1]
        )
    return list(map(_quoted, column.tolist()))


@lru_cache(2**17, typed=True)
def _quoted(value: object) -> str:
    text = format_cell(value)
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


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
