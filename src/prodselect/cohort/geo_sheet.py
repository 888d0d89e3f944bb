"""A series matrix or SOFT file as the sample sheet, as a sequencing series needs."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from prodselect.config.table_format import TableFormat
from prodselect.geo.files import read_geo_file
from prodselect.tables.names import comparable_name, match_samples
from prodselect.tables.opening import OpenTable
from prodselect.tables.records import Records
from prodselect.tables.sheet import SampleSheet, sheet_of_records

_BETWEEN_PHRASES = re.compile(r"\s*[;:,()\[\]]\s*")


def read_geo_sheet(path: Path, format: TableFormat, *, known_samples: Sequence[str]) -> SampleSheet:
    record, opened = read_geo_file(path, "", values=False), OpenTable.of_container(path, format)
    opened.decisions += record.decisions
    frame = record.metadata.rename_axis("geo_accession").reset_index()
    columns = [frame[name].tolist() for name in frame]
    records = Records(list(frame), list(range(1, len(frame) + 1)), columns)
    sheet = sheet_of_records(opened, records, known_samples)
    if format.id_column or match_samples(known_samples, sheet.table.index).mapping:
        return sheet
    for field in ("title", "description"):
        named = _named_within(sheet.table[field].to_dict(), known_samples)
        if 2 * len(named) > min(len(known_samples), len(frame)):
            row, name = next(iter(named.items()))
            opened.decisions[:] = record.decisions
            opened.decide(f"took {row} as {name}, and so on", f"each {field} holds such a name")
            table = sheet.table.assign(geo_accession=sheet.table.index).rename(index=named)
            return replace(sheet, table=table, id_name="sample")
    return sheet


def _named_within(texts: dict[str, str], samples: Sequence[str]) -> dict[str, str]:
    """By row, the one sample that it alone names, as in `Liver, rep 1 [S1]` or `Library: S1`."""
    known = {comparable_name(name): name for name in samples if not name.isdecimal()}
    rows_of: dict[str, list[str]] = {}
    for row, text in texts.items():
        phrases = _BETWEEN_PHRASES.split(text)
        pieces = map(comparable_name, (*phrases, *" ".join(phrases).split()))
        if len(found := {known[piece] for piece in pieces if piece in known}) == 1:
            rows_of.setdefault(found.pop(), []).append(row)
    return {rows[0]: name for name, rows in rows_of.items() if len(rows) == 1}
