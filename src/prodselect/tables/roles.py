"""What the parts of an expression table are: its ids, its notes, and which side is samples."""

import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from prodselect.core.errors import InputError, listed
from prodselect.genes.names import are_float_ids, are_gene_names, share_of_symbols
from prodselect.tables import vocabulary
from prodselect.tables.gene_columns import has_modified_forms, symbols_beside
from prodselect.tables.matrix import (
    ID_NAMES,
    Matrix,
    declared_columns,
    is_field_among_genes,
    is_label_name,
    refuse_word,
)
from prodselect.tables.names import comparable_name
from prodselect.tables.numbers import is_fraction
from prodselect.tables.opening import OpenTable
from prodselect.tables.transcripts import find_transcripts
from prodselect.tables.vocabulary import name_key

_PROBE_SET = re.compile(r".+_(at|st)|affx.+|ilmn_\d+|a_\d\d_p\d+", re.IGNORECASE)
_GENE = re.compile(
    r"ens[a-z]*[gt]\d{6,}.*|n[mr]_\d+.*|(rp[ls]|znf|krt|cyp|slc|mmp|col|cdk|ccl|cxcl)\d+[a-z]?\d*"
    r"|a1bg|a2m|actb|akt1|aurka|b2m|bcl2|brca[12]|ccnd1|cdh1|egfr|erbb2|esr1|foxa1|gapdh|gata3"
    r"|kras|mki67|myc|pgr|pik3ca|pten|rad51|rb1|top2a|tp53|vegfa",
    re.IGNORECASE,
)
_SAMPLE = re.compile(
    r"gsm\d+.*|tcga[-.].+|[sed]rr\d{5,}.*|.+\.cel(\.gz)?|(sample|patient|tumou?r|array)[-_. ]?\d+",
    re.IGNORECASE,
)
_LABELS_INSPECTED = 3000


class Hints:
    """The features and samples that other inputs name."""

    def __init__(self, features: Iterable[str], samples: Iterable[str]) -> None:
        self._features = set(map(comparable_name, features))
        self._samples = set(map(comparable_name, samples))
        self._sheet = samples if isinstance(samples, Mapping) else {}

    def count(self, labels: Sequence[str]) -> tuple[int, int]:
        """How many of `labels` are known features, and how many are known samples."""
        if not self._features and not self._samples:
            return 0, 0
        keys = set(map(comparable_name, labels))
        return len(keys & self._features), len(keys & self._samples)

    def count_in_fields(self, labels: Sequence[str]) -> int:
        """How many of `labels` stand anywhere in the sheet, whose column of ids is only a guess."""
        cells = {cell for row in self._sheet.values() for cell in row.values()}
        return sum(not label.isdecimal() for label in cells.intersection(labels))


def classify_text_columns(opened: OpenTable, matrix: Matrix) -> set[int]:
    """Move the kept columns that prove to be measurements into `values`; return the others.

    A first column of whole numbers is returned too, since ids may be numbers.
    """
    declared = declared_columns(opened, matrix.names).union(range(matrix.stated_labels))
    labels = set()
    for at in sorted(matrix.text):
        cells = matrix.text[at]
        if at in declared or is_label_name(opened, matrix.names[at]):
            labels.add(at)
            continue
        values, words = matrix.style.parse_list(cells)
        # A sample column that is mostly "n.q." still has measurements, and must not vanish.
        measured = sum(map(is_fraction, cells))
        worded = len(words) > np.count_nonzero(~np.isnan(values)) and 10 * measured <= len(words)
        if (
            worded
            or (at == 0 and (not measured or are_float_ids(cells)))
            or (len(words) and is_field_among_genes(opened, matrix.names, at))
        ):
            labels.add(at)
        elif len(words):
            refuse_word(opened, matrix.lines[words[0]], matrix.names[at], cells[words[0]])
        else:
            matrix.values[:, at] = values
    return labels


