"""An array of values with tables about its rows and its columns, as R and AnnData keep them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from prodselect.core.errors import InputError
from prodselect.regression.arraytypes import Floats
from prodselect.storage.tsv import format_cell
from prodselect.tables.matrix import Matrix, check_size, declared_columns
from prodselect.tables.numbers import NumberStyle
from prodselect.tables.opening import OpenTable

FEWEST_CELLS, ZEROS_OF_CELLS = 100, 0.8  # bulk tables of all transcripts reach about 70% zeros
_CELL_BARCODE = re.compile(r"(?<![A-Za-z])[ACGT]{12,}(?![A-Za-z])")


@dataclass(frozen=True)
class Labels:
    """Of one side of an array. Either may be empty."""

    names: Sequence[str] = ()
    fields: Mapping[str, list[str]] = field(default_factory=dict)


def as_text(cells: Sequence[object]) -> list[str]:
    """None and NaN are empty, and a whole number has no decimals."""

    def text(cell: object) -> str:
        if cell is None or cell != cell:
            return ""
        if isinstance(cell, bytes):
            return cell.decode("utf-8", "replace").strip()
        return f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()

    return list(map(text, cells))


def refuse_cells(opened: OpenTable, evidence: str) -> None:
    if not opened.format.bulk:
        raise InputError(
            f"{opened.name} seems to hold single cells: {evidence}. Cells of one donor are not "
            "independent, so add them up for each donor first. If these are bulk samples, or such "
            f"sums, set {opened.format.setting('bulk')} to true."
        )


def check_for_cells(opened: OpenTable, samples: Sequence[str], count: int, zeros: float) -> None:
    some = samples[:100]
    if 2 * sum(bool(_CELL_BARCODE.search(name)) for name in some) > len(some):
        refuse_cells(opened, f"they have barcodes such as {some[0]}")
    if count >= FEWEST_CELLS and zeros > ZEROS_OF_CELLS:
        refuse_cells(opened, f"{zeros:.0%} of the values of its {count:,} samples are zero")


def matrix_of_array(
    opened: OpenTable, values: Floats, rows: Labels, columns: Labels, has_genes_in_rows: bool
) -> Matrix:
    """`has_genes_in_rows` is false if the container does not say which side is which."""
    height, width = values.shape
    check_size(opened, height, width)
    is_numbering = list(rows.names[:3]) in (["0", "1", "2"], ["1", "2", "3"]) and rows.fields
    labels = {"": list(rows.names)} if len(rows.names) and not is_numbering else {}
    labels |= {name: cells for name, cells in rows.fields.items() if name}
    if not labels or not len(columns.names):
        raise InputError(
            f"{opened.name} has no names for the {'columns' if labels else 'rows'} of its values. "
            "Name the genes and the samples, as R's rownames and colnames do, and save it again."
        )
    if any(len(cells) != height for cells in labels.values()) or any(
        len(cells) != width for cells in (columns.names, *columns.fields.values())
    ):
        raise InputError(
            f"{opened.name} is damaged: its names do not fit its {height:,} by {width:,} values. "
            "Save it again, or get a fresh copy of it."
        )
    check_for_cells(
        opened, columns.names, width, 1 - np.count_nonzero(values) / max(values.size, 1)
    )
    if has_genes_in_rows and not opened.format.samples_in:
        opened.format = replace(opened.format, samples_in="columns")
    names, count = [*labels, *columns.names], len(labels)
    cells = np.full((height, count + width), np.nan)
    cells[:, count:] = values
    for code in filter(lambda word: re.fullmatch(r"-?\d+(\.\d+)?", word), opened.format.missing):
        cells[cells == float(code)] = np.nan
    text = dict(enumerate(labels.values()))
    for at in declared_columns(opened, names) - text.keys():
        text[at], cells[:, at] = list(map(format_cell, cells[:, at].tolist())), np.nan
    return Matrix(
        names,
        list(range(1, height + 1)),
        cells,
        text,
        NumberStyle(),
        stated_labels=count,
        has_row_names="" in labels,
        sample_fields=[(name, [""] * count + column) for name, column in columns.fields.items()],
    )
