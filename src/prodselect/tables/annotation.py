"""Annotation tables: which gene each probe set measures."""

import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from prodselect.config.table_format import TableFormat
from prodselect.core.decisions import Decision
from prodselect.core.errors import InputError, listed
from prodselect.genes.assignments import HEADINGS, are_assignments
from prodselect.genes.names import are_transcripts
from prodselect.genes.places import Place
from prodselect.tables import vocabulary
from prodselect.tables.gene_columns import (
    find_gene_ids,
    symbols_beside,
    trusted_ids,
    with_assignments_split,
)
from prodselect.tables.opening import OpenTable, open_table
from prodselect.tables.places import first_place, read_places
from prodselect.tables.records import MAX_RECORD_BYTES, Records, read_records
from prodselect.tables.symbols import repair_date_symbols
from prodselect.tables.transcripts import find_transcripts

_DETECT = TableFormat(key="annotation_format")
_ID_NAMES = {*vocabulary.PROBE_SET, *vocabulary.GENE, *vocabulary.GENE_ID, *vocabulary.TRANSCRIPT}
_JOIN = " /// "
_BETWEEN_GENES = re.compile(r"///|[,;|]")


@dataclass(frozen=True)
class Annotation:
    """`table` has a row a probe set, and the text columns probe_set, gene, entrez and title.

    If the file gives chromosomes and starts, the column `place` has them.
    """

    table: pd.DataFrame
    decisions: list[Decision]


def read_annotation_table(path: str | Path, format: TableFormat = _DETECT) -> Annotation:
    with open_table(path, format, MAX_RECORD_BYTES) as opened:
        records = read_records(opened, _ID_NAMES, is_data=_is_data)
    records.names, columns = with_assignments_split(records.names, dict(enumerate(records.columns)))
    records.columns = list(columns.values())
    places = read_places(opened, records)
    gene_column = _gene_column(opened, records, bool(places))
    id_column = _id_column(opened, records, gene_column, bool(places))
    missing = vocabulary.MISSING_TEXT | {word.lower() for word in format.missing}
    others = [
        "" if at in (id_column, gene_column) else name for at, name in enumerate(records.names)
    ]

    def column(at: int | None) -> list[str]:
        cells = [""] * len(records.lines) if at is None else records.columns[at]
        return ["" if cell.lower() in missing else cell for cell in cells]

    def joined(cells: list[str], ending: str = "") -> list[str]:
        """Each cell's genes in one spelling. A gene has several probe sets, so cells repeat."""
        spelling = {
            cell: _join([one.removesuffix(ending) for one in _BETWEEN_GENES.split(cell)], missing)
            for cell in set(cells)
            if not cell.isalnum()
        }
        return list(map(spelling.get, cells, cells))

    genes = joined(column(gene_column))
    ids_column = vocabulary.find_column(others, (*vocabulary.ENTREZ, *vocabulary.GENE_ID))
    entrez = joined(column(ids_column), ".0")  # pandas writes 780.0 once a column of ids has a gap
    if not any(entrez) and (at := find_gene_ids(others, columns)) not in (None, id_column):
        entrez = column(at)
    entrez = trusted_ids(opened, genes, entrez)
    titles = [
        _JOIN.join(map(str.strip, cell.split("///"))) if "///" in cell else cell
        for cell in column(vocabulary.find_column(others, vocabulary.TITLE))
    ]
    if format.repair_dates:
        setting = format.setting("repair_dates")
        genes, decisions = repair_date_symbols(genes, entrez, name=opened.name, setting=setting)
        opened.decisions += decisions
    if not any(genes):
        raise InputError(
            f"{opened.name} has no gene symbol in column {records.names[gene_column]!r}. Set "
            f"{format.setting('gene_column')} to the column that has them."
        )
    rows = list(zip(column(id_column), genes, entrez, titles, strict=True))
    table = pd.DataFrame(
        _one_row_each(opened, rows, records.lines),
        columns=["probe_set", "gene", "entrez", "title"],
        dtype=str,
    )
    if places:
        by_row = defaultdict[str, list[Place]](list)
        for (row, *_), place in zip(rows, places, strict=True):
            by_row[row] += [place] if place else []
        table["place"] = pd.Series(
            [first_place(by_row[row]) for row in table["probe_set"]], dtype=object
        )
    return Annotation(table, opened.decisions)


