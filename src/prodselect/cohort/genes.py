"""From probe sets to genes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from prodselect.cohort.annotation import RowGenes
from prodselect.errors import InputError
from prodselect.genes.catalog import HumanGene, human_genes
from prodselect.json_files import read_json, write_json
from prodselect.matrix_file import MatrixFile, write_matrix
from prodselect.notes import Notes

_INDEX = "genes.json"


@dataclass(frozen=True)
class GeneEntry:
    title: str
    probe_sets: list[str]  # those that its values come from
    human: HumanGene | None = None  # its entry in the table of human genes

    @property
    def current_symbol(self) -> str:
        return self.human.symbol if self.human else ""


@dataclass(frozen=True)
class GeneIndex:
    """What is known about the rows of a cohort's gene matrix."""

    genes: dict[str, GeneEntry]
    absences: dict[str, str]  # by case-folded name, what to say if it is asked for but absent

    def identity(self, gene: str) -> str:
        """A name that the gene has in every cohort, however each one spells it."""
        return (self.genes[gene].current_symbol or gene).casefold()

    def counterparts_in(self, other: "GeneIndex") -> dict[str, str]:
        """By the name of each gene that `other` measures too, the name that it has there."""
        theirs: dict[str, str] = {}
        for gene in other.genes:
            identity = other.identity(gene)
            # Of several rows for one gene, the one with today's symbol is the surest.
            if identity not in theirs or gene.casefold() == identity:
                theirs[identity] = gene
        return {gene: theirs[key] for gene in self.genes if (key := self.identity(gene)) in theirs}

    def save(self, folder: str | Path) -> None:
        write_json(Path(folder, _INDEX), self)

    @classmethod
    def load(cls, folder: str | Path) -> Self:
        return read_json(Path(folder, _INDEX), cls)


def collapse_to_genes(
    probe_sets: MatrixFile, annotation: RowGenes, rule: str, path: Path, notes: Notes
) -> dict[str, GeneEntry]:
    """Write one row a gene, and return each gene's title and the probe sets behind it.

    Controls, and probe sets with no gene or several, are dropped. So once the target's row is set
    aside, none of its probe sets is left among the predictors.
    """
    features = probe_sets.features
    spelling: dict[str, str] = {}
    rows_of: dict[str, list[int]] = defaultdict(list)
    for row, name in enumerate(features):
        gene = annotation[name].gene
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
    if rule != "mean":
        score = _row_scores(probe_sets, rule, len(features))
        rows_of = {gene: [max(rows, key=score.__getitem__)] for gene, rows in rows_of.items()}
    rows = np.array([row for gene in genes for row in rows_of[gene]])
    counts = np.array([len(rows_of[gene]) for gene in genes])
    starts = np.cumsum(counts) - counts
    vectors = (np.add.reduceat(column[rows], starts) / counts for column in probe_sets.columns())
    write_matrix(path, "gene", genes, probe_sets.samples, vectors)
    return {
        gene: _entry(gene, [features[row] for row in rows_of[gene]], annotation) for gene in genes
    }


def _entry(gene: str, rows: list[str], annotation: RowGenes) -> GeneEntry:
    first = annotation[rows[0]]
    human = human_genes().identify(gene, first.identifier)
    return GeneEntry(first.title or (human.title if human else ""), rows, human)


def explain_absences(annotation: RowGenes, too_incomplete: Sequence[str]) -> dict[str, str]:
    """What to tell a user who asks for a name that the data has but the gene matrix may lack."""
    incomplete = set(too_incomplete)
    reasons = {}
    for row, (gene, *_) in annotation.items():
        if row in incomplete:
            reasons[gene.casefold()] = (
                "Too many samples lack its values: raise cohort.max_missing_per_probe_set, or "
                "exclude those samples."
            )
        elif gene:
            reasons.setdefault(gene.casefold(), "Some dataset lacks it: leave that dataset out.")
        if gene and gene != row:
            reasons[row.casefold()] = f"It is a probe set; name its gene, {gene}."
    return reasons


def _row_scores(probe_sets: MatrixFile, rule: str, length: int) -> np.ndarray:
    """Each row's mean, or its sum of squares about the mean (Welford's update)."""
    mean, squares = np.zeros(length), np.zeros(length)
    for count, column in enumerate(probe_sets.columns(), 1):
        step = column - mean
        mean += step / count
        squares += step * (column - mean)
    return mean if rule == "highest_mean" else squares
