"""Sample sheets: a row a sample, with any fields."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from prodselect.config.table_format import TableFormat
from prodselect.core.decisions import Decision
from prodselect.core.errors import InputError, listed
from prodselect.tables import vocabulary
from prodselect.tables.names import clean_sample_name, match_patients, match_samples
from prodselect.tables.numbers import detect_style, is_number
from prodselect.tables.opening import OpenTable, open_table
from prodselect.tables.records import MAX_RECORD_BYTES, Records, read_records

_DETECT = TableFormat(key="sample_sheet_format")
BETWEEN_VALUES = "; "
_SDRF_FIELD = re.compile(r"(?:characteristics|factor ?value) ?\[(.+)\]")
_OF_A_FILE = re.compile(
    r"file|fastq|bam|uri|url|path|md5|\brun|_run|lane|read|scan|spot|bytes|bases", re.I
)
# GDC's headings.
_PRIMARY = {"diagnosisisprimarydisease": "true", "classificationoftumor": "primary"}
_OF_A_RECORD = re.compile(r"(diagnoses|treatments|follow.ups)\.|treatment.or.therapy$", re.I)


class IdColumnError(InputError):
    """A fault that another choice of the column of ids might not have."""


@dataclass(frozen=True)
class SampleSheet:
    """`table` is indexed by sample, with lower-case field names and "" for a missing value."""

    table: pd.DataFrame
    decisions: list[Decision]
    id_name: str = "sample"  # the heading of the column of ids


def read_sample_sheet(
    path: str | Path, format: TableFormat = _DETECT, *, known_samples: Sequence[str] = ()
) -> SampleSheet:
    """Given the data's samples, the ids are taken from whichever column names them."""
    with open_table(path, format, MAX_RECORD_BYTES) as opened:
        records = read_records(opened, vocabulary.SHEET_ID)
    if format.samples_in == "columns" or _has_samples_in_header(opened, records, known_samples):
        records = _transposed(records)
    return sheet_of_records(opened, records, known_samples)


def sheet_of_records(
    opened: OpenTable, records: Records, known_samples: Sequence[str]
) -> SampleSheet:
    id_column = _matching_column(opened, records, known_samples)
    id_column = _id_column(opened, records) if id_column is None else id_column
    samples = list(map(clean_sample_name, records.columns[id_column]))
    fields = list(zip(records.names, records.columns, strict=True))
    del fields[id_column]
    rows_of = _of_primary_disease(opened, records, _sample_rows(opened, records, samples))
    merged = _merged(opened, fields, rows_of, records.lines)
    tidy = tidy_fields(opened, merged, [records.lines[rows[0]] for rows in rows_of.values()])
    table = pd.DataFrame(tidy, pd.Index(list(rows_of), dtype=str, name="sample"), dtype=str)
    return SampleSheet(table, opened.decisions, records.names[id_column])


def tidy_fields(
    opened: OpenTable, fields: list[tuple[str, list[str]]], lines: list[int]
) -> dict[str, list[str]]:
    """Give metadata lower-case names, one spelling of "missing" and decimal points."""
    tidy: dict[str, list[str]] = {}
    for at, (name, cells) in enumerate(fields):
        if not name and at == 0 and all(map(str.isdecimal, cells)):
            continue  # the row numbers of R or pandas
        cells = vocabulary.without_missing(cells, opened.format.missing)
        field = heading = " ".join(name.lower().split()) or f"unnamed_{at + 1}"
        number = 1
        while tidy.setdefault(field, cells) != cells:
            number += 1
            field = f"{heading} {number}"
        if field != heading:
            opened.decide(f"called a later column {field!r}", f"{heading!r} is there already")
    for field in list(tidy):
        if found := _SDRF_FIELD.fullmatch(field):
            tidy.setdefault(found[1].strip(), tidy[field])
    numeric = [
        name
        for name, cells in tidy.items()
        if 2 * sum(map(is_number, cells)) > sum(map(bool, cells))
    ]
    if any("," in cell for name in numeric for cell in tidy[name]) or opened.format.decimal:
        cells_by_line = (pair for name in numeric for pair in zip(lines, tidy[name], strict=True))
        style = detect_style(opened, cells_by_line)
        for name in numeric:
            column = pa.array(tidy[name], pa.string())
            tidy[name] = pc.if_else(
                style.accepts(column), style.with_points(column), column
            ).to_pylist()
    return tidy


def _has_samples_in_header(opened: OpenTable, records: Records, samples: Sequence[str]) -> bool:
    def count(cells: list[str]) -> int:
        direct = match_samples(samples, cells).mapping
        return len(direct | match_patients(samples, cells, any_id=False))

    if opened.format.samples_in or not samples:
        return False
    is_named = 2 * count(records.names[1:]) > min(len(samples), len(records.names))
    if not is_named or any(map(count, records.columns)):
        return False
    opened.decide("took the columns as samples", "the header names them", "samples_in", "columns")
    return True


def _transposed(records: Records) -> Records:
    rows = [records.names, *zip(*records.columns, strict=True)]
    lines = [records.lines[0]] * (len(records.names) - 1)
    return Records([row[0] for row in rows], lines, [list(row[1:]) for row in rows])


