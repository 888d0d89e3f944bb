"""The paper's BRCA1 results, set beside ours."""

import csv
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from prodselect.comparison.comparison import Comparison
from prodselect.config.settings import SelectionSettings
from prodselect.methods.registry import method_named
from prodselect.report.paper_tables import Grid, gene_rows, heading, table9

PAPER_TARGET = "BRCA1"
_OLDER_SYMBOLS = {"NECTIN3": "PVRL3"}


@dataclass(frozen=True)
class PaperComparison:
    table8: Grid
    table9: Grid | None
    shared: dict[str, list[str]]  # by method, the genes that it selected there and here
    absent: list[str]  # the paper's genes that this cohort does not measure


def compare_with_paper(
    result: Comparison, settings: SelectionSettings, folder: Path
) -> PaperComparison | None:
    """`folder` holds the paper's tables. None unless the run has its target and a method of it."""
    if result.gene.upper() != PAPER_TARGET:
        return None
    entries, ours = _read(folder / "selected_genes.tsv"), {m.label: m.genes for m in result.methods}
    methods = [method_named(entry["method"], settings) for entry in entries]
    if not any(method.label in ours for method in methods):
        return None
    lists = [entry["genes"].split(",") for entry in entries]
    shared = {
        method.label: both
        for method, genes in zip(methods, lists, strict=True)
        if (both := _among(genes, ours.get(method.label, [])))
    }
    named = list(dict.fromkeys(gene for genes in lists for gene in genes))
    present = _among(named, result.measured)
    pairs = [
        (row["lasso_gene"], row["prod_gene"], float(row["correlation"]))
        for row in _read(folder / "gene_correlations.tsv")
    ]
    return PaperComparison(
        Grid(
            ["", *(heading(method.label, method.side) for method in methods)],
            gene_rows(lists, len(named)),
            [["5-fold CMSE", *(entry["cmse"] for entry in entries)]],
        ),
        table9({"PROD": pairs}),
        shared,
        [gene for gene in named if gene not in present],
    )


def _among(paper_genes: list[str], ours: Iterable[str]) -> list[str]:
    known = set(map(str.upper, ours))
    return [gene for gene in paper_genes if gene in known or _OLDER_SYMBOLS.get(gene) in known]


def _read(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream, delimiter="\t"))
