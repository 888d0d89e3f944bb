"""Expression tables: probe sets or genes by samples, in either orientation."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from prodselect.config.table_format import DETECT, TableFormat
from prodselect.core.decisions import Decision
from prodselect.core.errors import InputError, listed
from prodselect.genes.names import are_probes, parse_name
from prodselect.storage.compression import MEGABYTE
from prodselect.storage.tsv import format_cell
from prodselect.tables import vocabulary
from prodselect.tables.gene_columns import find_gene_ids, find_symbols, trusted_ids
from prodselect.tables.matrix import LABEL_NAMES, Matrix, declared_columns, read_matrix
from prodselect.tables.measurements import facts_about_samples, sample_columns, without_summaries
from prodselect.tables.names import clean_sample_name
from prodselect.tables.opening import OpenTable, open_table
from prodselect.tables.repeats import unique_features, unique_samples
from prodselect.tables.roles import (
    Hints,
    choose_id_column,
    samples_are_rows,
    settle_text_columns,
)
from prodselect.tables.sheet import tidy_fields
from prodselect.tables.symbols import repair_date_symbols

MAX_EXPRESSION_BYTES = 32_768 * MEGABYTE


@dataclass(frozen=True)
class ExpressionTable:
    """`values` has a row a feature and a column a sample; `metadata` has a row a sample."""

    values: pd.DataFrame
    metadata: pd.DataFrame
    decisions: list[Decision]
    gene_ids: dict[str, str] = field(default_factory=dict)  # by feature, if the table gives them


def read_expression(
    path: str | Path,
    format: TableFormat = DETECT,
    *,
    known_features: Iterable[str] = (),
    known_samples: Iterable[str] = (),
) -> ExpressionTable:
    """Read a table of measurements. The known names only help to tell rows from columns."""
    with open_table(path, format, MAX_EXPRESSION_BYTES) as opened:
        matrix = read_matrix(opened)
    hints = Hints(known_features, known_samples)
    labels = settle_text_columns(opened, matrix)
    id_column = choose_id_column(opened, matrix, labels, hints)
    labels -= _restore_first_column(opened, matrix, labels, id_column)
    id_column, gene_ids = _settle_gene_names(opened, matrix, labels, id_column)
    notes = sorted(labels - {id_column})
    ids = _row_ids(opened, matrix, id_column)
    columns = _column_names(opened, matrix, {id_column, *notes})
    in_rows = samples_are_rows(opened, matrix.names[id_column], ids, _filled(columns), hints)
    _check_unnamed_rows(opened, matrix, id_column, in_rows)
    _settle_infinite(opened, matrix)

    notes = [at for at in notes if any(matrix.text[at])]
    if notes:
        names = listed((matrix.names[at] or f"column {at + 1}" for at in notes), 10)
        choice = f"kept {names} as sample metadata" if in_rows else f"set aside {names}"
        opened.decide(choice, "labels stand there, not measurements", "id_column")
    if in_rows:
        values, features, samples, gene_ids = matrix.values.T, columns, ids, []
        fields = [(matrix.names[at], matrix.text[at]) for at in notes]
    else:
        values, features, samples = (
            matrix.values,
            ids,
            sample_columns(opened, columns, matrix.values),
        )
        fields = matrix.sample_fields
    features = _repair_dates(opened, without_summaries(opened, features), gene_ids or None)
    gene_ids = trusted_ids(opened, features, gene_ids)
    for at in facts_about_samples(opened, features, values):
        fields.append((features[at], [format_cell(float(value)) for value in values[at]]))
        features[at] = ""
    samples = list(map(clean_sample_name, samples))
    kept_samples = unique_samples(opened, values, samples)
    kept_features = unique_features(opened, values, features)

    sample_index = pd.Index([samples[at] for at in kept_samples], dtype=str, name="sample")
    feature_index = pd.Index([features[at] for at in kept_features], dtype=str, name="feature")
    values = _select(values, kept_features, kept_samples)
    if np.isnan(values).all():
        raise _no_values(opened, matrix)
    fields = [(name, [cells[at] for at in kept_samples]) for name, cells in fields]
    metadata = tidy_fields(opened, fields, [matrix.lines[at * in_rows] for at in kept_samples])
    return ExpressionTable(
        pd.DataFrame(values, feature_index, sample_index, copy=False),
        pd.DataFrame(metadata, sample_index, dtype=str),
        list(dict.fromkeys(opened.decisions)),
        {features[at]: gene_ids[at] for at in kept_features} if gene_ids else {},
    )


def _settle_gene_names(
    opened: OpenTable, matrix: Matrix, labels: set[int], id_column: int
) -> tuple[int, list[str]]:
    """The column that names the rows, and any ids of their genes. A symbol goes before an id."""
    columns = {at: matrix.text[at] for at in sorted(labels | {id_column})}
    if len(columns) == 1:
        return id_column, []
    symbols = None if opened.format.id_column else find_symbols(matrix.names, columns, id_column)
    ids_at = find_gene_ids(matrix.names, columns) if symbols is None else id_column
    if symbols is not None:
        choice = f"named the genes by column {symbols + 1} ({matrix.names[symbols] or 'no name'})"
        opened.decide(choice, "it has their symbols", "id_column")
        id_column = symbols
    if ids_at is None or ids_at == id_column:
        return id_column, []
    ids = vocabulary.without_missing(columns[ids_at])
    if not opened.format.id_column and not are_probes(columns[id_column]):
        names = vocabulary.without_missing(columns[id_column])
        matrix.text[id_column] = [name or own for name, own in zip(names, ids, strict=True)]
    return id_column, [parse_name(cell).identifier for cell in ids]


def _filled(labels: list[str]) -> list[str]:
    return [label for label in labels if label]


def _restore_first_column(
    opened: OpenTable, matrix: Matrix, labels: set[int], id_column: int
) -> set[int]:
    """Count a first column of whole numbers as measurements, if another column has the ids."""
    key = vocabulary.name_key(matrix.names[0])
    if id_column == 0 or 0 not in labels or 0 in declared_columns(opened, matrix.names):
        return set()
    if matrix.stated_labels or key in LABEL_NAMES or key in vocabulary.ROW_NUMBERS:
        return set()
    values, words = matrix.style.parse_list(matrix.text[0])
    if len(words):
        return set()
    matrix.values[:, 0] = values
    return {0}


def _row_ids(opened: OpenTable, matrix: Matrix, id_column: int) -> list[str]:
    """The label of each row; "" for a row to leave out."""
    ids = [
        "" if cell.lower() in vocabulary.MISSING_TEXT else cell for cell in matrix.text[id_column]
    ]
    for row in reversed(range(len(ids))):
        if not vocabulary.SUMMARY.fullmatch(ids[row]):
            break
        opened.decide(f"left out {opened.line(matrix.lines[row])}", f"{ids[row]!r} is a summary")
        ids[row] = ""
    return ids


def _column_names(opened: OpenTable, matrix: Matrix, labels: set[int]) -> list[str]:
    """The label of each column; "" for a column to leave out."""
    for at, name in enumerate(matrix.names):
        if not name and at not in labels and not np.isnan(matrix.values[:, at]).all():
            raise InputError(
                f"{opened.name}, column {at + 1} has values but no name. Name it, list {at + 1} "
                f"under {opened.format.setting('text_columns')} to leave it out, or set "
                f"{opened.format.setting('header_row')} if the names are on another line."
            )
    names = ["" if at in labels else name for at, name in enumerate(matrix.names)]
    while names and vocabulary.SUMMARY.fullmatch(names[-1]):
        opened.decide(f"left out column {len(names)}", f"{names[-1]!r} is a summary")
        names.pop()
    if not any(names):
        raise _no_values(opened, matrix)
    return names


def _no_values(opened: OpenTable, matrix: Matrix) -> InputError:
    return InputError(
        f"{opened.name} has no column of numbers; its columns are {listed(matrix.names)}. Check "
        f"that it is the expression table, or set {opened.format.setting('delimiter')}."
    )


def _check_unnamed_rows(opened: OpenTable, matrix: Matrix, id_column: int, in_rows: bool) -> None:
    lines = [
        opened.line(matrix.lines[row])
        for row, cell in enumerate(matrix.text[id_column])
        if cell.lower() in vocabulary.MISSING_TEXT
    ]
    if lines and in_rows:
        raise InputError(
            f"{opened.name} has no sample name in {listed(lines)}. Fill it in, or list the number "
            f"under {opened.format.setting('skip_rows')}."
        )
    if lines:
        opened.decide(f"left out {listed(lines)}", "the id is missing there", "id_column")


def _settle_infinite(opened: OpenTable, matrix: Matrix) -> None:
    infinite = np.isinf(matrix.values)
    if not infinite.any():
        return
    row = int(infinite.any(axis=1).argmax())
    place = f"{opened.line(matrix.lines[row])}, column {matrix.names[infinite[row].argmax()]!r}"
    if opened.format.infinite == "error":
        raise InputError(
            f"{opened.name}, {place} is infinite. Correct it, or set "
            f"{opened.format.setting('infinite')} to missing."
        )
    matrix.values[infinite] = np.nan
    choice = f"took infinite values as missing ({infinite.sum():,}, the first in {place})"
    opened.decide(choice, "no fit can use them", "infinite")


def _repair_dates(opened: OpenTable, features: list[str], entrez: list[str] | None) -> list[str]:
    if not opened.format.repair_dates:
        return features
    setting = opened.format.setting("repair_dates")
    repaired, decisions = repair_date_symbols(features, entrez, name=opened.name, setting=setting)
    opened.decisions += decisions
    # Two rows called 1-Mar are two genes, and must not be taken for a repeat.
    seen: Counter[str] = Counter()
    for at, date in enumerate(features):
        if date and not repaired[at]:
            seen[date] += 1
            repaired[at] = date if seen[date] == 1 else f"{date} ({seen[date]})"
    return repaired


def _select(
    values: NDArray[np.float64], rows: list[int], columns: list[int]
) -> NDArray[np.float64]:
    """The kept rows and columns. They are copied only if they do not lie in one block."""
    if all(kept and kept[-1] - kept[0] + 1 == len(kept) for kept in (rows, columns)):
        return values[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    return values[np.ix_(rows, columns)]
