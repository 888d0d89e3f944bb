"""Gene sets, each a name, a description and genes: on a line in GMT, and in a column in GMX."""

import io
import re
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple, cast

from prodselect.core.errors import InputError
from prodselect.core.install import ROOT
from prodselect.genes.names import are_gene_names
from prodselect.storage.compression import MEGABYTE, open_expanded
from prodselect.storage.lines import bounded_lines

GO_PROCESSES = ROOT / "resources/genes/go_processes.gmt.gz"
LARGEST_FILE, LONGEST_LINE = 1 << 29, 4 * MEGABYTE
MOST_LINES, MOST_CELLS = 500_000, 20_000_000
_TERM = re.compile(r"[A-Za-z]+:\d+")


class GeneSet(NamedTuple):
    identifier: str  # the description if that is a term such as GO:0006270, or else the name
    name: str
    genes: list[str]


def read_gmt(path: Path) -> list[GeneSet]:
    rows, unit = dict(_rows(path)), "Line"
    if rows and _has_sets_in_columns(path, list(rows.values())):
        rows, unit = dict(_columns(list(rows.values()))), "Column"
    elif _lacks_descriptions(list(rows.values())):
        rows = {number: [name, "", *genes] for number, (name, *genes) in rows.items()}
    sets = []
    for number, (name, *cells) in rows.items():
        if not name or not cells:
            raise InputError(
                f"{unit} {number} of {path} is no gene set. A set has a name, a description and "
                "then its genes, separated by tabs: on one line (GMT), or in one column (GMX)."
            )
        identifier = cells[0] if _TERM.fullmatch(cells[0]) else name
        genes = [gene for cell in cells[1:] if (gene := cell.partition(",")[0])]  # less any weight
        sets.append(GeneSet(identifier, name, genes))
    if not any(found.genes for found in sets):
        raise InputError(f"{path} holds no gene set. Name a GMT file under gene_sets, or go.")
    return sets


def _rows(path: Path) -> Iterator[tuple[int, list[str]]]:
    """The number and the cells of each line that is neither empty nor a comment."""
    with open_expanded(path, LARGEST_FILE) as stream:
        is_wide = cast(io.BufferedReader, stream).peek(2)[:2] in (b"\xff\xfe", b"\xfe\xff")
        text = io.TextIOWrapper(stream, "utf-16" if is_wide else "utf-8-sig", "replace")
        lines, count, size = iter(lambda: text.readline(LONGEST_LINE), ""), 0, 0
        for number, line in enumerate(bounded_lines(lines, str(path)), 1):
            if len(line) == LONGEST_LINE or count > MOST_LINES or size > MOST_CELLS:
                raise InputError(
                    f"{path}, line {number} passes a limit for gene sets: {LONGEST_LINE:,} "
                    f"characters in a line, {MOST_LINES:,} sets, or {MOST_CELLS:,} genes in all. "
                    "Check that it is the file you meant."
                )
            if line.isspace() or line.lstrip(' "').startswith("#"):
                continue
            cells = line.rstrip("\n").split("\t")
            if " " in line or '"' in line:
                cells = [cell.strip(' "') for cell in cells]
            count, size = count + 1, size + len(cells)
            if any(cells):
                yield number, cells


def _has_sets_in_columns(path: Path, rows: list[list[str]]) -> bool:
    """If so, the first line names no genes, and the first two columns do."""
    if len(rows[0]) == 1 and re.search("[,;]", rows[0][0]):
        return False  # its cells are not separated by tabs
    if ".gmx" in path.name.lower():
        return True
    if len(rows) < 3 or max(map(len, rows)) > len(rows[0]):
        return False
    columns = ([*filter(None, chain(*(row[at : at + 1] for row in rows[2:])))] for at in (0, 1))
    has_genes = all(map(are_gene_names, islice(columns, len(rows[0]))))
    return has_genes and not are_gene_names([*filter(None, rows[0])])


def _lacks_descriptions(rows: list[list[str]]) -> bool:
    """If so, the second cells are genes, of the same kind as the third, and not the sets' names."""
    seconds = [
        row[1].partition(",")[0]
        if row[1].lower() not in ("na", row[0].lower()) and row[1].isdecimal() == row[2].isdecimal()
        else ""
        for row in rows
        if len(row) > 2
    ]
    # GO:0006281 is a set's id, whose number could pass for a gene's.
    return are_gene_names(["" if ":" in cell else cell for cell in seconds])


def _columns(rows: list[list[str]]) -> Iterator[tuple[int, list[str]]]:
    # The line of descriptions may be absent, or empty.
    second = [cell for cell in chain(*rows[1:2]) if cell.lower() not in ("", "na")]
    if are_gene_names(second):
        rows.insert(1, [])
    columns: list[list[str]] = [[] for _ in range(max(map(len, rows)))]
    for at, row in enumerate(rows):
        padded = row + [""] * (len(columns) - len(row)) if at < 2 else row
        for column, cell in zip(columns, padded, strict=False):
            column.append(cell)
    return ((number, column) for number, column in enumerate(columns, 1) if any(column))
