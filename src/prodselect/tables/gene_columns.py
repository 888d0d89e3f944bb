"""Tables that name each gene twice: by an id in one column, and by its symbol in another."""

import re
from collections.abc import Mapping, Sequence

from prodselect.genes.assignments import HEADINGS, are_assignments, split_assignments
from prodselect.genes.forms import is_modified_form
from prodselect.genes.names import (
    NAMES_JUDGED,
    are_entrez_ids,
    are_gene_names,
    ids_contradict,
    parse_name,
    share_of_symbols,
)
from prodselect.tables import vocabulary
from prodselect.tables.opening import OpenTable

Columns = Mapping[int, list[str]]  # the cells of each column of labels, by its position
_UNIPROT = re.compile(r"((sp|tr)\|)?([OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d([A-Z][A-Z\d]{2}\d){1,2})\b")


def with_assignments_split(
    names: Sequence[str], columns: Columns
) -> tuple[list[str], dict[int, list[str]]]:
    """Any column like Affymetrix's `gene_assignment` is given again at the end, in its pieces."""
    for at, cells in columns.items():
        if are_assignments(names[at], cells):
            pieces = dict(enumerate(split_assignments(cells), len(names)))
            return [*names, *HEADINGS], {**columns, **pieces}
    return list(names), dict(columns)


def find_gene_ids(names: Sequence[str], columns: Columns) -> int | None:
    """The column of Ensembl or Entrez ids. Numbers count only under a fitting heading."""
    for at, cells in columns.items():
        if _share_of_ensembl_ids(cells) > 0.5:
            return at
    headings = [name if at in columns else "" for at, name in enumerate(names)]
    named = vocabulary.find_column(headings, vocabulary.GENE_ID)
    if named is not None and any(parse_name(cell).identifier for cell in columns[named]):
        return named
    return None


def find_symbols(names: Sequence[str], columns: Columns, chosen: int) -> int | None:
    """If the column `chosen` holds only ids of genes or proteins, another with their symbols."""
    cells = columns[chosen]
    are_proteins = 2 * sum(bool(_UNIPROT.match(cell)) for cell in cells) > len(cells)
    if not are_proteins and _share_of_ensembl_ids(cells) <= 0.5 and not are_entrez_ids(cells):
        return None
    return symbols_beside(names, columns, chosen)


def symbols_beside(names: Sequence[str], columns: Columns, chosen: int) -> int | None:
    """A column of symbols other than `chosen`."""
    for at, others in columns.items():
        is_named = vocabulary.name_key(names[at]) in vocabulary.GENE
        filled = [cell for cell in vocabulary.without_missing(others[:NAMES_JUDGED]) if cell]
        filled = [cell.partition("///")[0].strip() for cell in filled]
        words = sum(" " not in cell and bool(parse_name(cell).symbol) for cell in filled)
        if (
            at != chosen
            and 2 * words > len(filled)
            and (is_named or share_of_symbols(filled) > 0.3)
        ):
            return at
    return None


def has_modified_forms(names: Sequence[str], columns: Columns, chosen: int) -> bool:
    """Whether `chosen` tells apart rows, such as phosphosites, that share a symbol beside it."""
    cells = columns[chosen]
    some = cells[:: len(cells) // 200 + 1]
    if 10 * sum(map(is_modified_form, some)) < len(some) or are_gene_names(names):
        return False
    at = symbols_beside(names, columns, chosen)
    return at is not None and len(set(cells)) > max(len(set(columns[at])), 0.9 * len(cells))


def trusted_ids(opened: OpenTable, symbols: Sequence[str], ids: list[str]) -> list[str]:
    """`ids`, or blanks if they are only the table's own numbering."""
    if not any(ids) or not ids_contradict(symbols, ids):
        return ids
    opened.decide("ignored the genes' ids", "most stand for other genes than their symbols do")
    return [""] * len(ids)


def _share_of_ensembl_ids(cells: Sequence[str]) -> float:
    names = list(map(parse_name, cells[:: len(cells) // 200 + 1]))
    count = sum(name.identifier.startswith("ENS") and not name.symbol for name in names)
    return count / max(len(names), 1)