def choose_id_column(opened: OpenTable, matrix: Matrix, labels: set[int], hints: Hints) -> int:
    names = matrix.names
    if opened.format.id_column:
        return vocabulary.named_column(names, opened.format.id_column, "id_column", opened)
    candidates = [at for at in sorted(labels) if any(matrix.text[at])]
    if not candidates:
        raise InputError(
            f"{opened.name} has no column of probe sets, genes or sample names. Add one as the "
            f"first column, or set {opened.format.setting('id_column')}."
        )
    if len(candidates) == 1 or (matrix.has_row_names and candidates[0] == 0):
        return candidates[0]

    def sort_key(at: int) -> tuple[int, ...]:
        cells = matrix.text[at]
        probe_sets = 2 * _count(_PROBE_SET, cells) > min(len(cells), _LABELS_INSPECTED)
        whole_numbers = all(map(str.isdecimal, cells))
        row_numbers = whole_numbers and cells[0] in ("0", "1")
        named = name_key(names[at]) in ID_NAMES or not (names[at] or row_numbers or at)
        named = named and not (row_numbers and at)  # MaxQuant numbers its rows in a late `id`
        varied = 2 * len(set(cells)) > len(cells)
        known = max(hints.count(cells))
        in_sheet = varied and not known and hints.count_in_fields(cells) > len(set(cells)) / 2
        forms = has_modified_forms(names, {each: matrix.text[each] for each in candidates}, at)
        return probe_sets, forms, known, in_sheet, named, varied, not whole_numbers

    chosen = max(candidates, key=sort_key)
    opened.decide(
        f"took the ids from column {chosen + 1} ({names[chosen] or 'no name'})",
        f"of {len(candidates)} columns of labels it looks most like ids",
        "id_column",
        _pinned_id_column(matrix, candidates, chosen),
    )
    return chosen


def _pinned_id_column(matrix: Matrix, candidates: list[int], chosen: int) -> str | None:
    """None if the setting would keep other columns from naming the rows, or some of them."""
    name, cells = matrix.names[chosen], matrix.text[chosen]
    columns = {at: matrix.text[at] for at in candidates}
    is_final = (
        not matrix.stated_labels
        and all(vocabulary.without_missing(cells))
        and find_transcripts(matrix.names, columns) != chosen
        and symbols_beside(matrix.names, columns, chosen) is None
    )
    return name if is_final and name and matrix.names.index(name) == chosen else None


def samples_are_rows(
    opened: OpenTable, corner: str, rows: list[str], columns: list[str], hints: Hints
) -> bool:
    if opened.format.samples_in:
        return opened.format.samples_in == "rows"
    key = name_key(corner)
    row_features, row_samples = hints.count(rows)
    column_features, column_samples = hints.count(columns)
    # Each clue is (for samples in rows, for samples in columns), and the strongest comes first.
    clues = {
        "of where the known genes and probe sets stand": (column_features, row_features),
        "of where the probe-set ids and gene names stand": (
            _count(_PROBE_SET, columns) + _count(_GENE, columns),
            _count(_PROBE_SET, rows) + _count(_GENE, rows),
        ),
        "of where the sample sheet's ids stand": (row_samples, column_samples),
        "of where the sample names stand": (_count(_SAMPLE, rows), _count(_SAMPLE, columns)),
        f"the id column is called {corner!r}": (
            key in vocabulary.SAMPLE and key not in vocabulary.FEATURE,
            key in vocabulary.FEATURE and key not in vocabulary.SAMPLE,
        ),
        "of where the human genes' symbols stand": _symbol_clue(rows, columns),
        "nothing suggests otherwise and that is the usual layout": (0, len(rows) >= len(columns)),
    }
    for reason, (for_rows, for_columns) in clues.items():
        if max(for_rows, for_columns) > 2 * min(for_rows, for_columns):
            side = "rows" if for_rows > for_columns else "columns"
            opened.decide(f"took the {side} as samples", reason, "samples_in", side)
            return side == "rows"
    if are_gene_names(columns) and not are_gene_names(rows):
        reason = "of where the genes' ids stand"
        opened.decide("took the rows as samples", reason, "samples_in", "rows")
        return True
    raise InputError(
        f"{opened.name} does not show whether the samples are its rows ({listed(rows, 3)}) or its "
        f"columns ({listed(columns, 3)}). Set {opened.format.setting('samples_in')} to rows or "
        "columns."
    )


def _symbol_clue(rows: list[str], columns: list[str]) -> tuple[int, int]:
    """Samples are often called C1 or F2, as genes are, so only a clear majority counts."""
    if len(rows) > 20 * len(columns):
        return 0, 0  # the shape will do, and spares a table of probe sets the reading of the genes
    return share_of_symbols(columns) > 0.7, share_of_symbols(rows) > 0.7


def _count(pattern: re.Pattern[str], labels: Sequence[str]) -> int:
    return sum(bool(pattern.fullmatch(label)) for label in labels[:_LABELS_INSPECTED])