def _is_data(cells: list[str]) -> bool:
    """Tables of transcripts and genes often have no header."""
    return any(are_transcripts([cell]) for cell in cells)


def _join(pieces: list[str], missing: frozenset[str] = frozenset({""})) -> str:
    stripped = (piece.strip() for piece in pieces)
    return _JOIN.join(dict.fromkeys(piece for piece in stripped if piece.lower() not in missing))


def _gene_column(opened: OpenTable, records: Records, has_places: bool) -> int:
    format = opened.format
    if format.gene_column:
        at = vocabulary.named_column(records.names, format.gene_column, "gene_column", opened)
        is_packed = are_assignments(records.names[at], records.columns[at])
        return len(records.names) - len(HEADINGS) if is_packed else at
    columns = dict(enumerate(records.columns))
    found = vocabulary.find_column(records.names, (*vocabulary.GENE, *vocabulary.GENE_ID))
    if found is None and (ids := find_transcripts(records.names, columns)) is not None:
        options = symbols_beside(records.names, columns, ids), find_gene_ids(records.names, columns)
        last = 1 - ids if len(columns) == 2 else None
        found = next((column for column in (*options, last) if column not in (None, ids)), None)
    if found is None and has_places:  # it may give nothing but the rows' places
        found = vocabulary.find_column(records.names, (*vocabulary.FEATURE, ""))
    if found is None:
        raise InputError(
            f"{opened.name} has no column called 'Gene Symbol' or the like, only "
            f"{listed(records.names, 10)}. Set {format.setting('gene_column')} to the one with "
            "the gene symbols."
        )
    return found


def _id_column(opened: OpenTable, records: Records, gene_column: int, has_places: bool) -> int:
    names, format = records.names, opened.format
    if format.id_column:
        return vocabulary.named_column(names, format.id_column, "id_column", opened)
    found = vocabulary.find_column(names, vocabulary.PROBE_SET)
    if found is not None:
        return found
    for at, cells in enumerate(records.columns):
        if 2 * sum(cell.lower().endswith("_at") for cell in cells) > len(cells):
            reason = "they look like probe-set ids"
            opened.decide(f"took the ids from column {at + 1}", reason, "id_column")
            return at
    found = find_transcripts(names, dict(enumerate(records.columns)))
    if found is not None and found != gene_column:
        return found
    found = vocabulary.find_column(names, vocabulary.GENE_ID)
    if found is not None and found != gene_column:
        return found
    if not names[0] and gene_column != 0:
        opened.decide("took the ids from column 1", "it holds the row names", "id_column")
        return 0
    if has_places:
        return gene_column
    raise InputError(
        f"{opened.name} has no column called 'ID', 'Probe Set ID' or the like, only "
        f"{listed(names, 10)}. Set {format.setting('id_column')} to the one with the probe sets."
    )


def _one_row_each(
    opened: OpenTable, rows: list[tuple[str, str, str, str]], lines: list[int]
) -> list[tuple[str, ...]]:
    """Merge the rows of a probe set. Bioconductor and BioMart write one for each of its genes."""
    merged: dict[str, tuple[str, ...]] = {}
    repeated: dict[str, None] = {}
    for row in rows:
        earlier = merged.setdefault(row[0], row)
        if earlier != row and row[0]:
            repeated[row[0]] = None
            pairs = zip(earlier[1:], row[1:], strict=True)
            merged[row[0]] = (row[0], *(_join(_JOIN.join(pair).split(_JOIN)) for pair in pairs))
    if repeated:
        opened.decide(f"joined the genes of {listed(repeated)}", "each has several rows")
    if merged.pop("", None):
        unnamed = (opened.line(line) for line, row in zip(lines, rows, strict=True) if not row[0])
        opened.decide(f"left out {listed(unnamed)}", "the probe set is missing there", "id_column")
    return list(merged.values())