def _matching_column(opened: OpenTable, records: Records, samples: Sequence[str]) -> int | None:
    """The column that names most of the samples, or else most of their patients."""
    if opened.format.id_column or not samples:
        return None
    usual = vocabulary.find_column(records.names, vocabulary.SHEET_ID) or 0

    def sort_key(at: int) -> tuple[int, int, bool]:
        cells = dict.fromkeys(filter(None, records.columns[at]))
        # Small whole numbers, such as ages, would match numbered samples by chance.
        if at != usual and (not all(records.columns[at]) or all(map(str.isdecimal, cells))):
            return 0, 0, False
        direct = len(match_samples(samples, cells).mapping)
        return direct, len(match_patients(samples, cells, any_id=False)), at == usual

    sort_keys = list(map(sort_key, range(len(records.names))))
    best = sort_keys.index(max(sort_keys))
    if (
        best == usual
        or sort_keys[usual][0]
        or 2 * max(sort_keys[best]) <= min(len(samples), len(records.lines))
    ):
        return None
    return _chosen(opened, records.names, best, "it names the data's samples")


def _chosen(opened: OpenTable, names: list[str], at: int, reason: str) -> int:
    choice = f"took the sample ids from column {at + 1} ({names[at] or 'no name'})"
    value = names[at] if names[at] and names.index(names[at]) == at else str(at + 1)
    opened.decide(choice, reason, "id_column", value)
    return at


def _id_column(opened: OpenTable, records: Records) -> int:
    names, format = records.names, opened.format
    if format.id_column:
        return vocabulary.named_column(names, format.id_column, "id_column", opened)
    named = vocabulary.find_column(names, vocabulary.SHEET_ID)
    if named is not None and vocabulary.name_key(names[named]) == "sample":
        return named
    row_names = not names[0] and not all(map(str.isdecimal, records.columns[0]))
    chosen = 0 if named is None or row_names else named
    if named is None and len(set(records.columns[0])) <= len(records.lines) / 2:
        raise IdColumnError(
            f"{opened.name} has no column called 'sample', and its first column ({names[0]!r}) "
            f"repeats values. Rename the column of ids, or set {format.setting('id_column')}."
        )
    return _chosen(opened, names, chosen, "no column is called 'sample'")


def _sample_rows(opened: OpenTable, records: Records, samples: list[str]) -> dict[str, list[int]]:
    setting = opened.format.setting
    rows_of: dict[str, list[int]] = {}
    for row, sample in enumerate(samples):
        line = opened.line(records.lines[row])
        if row == len(samples) - 1 and vocabulary.SUMMARY.fullmatch(sample):
            opened.decide(f"left out {line}", f"{sample!r} is a summary")
        elif not sample:
            raise IdColumnError(
                f"{opened.name}, {line} has no sample id. Fill it in, list the number under "
                f"{setting('skip_rows')}, or set {setting('id_column')}."
            )
        else:
            rows_of.setdefault(sample, []).append(row)
    if repeated := [sample for sample, rows in rows_of.items() if len(rows) > 1]:
        opened.decide(f"merged the rows of {listed(repeated)}", "each has several", "id_column")
    return rows_of


def _of_primary_disease(
    opened: OpenTable, records: Records, rows_of: dict[str, list[int]]
) -> dict[str, list[int]]:
    """GDC also lists a patient's earlier and later cancers, each with a grade and a stage."""
    for name, cells in zip(records.names, records.columns, strict=True):
        if word := _PRIMARY.get(vocabulary.name_key(name).removeprefix("diagnoses")):
            before = sum(map(len, rows_of.values()))
            rows_of = {
                sample: [row for row in rows if cells[row].lower() == word] or rows
                for sample, rows in rows_of.items()
            }
            if count := before - sum(map(len, rows_of.values())):
                opened.decide(f"left out {count:,} rows of other diagnoses", f"{name} marks them")
    return rows_of


def _merged(
    opened: OpenTable,
    fields: list[tuple[str, list[str]]],
    rows_of: dict[str, list[int]],
    lines: list[int],
) -> list[tuple[str, list[str]]]:
    """A field that differs between a sample's rows as a rule, as a file's name does, lists all.

    One that differs in only a few samples is a contradiction, unless the rows are treatments or
    the like.
    """
    repeated, setting = sum(len(rows) > 1 for rows in rows_of.values()), opened.format.setting
    are_records = any(_OF_A_RECORD.match(name) for name, _ in fields)
    merged, joined = [], []
    for name, written in fields:
        cells = vocabulary.without_missing(written, opened.format.missing)
        # For each sample, its different values and a row that has each.
        values = {key: {cells[at]: at for at in rows if cells[at]} for key, rows in rows_of.items()}
        differing = [
            key for key, found in values.items() if len(set(map(clean_sample_name, found))) > 1
        ]
        is_rule = len(differing) >= max(2, repeated / 2) and 2 * repeated >= len(rows_of)
        are_ids = len(rows_of) >= 5 and len(set(cells)) == sum(map(len, values.values()))
        if differing and not (are_records or is_rule or are_ids or _OF_A_FILE.search(name)):
            first, second, *_ = (opened.line(lines[row]) for row in values[differing[0]].values())
            raise IdColumnError(
                f"{opened.name} describes sample {differing[0]!r} differently in {first} and "
                f"{second}, under {name!r}. List the wrong one's number under "
                f"{setting('skip_rows')}, or set {setting('id_column')} if the ids are in another "
                "column."
            )
        joined += [repr(name)] * bool(differing)
        merged.append((name, [BETWEEN_VALUES.join(found) for found in values.values()]))
    if joined:
        choice = f"joined each sample's values of {listed(joined, 20)}"
        opened.decide(choice, "its rows differ in them")
    return merged
