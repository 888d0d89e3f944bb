"""Expression tables: probe sets or genes by samples, in either orientation."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import compress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from prodselect.config.table_format import DETECT, TableFormat
from prodselect.core.decisions import Decision
from prodselect.core.errors import InputError, listed
from prodselect.genes.forms import is_cpg_or_micro_rna
from prodselect.genes.names import (
    are_gene_names,
    are_probes,
    are_transcripts,
    parse_name,
    share_of_symbols,
    told_apart,
)
from prodselect.storage.compression import MEGABYTE
from prodselect.storage.tsv import format_cell
from prodselect.tables import vocabulary
from prodselect.tables.blocks import blocks, holds_no_value
from prodselect.tables.gene_columns import (
    find_gene_ids,
    find_symbols,
    has_modified_forms,
    symbols_beside,
    trusted_ids,
    with_assignments_split,
)
from prodselect.tables.headings import NO_HEADINGS, Headings, shared_words
from prodselect.tables.long import one_stack, widened
from prodselect.tables.matrix import LABEL_NAMES, Matrix, declared_columns, read_matrix
from prodselect.tables.measurements import facts_about_samples, sample_columns, without_summaries
from prodselect.tables.measures import one_block
from prodselect.tables.names import clean_sample_name
from prodselect.tables.numbers import check_thousands
from prodselect.tables.opening import OpenTable, open_table
from prodselect.tables.repeats import default_entries, unique_features, unique_samples
from prodselect.tables.roles import (
    Hints,
    choose_id_column,
    classify_text_columns,
    samples_are_rows,
)
from prodselect.tables.sheet import tidy_fields
from prodselect.tables.symbols import repair_date_symbols
from prodselect.tables.transcripts import (
    Annotated,
    add_up,
    find_lengths,
    find_transcripts,
    genes_of_transcripts,
    length_scaled_counts,
)

MAX_EXPRESSION_BYTES = 32_768 * MEGABYTE


@dataclass(frozen=True)
class ExpressionTable:
    """`values` has a row a feature and a column a sample; `metadata` has a row a sample."""

    values: pd.DataFrame
    metadata: pd.DataFrame
    decisions: list[Decision]
    gene_ids: dict[str, str] = field(default_factory=dict)  # by feature, if the table gives them
    symbols: dict[str, str] = field(default_factory=dict)  # likewise, for features that are probes
    are_transcripts: bool = False  # true if the features are, and nothing names their genes
    headings: Headings = NO_HEADINGS
    length_scaled: NDArray[np.float64] | None = None  # of sums of transcripts with known lengths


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
    return interpret(opened, matrix, Hints(known_features, known_samples))


def interpret(
    opened: OpenTable, matrix: Matrix, hints: Hints, annotated: Annotated | None = None
) -> ExpressionTable:
    """Find the genes, the samples and their fields among the cells, whatever file held them."""
    labels = classify_text_columns(opened, matrix)
    if not matrix.stated_labels and (wide := widened(opened, matrix, labels, hints)):
        opened.format = replace(opened.format, samples_in="columns", text_columns=())
        return interpret(opened, wide, hints, annotated)
    matrix = matrix if matrix.stated_labels else one_stack(opened, matrix, labels)
    genes = _gene_columns(opened, matrix, labels, hints)
    id_column, gene_ids = genes.id_column, genes.ids
    notes = sorted(labels - {id_column})
    ids = _row_ids(opened, matrix, id_column)
    columns = _column_names(opened, matrix, {id_column, *notes})
    in_rows = samples_are_rows(opened, matrix.names[id_column], ids, _filled(columns), hints)
    _check_unnamed_rows(opened, matrix, id_column, in_rows)
    _handle_infinite(opened, matrix)
    check_thousands(opened, matrix.values, ids, matrix.style.is_doubtful)

    notes = [at for at in notes if any(matrix.text[at])]
    if notes:
        names = listed((matrix.names[at] or f"column {at + 1}" for at in notes), 10)
        choice = f"kept {names} as sample metadata" if in_rows else f"set aside {names}"
        opened.decide(choice, "labels stand there, not measurements", "id_column")
    if in_rows:
        values, features, gene_ids = matrix.values.T, columns, []
        samples = one_block(opened, ids, values)
        genes = _GeneColumns(id_column, [], [], columns if are_transcripts(columns) else [], False)
        fields = [(matrix.names[at], matrix.text[at]) for at in notes]
    else:
        values, features, samples = (
            matrix.values,
            ids,
            sample_columns(opened, columns, matrix.values),
        )
        fields = matrix.sample_fields
    features, has_genes = without_summaries(opened, features), genes.has_genes
    originals = compress(ids if in_rows else columns, samples)
    headings = Headings(
        opened.measure if Headings(opened.measure).names_measure else shared_words(list(originals)),
        "" if in_rows else matrix.names[id_column],
    )
    adds_up = bool(genes.transcripts) and (
        headings.is_quantified or add_up(genes.transcripts, values)
    )
    if genes.transcripts and not has_genes:
        found = genes_of_transcripts(opened, features, annotated if adds_up else None)
        if has_genes := found is not None:
            features = [gene.symbol or gene.identifier for gene in found or ()]
            gene_ids = [gene.identifier for gene in found or ()]
    features = _repair_dates(opened, features, gene_ids or None)
    gene_ids = trusted_ids(opened, genes.symbols or features, gene_ids)
    if gene_ids and not are_probes(features):
        features = told_apart(features, gene_ids)
    for at in facts_about_samples(opened, features, values, in_rows):
        fields.append((features[at], [format_cell(float(value)) for value in values[at]]))
        features[at] = ""
    samples = default_entries(opened, list(map(clean_sample_name, samples)), fields)
    kept_samples, scaled = unique_samples(opened, values, samples), None
    is_summed = adds_up and has_genes and len(set(_filled(features))) < len(_filled(features))
    if is_summed and not in_rows and opened.format.repeated_rows in (None, "sum"):
        lengths = find_lengths(opened, matrix, {at: samples[at] for at in kept_samples})
        if lengths is not None:
            scaled = length_scaled_counts(values[:, kept_samples], lengths, features)
    kept_features = unique_features(opened, values, features, adds_up and has_genes)

    sample_index = pd.Index([samples[at] for at in kept_samples], dtype=str, name="sample")
    feature_index = pd.Index([features[at] for at in kept_features], dtype=str, name="feature")
    values = _select(values, kept_features, kept_samples)
    if holds_no_value(values):
        raise _no_values(opened, matrix)
    fields = [(name, [cells[at] for at in kept_samples]) for name, cells in fields]
    metadata = tidy_fields(opened, fields, [matrix.lines[at * in_rows] for at in kept_samples])
    return ExpressionTable(
        pd.DataFrame(values, feature_index, sample_index, copy=False),
        pd.DataFrame(metadata, sample_index, dtype=str),
        list(dict.fromkeys(opened.decisions)),
        {features[at]: gene_ids[at] for at in kept_features} if gene_ids else {},
        {features[at]: genes.symbols[at] for at in kept_features} if genes.symbols else {},
        bool(genes.transcripts) and not has_genes,
        headings,
        scaled,
    )


class _GeneColumns(NamedTuple):
    """Each list has a cell for each row, or is empty."""

    id_column: int
    ids: list[str]
    symbols: list[str]  # if the rows are probes
    transcripts: list[str]
    has_genes: bool  # false if the rows are named by their transcripts


def _gene_columns(
    opened: OpenTable, matrix: Matrix, labels: set[int], hints: Hints
) -> _GeneColumns:
    """`labels` loses a first column that proves to hold measurements."""
    id_column = choose_id_column(opened, matrix, labels, hints)
    labels -= _restore_first_column(opened, matrix, labels, id_column)
    columns, rows = (
        {at: matrix.text[at] for at in sorted(labels | {id_column})},
        matrix.text[id_column],
    )
    names, columns = with_assignments_split(matrix.names, columns)
    is_stated = opened.kind == "container" and matrix.has_row_names
    is_stated = is_stated and not are_gene_names(matrix.names)  # or the rows are samples
    at = symbols_beside(names, columns, id_column)
    if at is not None and not are_probes(rows) and has_modified_forms(names, columns, id_column):
        is_used = not (opened.format.id_column or hints.count(rows)[0])
        symbols = vocabulary.without_missing(columns[at]) if is_used else []
        return _GeneColumns(id_column, [], symbols, [], True)
    if are_probes(rows) or (
        not (is_stated or opened.format.id_column)
        and _are_other_probes(names, columns, id_column, at)
        and not hints.count(rows)[0]
    ):
        ids = _ids_in(columns, find_gene_ids(names, columns), id_column)
        ids = ids or list(rows) * ("entrez" in names[id_column].lower())
        symbols = [] if at is None else vocabulary.without_missing(columns[at])
        return _GeneColumns(id_column, ids, symbols, [], True)
    of_transcripts, transcripts = find_transcripts(names, columns), []
    if of_transcripts is not None:
        transcripts = columns[of_transcripts]
    if of_transcripts == id_column and not opened.format.id_column:
        named = find_gene_ids(names, columns)
        named = symbols_beside(names, columns, id_column) if named is None else named
        id_column = named if named in labels else id_column
    if of_transcripts == id_column:
        return _GeneColumns(id_column, [], [], transcripts, False)
    columns = {
        at: cells for at, cells in columns.items() if at in matrix.text and at != of_transcripts
    }
    id_column, ids = _choose_gene_names(opened, matrix, columns, id_column, is_stated)
    return _GeneColumns(id_column, ids, [], transcripts, True)


def _are_other_probes(
    names: list[str], columns: dict[int, list[str]], chosen: int, symbols_at: int | None
) -> bool:
    """Whether ids of a kind that is not known here have a column of symbols beside them."""
    if symbols_at is None or are_gene_names(columns[chosen]):
        return False
    if 2 * sum(map(is_cpg_or_micro_rna, columns[chosen])) > len(columns[chosen]):
        return False
    if find_symbols(names, columns, chosen) is not None or find_transcripts(names, columns):
        return False
    symbols = _filled(vocabulary.without_missing(columns[symbols_at]))
    is_sure = "symbol" in names[symbols_at].lower() or share_of_symbols(symbols) > 0.3
    return is_sure and 2 * len(symbols) > len(columns[chosen])


def _ids_in(columns: Mapping[int, list[str]], at: int | None, id_column: int) -> list[str]:
    cells = [] if at is None or at == id_column else vocabulary.without_missing(columns[at])
    return [parse_name(cell).identifier for cell in cells]


def _choose_gene_names(
    opened: OpenTable, matrix: Matrix, columns: dict[int, list[str]], chosen: int, is_stated: bool
) -> tuple[int, list[str]]:
    """The column that names the rows, and any ids of their genes. A symbol goes before an id.

    Row names that a container states may be ids of any kind.
    """
    if len(columns) == 1:
        return chosen, []
    symbols, ids_at = None, find_gene_ids(matrix.names, columns)
    if not opened.format.id_column:
        symbols = find_symbols(matrix.names, columns, chosen)
        ids_at = ids_at if symbols is None else chosen
        if symbols is None and is_stated and share_of_symbols(columns[chosen]) < 0.5:
            symbols = symbols_beside(matrix.names, columns, chosen)
    id_column = chosen if symbols is None else symbols
    if symbols is not None:
        choice = f"named the genes by column {symbols + 1} ({matrix.names[symbols] or 'no name'})"
        opened.decide(choice, "it has their symbols", "id_column")
    spare = chosen if symbols is not None else ids_at
    if spare is not None and spare != id_column and not opened.format.id_column:
        names, others = (vocabulary.without_missing(columns[at]) for at in (id_column, spare))
        matrix.text[id_column] = [name or other for name, other in zip(names, others, strict=True)]
    return id_column, _ids_in(columns, ids_at, id_column)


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


def _handle_infinite(opened: OpenTable, matrix: Matrix) -> None:
    if not any(np.isinf(block).any() for block in blocks(matrix.values)):
        return
    infinite = np.isinf(matrix.values)
    row = int(infinite.any(axis=1).argmax())
    place = f"{opened.line(matrix.lines[row])}, column {matrix.names[infinite[row].argmax()]!r}"
    if opened.format.infinite == "error":
        raise InputError(
            f"{opened.name}, {place} is infinite. Correct it, or set "
            f"{opened.format.setting('infinite')} to missing."
        )
    matrix.values[infinite] = np.nan
    choice = f"took infinite values as missing ({infinite.sum():,}, the first in {place})"
    opened.decide(choice, "no fit can use them", "infinite", "missing")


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
