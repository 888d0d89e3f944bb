"""Tables with a row for each gene and sample, turned into the usual matrix."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from prodselect.core.errors import InputError
from prodselect.genes.names import are_gene_names
from prodselect.regression.arraytypes import Floats, Indices
from prodselect.storage.tsv import format_cell
from prodselect.tables import vocabulary
from prodselect.tables.matrix import Matrix, check_size
from prodselect.tables.measures import choose_measure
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
    if len(labels) < 2 or not 0 < len(numeric) <= MOST_NUMERIC_COLUMNS:
        return None
    codes = {at: _numbered(np.array(matrix.text[at], object)) for at in sorted(labels)}
    if not (keys := _key_columns(matrix, codes, len(numeric), hints)):
        return None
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
        parts = (np.flatnonzero(codes[unit] == code) for code in range(codes[unit].max() + 1))
        measures = {matrix.text[unit][rows[0]]: spread(measured[0], rows) for rows in parts}
    gene_name, sample_name = (matrix.names[at] or f"column {at + 1}" for at in keys)
    choice = f"took the genes from {gene_name} and the samples from {sample_name}"
    opened.decide(choice, "it has a row for each gene and sample", "text_columns")
    values = measures[choose_measure(opened, measures)]()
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
        at: [matrix.text[at][row] for row in _first_rows(own)]
        for at, own in codes.items()
        if 1 <= own.max() < height / 2
    }

    def names_genes(at: int) -> tuple[bool, bool]:
        is_headed = vocabulary.name_key(matrix.names[at]) in _GENE_HEADINGS
        return is_headed, bool(hints.count(levels[at])[0]) or are_gene_names(levels[at])

    def cross(genes: int, samples: int) -> bool:
        sizes = len(levels[genes]), len(levels[samples])
        pairs = pd.unique(codes[genes] * sizes[1] + codes[samples]).size
        return sizes[1] > numeric and pairs >= max(2 * max(sizes), sizes[0] * sizes[1] / 10)

    def merit(pair: tuple[int, int]) -> tuple[object, ...]:
        genes, samples = pair
        is_headed = vocabulary.name_key(matrix.names[samples]) in vocabulary.SHEET_ID
        sizes = len(levels[genes]), len(levels[samples])
        return sizes[0] * sizes[1], is_headed, signs[genes], sizes[0]

    signs = {at: names_genes(at) for at in levels}
    pairs = [(g, s) for g in levels for s in levels if any(signs[g]) and g != s and cross(g, s)]
    return max(pairs, key=merit, default=None)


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
