"""Sample sheets: a row a sample, with any fields."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from prodselect.config.table_format import TableFormat
from prodselect.decisions import Decision
from prodselect.errors import InputError
from prodselect.tables import vocabulary
from prodselect.tables.names import clean_sample_name
from prodselect.tables.numbers import detect_style, is_number
from prodselect.tables.opening import OpenTable, open_table
from prodselect.tables.records import MAX_RECORD_BYTES, Records, read_records

_DETECT = TableFormat(key="sample_sheet_format")


@dataclass(frozen=True)
class SampleSheet:
    """`table` is indexed by sample, with lower-case field names and "" for a missing value."""

    table: pd.DataFrame
    decisions: list[Decision]


def read_sample_sheet(path: str | Path, format: TableFormat = _DETECT) -> SampleSheet:
    with open_table(path, format, MAX_RECORD_BYTES) as opened:
        records = read_records(opened, vocabulary.SAMPLE)
    if format.samples_in == "columns":
        records = _transposed(records)
    id_column = _id_column(opened, records)
    samples = list(map(clean_sample_name, records.columns[id_column]))
    fields = list(zip(records.names, records.columns, strict=True))
    del fields[id_column]
    rows = _sample_rows(opened, records, samples)
    tidy = tidy_fields(
        opened,
        [(name, [cells[row] for row in rows]) for name, cells in fields],
        [records.lines[row] for row in rows],
    )
    index = pd.Index([samples[row] for row in rows], dtype=str, name="sample")
    return SampleSheet(pd.DataFrame(tidy, index, dtype=str), opened.decisions)


def tidy_fields(
    opened: OpenTable, fields: list[tuple[str, list[str]]], lines: list[int]
) -> dict[str, list[str]]:
    """Give metadata lower-case names, one spelling of "missing" and decimal points."""
    missing = vocabulary.MISSING_TEXT | {word.lower() for word in opened.format.missing}
    tidy: dict[str, list[str]] = {}
    for at, (name, cells) in enumerate(fields):
        if not name and at == 0 and all(map(str.isdecimal, cells)):
            continue  # the row numbers of R or pandas
        # Beside "+", a "-" is a test result.
        absent = missing - {"-"} if "+" in cells else missing
        cells = ["" if cell.lower() in absent else cell for cell in cells]
        field = " ".join(name.lower().split()) or f"unnamed_{at + 1}"
        if tidy.setdefault(field, cells) != cells:
            raise InputError(
                f"{opened.name} has two different columns called {field!r}. Rename one of them."
            )
    numeric = [name for name, cells in tidy.items() if all(map(is_number, filter(None, cells)))]
    if any("," in cell for name in numeric for cell in tidy[name]) or opened.format.decimal:
        cells_by_line = (pair for name in numeric for pair in zip(lines, tidy[name], strict=True))
        style = detect_style(opened, cells_by_line)
        for name in numeric:
            column = pa.array(tidy[name], pa.string())
            tidy[name] = pc.if_else(
                style.accepts(column), style.with_points(column), column
            ).to_pylist()
    return tidy


def _transposed(records: Records) -> Records:
    rows = [records.names, *zip(*records.columns, strict=True)]
    lines = [records.lines[0]] * (len(records.names) - 1)
    return Records([row[0] for row in rows], lines, [list(row[1:]) for row in rows])


def _id_column(opened: OpenTable, records: Records) -> int:
    names, format = records.names, opened.format
    if format.id_column:
        return vocabulary.named_column(names, format.id_column, "id_column", opened)
    named = vocabulary.find_column(names, vocabulary.SAMPLE)
    if named is not None and vocabulary.name_key(names[named]) == "sample":
        return named
    row_names = not names[0] and not all(map(str.isdecimal, records.columns[0]))
    chosen = 0 if named is None or row_names else named
    if named is None and len(set(records.columns[0])) <= len(records.lines) / 2:
        raise InputError(
            f"{opened.name} has no column called 'sample', and its first column ({names[0]!r}) "
            f"repeats values. Rename the column of ids, or set {format.setting('id_column')}."
        )
    opened.decide(
        f"took the sample ids from column {chosen + 1} ({names[chosen] or 'no name'})",
        "no column is called 'sample'",
        "id_column",
    )
    return chosen


def _sample_rows(opened: OpenTable, records: Records, samples: list[str]) -> list[int]:
    setting = opened.format.setting
    first: dict[str, int] = {}
    for row, sample in enumerate(samples):
        line = opened.line(records.lines[row])
        if row == len(samples) - 1 and vocabulary.SUMMARY.fullmatch(sample):
            opened.decide(f"left out {line}", f"{sample!r} is a summary")
        elif not sample:
            raise InputError(
                f"{opened.name}, {line} has no sample id. Fill it in, list the number under "
                f"{setting('skip_rows')}, or set {setting('id_column')}."
            )
        elif (earlier := first.setdefault(sample, row)) != row:
            if any(
                clean_sample_name(cells[row]) != clean_sample_name(cells[earlier])
                for cells in records.columns
            ):
                raise InputError(
                    f"{opened.name} describes sample {sample!r} differently in "
                    f"{opened.line(records.lines[earlier])} and {line}. Keep one of them, or set "
                    f"{setting('id_column')} if the ids are in another column."
                )
            opened.decide(f"left out {line}", f"it is a copy of the row for {sample}")
    return list(first.values())
