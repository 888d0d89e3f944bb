"""A target's result as tables. docs/results.md explains each column."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from prodselect.analysis.results import TargetResult
from prodselect.tsv import write_tsv

Rows = Iterator[tuple[Any, ...]]


def write_result_tables(result: TargetResult, folder: Path) -> None:
    tables: dict[str, tuple[str, Iterable[Any]]] = {
        "selected_genes": ("method gene coefficient stability correlation", _selected(result)),
        "ranking": (
            "method rank gene",
            [(m.name, *entry) for m in result.methods for entry in enumerate(m.ranking, 1)],
        ),
        "cmse": (
            "method n_genes cmse nested_cmse nested_cmse_se nested_gain_se beats_mean",
            _errors(result),
        ),
        "diagnostics": (
            "method q lambda at_size_limit target_share_removed irrepresentable_before "
            "irrepresentable_after signal_constant_before signal_constant_after",
            _diagnostics(result),
        ),
        "gene_correlations": ("lasso_gene prod_gene correlation", result.gene_correlations),
        "gene_r_squared": ("prod_gene r_squared", result.gene_r_squared),
        "folds": ("sample fold", result.folds.items()),
    }
    for name, (columns, rows) in tables.items():
        write_tsv(folder / f"{name}.tsv", columns.split(), rows)


def _selected(result: TargetResult) -> Rows:
    for method in result.methods:
        for gene, coefficient in zip(method.genes, method.coefficients, strict=True):
            stability = method.stability.get(gene, 0.0)
            yield method.name, gene, coefficient, stability, result.target_correlations[gene]


def _errors(result: TargetResult) -> Rows:
    for m in result.methods:
        nested = m.nested_cmse, m.nested_cmse_se, m.nested_gain_se, m.beats_mean
        yield m.name, len(m.genes), m.cmse, *nested
    mean = result.mean_only_cmse
    yield "mean_only", 0, mean, mean, result.mean_only_se, 0.0, False


def _diagnostics(result: TargetResult) -> Rows:
    for m in result.methods:
        yield (
            *(m.name, m.q, None if m.step is None else m.lambdas[m.step]),
            *(m.at_size_limit, m.target_share_removed),
            *(m.irrepresentable_before, m.irrepresentable_after),
            *(m.signal_constant_before, m.signal_constant_after),
        )
