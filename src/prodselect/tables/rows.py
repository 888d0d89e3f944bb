"""One row of a table, such as a gene's copy number, as a sample sheet with one field."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property, lru_cache
from pathlib import Path

from prodselect.config.places import contents_stamp
from prodselect.config.table_format import TableFormat
from prodselect.core.errors import InputError, listed
from prodselect.genes.catalog import human_genes
from prodselect.genes.names import parse_name
from prodselect.tables import vocabulary
from prodselect.tables.opening import OpenTable, Row, open_table
from prodselect.tables.records import MAX_RECORD_BYTES, Records, header_and_rows, padded_cells
from prodselect.tables.sheet import SampleSheet, sheet_of_records

NAME_COLUMNS = 3  # at the left, in any of which a row or a sample may be named
_FIELD = "the variable"  # a heading that says nothing to the reader of sheets


@dataclass(frozen=True, eq=False)
class _Table:
    """Its lines stay unsplit, since a question asks for few of them."""

    opened: OpenTable
    header: list[str]
    rows: list[Row]

    @cached_property
    def rows_by_name(self) -> dict[str, list[int]]:
        found = defaultdict(list)
        for at, row in enumerate(self.rows):
            first, *others = (cell.strip() for cell in row.text.split("\t", NAME_COLUMNS))
            names = (cell for cell in others[: NAME_COLUMNS - 1] if any(map(str.isalpha, cell)))
            for name in {first, *names}:
                found[name].append(at)
        return found


def read_row(
    path: str, name: str, format: TableFormat, known_samples: list[str]
) -> tuple[SampleSheet, str]:
    """Also gives the table's spelling of `name`. In a table on its side, the row is a column."""
    table = _read(Path(path).expanduser(), format, contents_stamp(str(Path(path).expanduser())))
    opened = replace(table.opened, decisions=list(table.opened.decisions))
    if "tumor_sample_barcode" in map(str.casefold, table.header) and "Hugo_Symbol" in table.header:
        raise InputError(
            f"{path} lists mutations one by one, and does not say which samples have none. Give a "
            "table with a row for each gene and a column for each sample, with 1 and 0."
        )
    columns = table.header[1:] if format.samples_in != "columns" else []
    rows = table.rows_by_name if format.samples_in != "rows" else {}
    found = _spellings(name, [*rows, *columns])
    places = [*(at for each in found for at in rows.get(each, ()))]
    across = [at for at, each in enumerate(columns, 1) if each in found]
    if not found:
        near = get_close_matches(name, [*rows, *columns], 5)
        raise InputError(
            f"{path} has no row or column {name}. Correct the variable's row. "
            + (f"Did you mean {listed(near)}?" if near else f"Its rows include {listed(rows)}.")
        )
    if len(set(places)) + len(across) > 1:
        where = [opened.line(table.rows[at].number) for at in dict.fromkeys(places)]
        where += [f"column {at + 1}" for at in across]
        raise InputError(
            f"{path} has {listed(found)} more than once, in {listed(where)}. A variable needs one "
            "row with a value for each sample: give the one that you mean a name of its own."
        )
    records = _of_row(table, places[0]) if places else _of_column(table, across[0])
    records.names[-1] = _FIELD
    sheet = sheet_of_records(opened, records, known_samples)
    return replace(sheet, table=sheet.table[[_FIELD]]), found[0]


@lru_cache(2)
def _read(path: Path, format: TableFormat, stamp: str) -> _Table:
    """`stamp` changes with the file, so that an edited one is read again."""
    with open_table(path, format, MAX_RECORD_BYTES) as opened:
        header, rows = header_and_rows(opened, vocabulary.SHEET_ID)
        return _Table(opened, header, [row for row in rows if row.text.strip()])


def _spellings(name: str, names: list[str]) -> list[str]:
    """As it is spelt, or else in any letter case, or else under another name of the same gene."""
    if name in names:
        return [name]
    if found := [each for each in names if each.casefold() == name.casefold()]:
        return list(dict.fromkeys(found))
    catalog, (symbol, identifier) = human_genes(), parse_name(name)
    genes = [gene] if (gene := catalog.with_id(identifier)) else catalog.candidates(symbol)

    def is_same(other: str) -> bool:
        symbol, identifier = parse_name(other)
        gene = catalog.with_id(identifier)
        return ([gene] if gene else catalog.meanings(symbol)) == genes

    return list(dict.fromkeys(filter(is_same, names))) if len(genes) == 1 else []


def _of_row(table: _Table, at: int) -> Records:
    row = table.rows[at]
    cells = padded_cells(table.opened, row, len(table.header))
    used = [column for column, heading in enumerate(table.header) if column and heading]
    samples, values = ([line[column] for column in used] for line in (table.header, cells))
    counts = Counter(sample for sample, _ in set(zip(samples, values, strict=True)))
    if differing := sorted(sample for sample in counts if counts[sample] > 1):
        raise InputError(
            f"{table.opened.name} has several columns for {listed(differing)}, which differ in "
            f"{table.opened.line(row.number)}. Keep one column for each sample."
        )
    return Records(["sample", cells[0]], [row.number] * len(used), [samples, values])


def _of_column(table: _Table, at: int) -> Records:
    header, format = table.header, table.opened.format
    named = vocabulary.find_column(header, vocabulary.SHEET_ID) or 0
    if format.id_column:
        named = vocabulary.named_column(header, format.id_column, "id_column", table.opened)
    used = [*sorted({*range(min(NAME_COLUMNS, at)), named} - {at}), at]
    whole = (padded_cells(table.opened, row, len(header)) for row in table.rows)
    lines = ([cells[k] for k in used] for cells in whole)
    columns = [list(column) for column in zip(*lines, strict=True)]
    return Records([header[k] for k in used], [row.number for row in table.rows], columns)
