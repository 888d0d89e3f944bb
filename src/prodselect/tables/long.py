"""Tables with a row for each gene and sample, turned into the usual matrix."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from prodselect.core.errors import InputError
from prodselect.genes.names import are_gene_names
from prodselect.regression.arraytypes import Floats, Indices
from prodselect.storage.tsv import format_cell
from prodselect.tables import vocabulary
from prodselect.tables.headings import LENGTHS
from prodselect.tables.matrix import Matrix, check_size
from prodselect.tables.measures import EVERY_BLOCK, are_measures, choose_measure
from prodselect.tables.opening import OpenTable
from prodselect.tables.roles import Hints

MOST_NUMERIC_COLUMNS, MOST_MEASURES = 30, 10
_GENE_HEADINGS = frozenset((*vocabulary.FEATURE, *vocabulary.TRANSCRIPT)) - {*vocabulary.SAMPLE}


def widened(opened: OpenTable, matrix: Matrix, labels: set[int], hints: Hints) -> Matrix | None:
    """None unless two columns of labels cross, as genes and samples do."""
    if len(labels) == len(matrix.names) > 2:  # a first column of counts was taken for ids
        matrix.values[:, 0], words = matrix.style.parse_list(matrix.text[0])
        labels = labels if len(words) else labels - {0}
    numeric = [at for at in range(len(matrix.names)) if at not in labels]
    if not labels or not 0 < len(numeric) <= MOST_NUMERIC_COLUMNS:
        return None
    codes = {at: _numbered(np.array(matrix.text[at], object)) for at in sorted(labels)}
    if not (keys := _key_columns(matrix, codes, len(numeric), hints)):
        if (key := _numeric_key(matrix, codes, numeric)) is None:
            return None
        keyed = matrix.text | {key: list(map(format_cell, matrix.values[:, key].tolist()))}
        return widened(opened, replace(matrix, text=keyed), labels | {key}, hints)
    genes, samples = codes[keys[0]], codes[keys[1]]
    for at in numeric:
        codes[at] = _numbered(matrix.values[:, at])
    of_genes = [at for at in codes if at in labels and _follows(codes[at], genes)]
    of_samples = [at for at in codes if at != keys[1] and _follows(codes[at], samples)]
    measured = [at for at in numeric if at not in of_samples and not _follows(codes[at], genes)]
    if not measured:
        return None
    shape = int(genes.max()) + 1, int(samples.max()) + 1
    check_size(opened, *shape)
    cells = genes * shape[1] + samples

    def spread(at: int, rows: Indices) -> Callable[[], Floats]:
        return lambda: _spread(opened, matrix, keys, rows, cells, at, shape)

    measures = {matrix.names[at]: spread(at, np.arange(cells.size)) for at in measured}
    if len(measured) == 1 and (unit := _column_of_measures(codes, labels, cells)) is not None:
        stacks = (np.flatnonzero(codes[unit] == code) for code in range(codes[unit].max() + 1))
        measures = {matrix.text[unit][rows[0]]: spread(measured[0], rows) for rows in stacks}
        if opened.format.assay == EVERY_BLOCK or not (
            opened.format.assay or are_measures(measures)
        ):
            joined = _with_joined(matrix, keys[1], unit)
            return widened(opened, joined, labels | {len(matrix.names)}, hints)
    gene_name, sample_name = (matrix.names[at] or f"column {at + 1}" for at in keys)
    choice = f"took the genes from {gene_name} and the samples from {sample_name}"
    opened.decide(choice, "it has a row for each gene and sample", "text_columns")
    values = measures[choose_measure(opened, measures)]()
    _restore_zeros(opened, values, cells)
    if (length := vocabulary.find_column(matrix.names, LENGTHS)) in labels:
        opened.lengths = np.full(shape, np.nan)
        opened.lengths.flat[cells] = matrix.style.parse_list(matrix.text[length])[0]
    gene_rows, sample_rows = _first_rows(genes), _first_rows(samples)

    def text(at: int, rows: Indices) -> list[str]:
        if at in labels:
            return [matrix.text[at][row] for row in rows]
        return list(map(format_cell, matrix.values[rows, at].tolist()))

    of_genes = [at for at in of_genes if at not in of_samples]
    return Matrix(
        [*(matrix.names[at] for at in of_genes), *text(keys[1], sample_rows)],
        [matrix.lines[row] for row in gene_rows],
        np.hstack([np.full((shape[0], len(of_genes)), np.nan), values]),
        {place: text(at, gene_rows) for place, at in enumerate(of_genes)},
        matrix.style,
        stated_labels=len(of_genes),
        sample_fields=[
            (matrix.names[at], [""] * len(of_genes) + text(at, sample_rows)) for at in of_samples
        ],
    )


def one_stack(opened: OpenTable, matrix: Matrix, labels: set[int]) -> Matrix:
    """Of wide tables that lie one below the other, a measure each, the rows of the chosen one."""
    codes = {at: _numbered(np.array(matrix.text[at], object)) for at in sorted(labels)}
    numeric, height = [at for at in range(len(matrix.names)) if at not in labels], len(matrix.lines)

    def numbers(rows: Indices) -> Floats:
        return matrix.values[rows][:, numeric]

    for ids in codes.values() if numeric and height > 2 * MOST_MEASURES else ():
        unit = _column_of_measures(codes, labels, ids)
        if unit is None or (ids.max() + 1) * (codes[unit].max() + 1) != height:
            continue
        order = np.lexsort((ids, codes[unit])).reshape(-1, ids.max() + 1)
        rows = {matrix.text[unit][stack[0]]: stack for stack in order}
        stacks = {name: partial(numbers, stack) for name, stack in rows.items()}
        if opened.format.assay != EVERY_BLOCK and (opened.format.assay or are_measures(stacks)):
            kept = rows[choose_measure(opened, stacks)]
            text = {at: [cells[row] for row in kept] for at, cells in matrix.text.items()}
            lines = [matrix.lines[row] for row in kept]
            return replace(matrix, lines=lines, values=matrix.values[kept], text=text)
    return matrix


def _numeric_key(matrix: Matrix, codes: dict[int, Indices], numeric: list[int]) -> int | None:
    """A column of whole numbers that crosses a column of labels, as no measurements would."""
    height = len(matrix.lines)
    repeated = [coded for coded in codes.values() if 1 <= coded.max() < height / 2]
    for at in numeric if repeated and len(numeric) > 1 else ():
        numbered = _numbered(column := matrix.values[:, at])
        count = numbered.max() + 1
        if (column == column.round()).all() and any(
            (other.max() + 1) * count < 2 * height
            and pd.unique(other * count + numbered).size == height
            for other in repeated
        ):
            return at
    return None


def _with_joined(matrix: Matrix, first: int, second: int) -> Matrix:
    """With a last column that joins two, such as a patient's and a visit's."""
    cells = list(map("_".join, zip(matrix.text[first], matrix.text[second], strict=True)))
    return replace(
        matrix,
        names=[*matrix.names, f"{matrix.names[first]} and {matrix.names[second]}"],
        values=np.column_stack([matrix.values, np.full(len(cells), np.nan)]),
        text=matrix.text | {len(matrix.names): cells},
    )


def _restore_zeros(opened: OpenTable, values: Floats, cells: Indices) -> None:
    """A sparse table has no zero, and lacks rows only where a gene comes close to it."""
    is_absent = np.ones(values.shape, bool)
    is_absent.flat[cells] = False
    if not is_absent.any() or (values <= 0).any() or not (values > 50).any():
        return
    faintest = np.fmin.reduce(values[is_absent.any(axis=1)], axis=1)
    if np.mean(faintest <= 3) > 0.5 and "0" not in opened.format.missing:
        values[is_absent] = 0
        reason = "it has no zeros, and lacks only faint genes; list 0 as missing if they are gaps"
        opened.warn(f"took {is_absent.sum():,} absent rows as zeros", reason, "missing")


def _numbered(cells: np.ndarray) -> Indices:
    """Equal cells get one number, in the order in which they first appear."""
    return pd.factorize(cells, use_na_sentinel=False)[0]


def _first_rows(codes: Indices) -> Indices:
    return np.unique(codes, return_index=True)[1]


def _follows(codes: Indices, keys: Indices) -> bool:
    """Whether rows with the same key always have the same code."""
    return bool((codes == codes[_first_rows(keys)][keys]).all())


def _key_columns(
    matrix: Matrix, codes: dict[int, Indices], numeric: int, hints: Hints
) -> tuple[int, int] | None:
    """The columns of genes and of samples."""
    height = len(matrix.lines)
    levels = {
        at: [matrix.text[at][row] for row in _first_rows(coded)]
        for at, coded in codes.items()
        if 1 <= coded.max() < height / 2
    }

    def names_genes(at: int) -> tuple[bool, bool]:
        is_headed = vocabulary.name_key(matrix.names[at]) in _GENE_HEADINGS
        return is_headed, bool(hints.count(levels[at])[0]) or are_gene_names(levels[at])

    def cross(genes: int, samples: int) -> bool:
        sizes = len(levels[genes]), len(levels[samples])
        pairs = pd.unique(codes[genes] * sizes[1] + codes[samples]).size
        return sizes[1] > numeric and pairs >= max(2 * max(sizes), sizes[0] * sizes[1] / 10)

    def sort_key(pair: tuple[int, int]) -> tuple[object, ...]:
        genes, samples = pair
        is_headed = vocabulary.name_key(matrix.names[samples]) in vocabulary.SHEET_ID
        sizes = len(levels[genes]), len(levels[samples])
        return sizes[0] * sizes[1], is_headed, signs[genes], sizes[0]

    signs = {at: names_genes(at) for at in levels}
    pairs = [(g, s) for g in levels for s in levels if any(signs[g]) and g != s and cross(g, s)]
    return max(pairs, key=sort_key, default=None)


def _column_of_measures(codes: dict[int, Indices], labels: set[int], cells: Indices) -> int | None:
    """A column such as `unit`, if it alone tells apart the rows of one gene and sample."""
    if 1.5 * pd.unique(cells).size > cells.size:
        return None
    for at in sorted(labels):
        count = codes[at].max() + 1
        if count <= MOST_MEASURES and pd.unique(cells * count + codes[at]).size == cells.size:
            return at
    return None


def _spread(
    opened: OpenTable,
    matrix: Matrix,
    keys: tuple[int, int],
    rows: Indices,
    cells: Indices,
    column: int,
    shape: tuple[int, int],
) -> Floats:
    values, given = np.full(shape[0] * shape[1], np.nan), matrix.values[rows, column]
    values[cells[rows]] = given
    if (differs := (values[cells[rows]] != given) & ~np.isnan(given)).any():
        row = rows[differs.argmax()]
        gene, sample = (matrix.text[at][row] for at in keys)
        raise InputError(
            f"{opened.name} has a row for each gene and sample, but gives {gene} several values in "
            f"{sample}, as in {opened.line(matrix.lines[row])}. Keep one row for each, or add a "
            "column of ids that tells such genes or samples apart."
        )
    return values.reshape(shape)
