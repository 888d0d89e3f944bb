"""From probe sets to genes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from prodselect.cohort.annotation import RowGenes
from prodselect.cohort.gene_index import GeneEntry
from prodselect.cohort.unknown_rows import check_for_other_rows
from prodselect.core.errors import InputError, listed
from prodselect.genes.catalog import HumanGene
from prodselect.genes.mouse import NonhumanGene
from prodselect.genes.names import identify_rows, parse_name, told_apart, was_told_apart
from prodselect.storage.matrix_file import Matrix, SpooledMatrix
from prodselect.storage.notes import Notes


def collapse_to_genes(
    probe_sets: Matrix,
    annotation: RowGenes,
    rule: str,
    notes: Notes,
    gaps: Mapping[str, Sequence[str]] | None = None,
    scratch: Path | None = None,
) -> tuple[SpooledMatrix, dict[str, GeneEntry]]:
    """A matrix with one row a gene, and each gene's title and the probe sets behind it.

    Controls, and probe sets with no gene or several, are dropped. So once the target's row is set
    aside, none of its probe sets is left among the predictors. `gaps` gives, by row, the samples
    in which it was filled in.
    """
    features = probe_sets.features
    spelling: dict[str, str] = {}
    rows_of: dict[str, list[int]] = defaultdict(list)
    identifiers = [parse_name(annotation[name].identifier).identifier for name in features]
    symbols = [annotation[name].gene for name in features]
    apart = [
        row if row.startswith(f"{gene}|") and was_told_apart(row, annotation) else gene
        for row, gene in zip(features, told_apart(symbols, identifiers), strict=True)
    ]
    if renamed := sorted(set(apart) - set(symbols)):
        reason = "their symbols are those of other genes too, but their ids differ"
        notes.decide("Genes", f"kept {listed(renamed)} apart", reason, "annotation")
    for row, (name, gene) in enumerate(zip(features, apart, strict=True)):
        if gene and not name.upper().startswith("AFFX"):
            rows_of[spelling.setdefault(gene.casefold(), gene)].append(row)
    if len(rows_of) < 2:
        raise InputError(
            f"The {len(features):,} rows of the cohort stand for {len(rows_of)} genes, and an "
            "analysis needs two or more. Check the annotation."
        )
    used = sum(map(len, rows_of.values()))
    if used < len(features):
        choice = f"dropped {len(features) - used:,} of {len(features):,} probe sets"
        notes.decide("Genes", choice, "they are controls, or have no gene or several", "annotation")

    genes = sorted(rows_of)
    if rule != "mean" and used > len(genes):
        score = _row_scores(probe_sets, rule, len(features))
        rows_of = {gene: [max(rows, key=score.__getitem__)] for gene, rows in rows_of.items()}
    rows = np.array([row for gene in genes for row in rows_of[gene]])
    counts = np.array([len(rows_of[gene]) for gene in genes])
    starts = np.cumsum(counts) - counts
    vectors = (column[rows] for column in probe_sets.columns())
    if rows.size > len(genes):
        vectors = (np.add.reduceat(vector, starts) / counts for vector in vectors)
    matrix = SpooledMatrix("gene", genes, probe_sets.samples, vectors, scratch)
    firsts = [annotation[features[rows_of[gene][0]]] for gene in genes]
    names = [gene * first.may_be_gene for gene, first in zip(genes, firsts, strict=True)]
    identified = identify_rows(names, [first.identifier for first in firsts])
    entries = {}
    for gene, first, known in zip(genes, firsts, identified, strict=True):
        row_names = [features[row] for row in rows_of[gene]]
        lacking = [set(gaps.get(row, ())) for row in row_names] if gaps else []
        entries[gene] = GeneEntry(
            first.title or (known.title if known else ""),
            row_names,
            known if isinstance(known, HumanGene) else None,
            parse_name(first.identifier).identifier,
            sorted(set.intersection(*lacking)) if lacking else [],
            known if isinstance(known, NonhumanGene) else None,
            first.place,
        )
    as_named = {  # not by an annotation
        row: entries[row] for row in features if row in entries and not annotation[row].is_declared
    }
    if 2 * len(as_named) > len(entries):
        check_for_other_rows(as_named, notes)
    return matrix, entries


def explain_absences(
    annotation: RowGenes, filtered: Mapping[str, str], present: Mapping[str, GeneEntry]
) -> dict[str, str]:
    """What to tell a user who asks for a name that the data has but the gene matrix lacks.

    `filtered` has that text for each row that a filter dropped.
    """
    lost: dict[tuple[str, str], str] = {}  # by symbol and id
    reasons = {}
    for row, (gene, _, identifier, shared_by, *_) in annotation.items():
        for name in filter(None, map(str.strip, shared_by.split("///"))) if shared_by else ():
            lost.setdefault(
                (name, ""),
                f"Its probe set {row} is dropped because it measures several genes ({shared_by}). "
                "To use it anyway, set annotation to a table that gives it this gene alone.",
            )
        if gene and gene not in present:
            usual = (
                "Its probe set is a control."
                if row.upper().startswith("AFFX")
                else "Only rows that all datasets have are kept. Leave out the one that lacks it."
            )
            lost[gene, identifier] = filtered.get(row) or lost.get((gene, identifier), usual)
        if gene and gene != row:
            reasons[row.casefold()] = f"It is one row of the gene {gene}; name that."
    symbols, identifiers = [symbol for symbol, _ in lost], [identifier for _, identifier in lost]
    for (key, why), known in zip(lost.items(), identify_rows(symbols, identifiers), strict=True):
        for name in filter(None, (*key, known and known.symbol)):
            reasons[name.casefold()] = why
    return reasons


def _row_scores(probe_sets: Matrix, rule: str, length: int) -> np.ndarray:
    """Each row's mean, or its sum of squares about the mean (Welford's update)."""
    mean, squares = np.zeros(length), np.zeros(length)
    for count, column in enumerate(probe_sets.columns(), 1):
        step = column - mean
        mean += step / count
        squares += step * (column - mean)
    return mean if rule == "highest_mean" else squares
