"""The paper's BRCA1 results, set beside ours."""

import csv
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from prodselect.comparison.comparison import Comparison, MethodResult
from prodselect.config.settings import SelectionSettings
from prodselect.methods.registry import method_named

PAPER_TARGET = "BRCA1"
_OLDER_SYMBOLS = {"NECTIN3": "PVRL3"}


@dataclass(frozen=True)
class PaperRow:
    label: str
    genes: list[str]
    cmse: str  # as printed
    ours: MethodResult | None  # None if this run lacks the method
    shared: list[str]


@dataclass(frozen=True)
class PaperComparison:
    rows: list[PaperRow]
    absent: list[str]  # the paper's genes that this cohort does not measure
    correlations: list[dict[str, str]]


def compare_with_paper(
    result: Comparison, settings: SelectionSettings, folder: Path
) -> PaperComparison | None:
    """`folder` holds the paper's tables."""
    if result.gene.upper() != PAPER_TARGET:
        return None
    ours = {method.label: method for method in result.methods}
    rows = []
    for entry in _read(folder / "selected_genes.tsv"):
        method, genes = method_named(entry["method"], settings), entry["genes"].split(",")
        match = ours.get(method.label)
        shared = _among(genes, match.genes if match else [])
        rows.append(PaperRow(method.label, genes, entry["cmse"], match, shared))
    named = list(dict.fromkeys(gene for row in rows for gene in row.genes))
    present = _among(named, result.measured)
    absent = [gene for gene in named if gene not in present]
    return PaperComparison(rows, absent, _read(folder / "gene_correlations.tsv"))


def _among(paper_genes: list[str], ours: Iterable[str]) -> list[str]:
    known = set(map(str.upper, ours))
    return [gene for gene in paper_genes if gene in known or _OLDER_SYMBOLS.get(gene) in known]


def _read(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream, delimiter="\t"))
