"""A target's result as tables. docs/results.md explains each column."""

from collections.abc import Iterable, Iterator
from dataclasses import astuple, fields
from itertools import combinations
from operator import attrgetter
from pathlib import Path
from typing import Any

from prodselect.analysis.answer import Association
from prodselect.analysis.results import NestedError, TargetResult
from prodselect.cohort.gene_index import GeneIndex
from prodselect.tsv import write_tsv

Rows = Iterator[tuple[Any, ...]]


def write_result_tables(result: TargetResult, index: GeneIndex, folder: Path) -> None:
    tables: dict[str, tuple[str, Iterable[Any]]] = {
        "selected_genes": (
            "method gene coefficient stability correlation current_symbol",
            _selected(result, index),
        ),
        "ranking": (
            "method rank gene",
            [(m.name, *entry) for m in result.methods for entry in enumerate(m.ranking, 1)],
        ),
        "cmse": (
            "method n_genes cmse nested_cmse nested_cmse_se nested_gain_se beats_mean beats_design",
            _errors(result),
        ),
        "diagnostics": (
            "method q lambda at_size_limit target_share_removed irrepresentable_before "
            "irrepresentable_after signal_constant_before signal_constant_after",
            _diagnostics(result),
        ),
        "gene_correlations": ("lasso_gene prod_gene correlation", result.gene_correlations),
        "gene_r_squared": ("prod_gene r_squared", result.gene_r_squared),
        "selected_correlations": ("gene_a gene_b correlation", _correlations(result)),
        "folds": ("sample fold", result.folds.items()),
    }
    if result.cohorts:
        columns = "cohort method gene measured z p_value replicates"
        tables["replication"] = columns, map(astuple, result.replication)
    for name, (columns, rows) in tables.items():
        write_tsv(folder / f"{name}.tsv", columns.split(), rows)


def write_associations(path: Path, rows: Iterable[Association], with_replication: bool) -> None:
    columns = ["adjusted_correlation", "z", "p_value", "q_value", "probability", "credible_set"]
    if with_replication:
        columns += ["combined_z", "combined_q_value", "confirmed"]
    place, numbers = attrgetter("symbol", "band"), attrgetter(*columns)
    cells = (
        (row.gene, *(place(row.human) if row.human else ("", "")), *numbers(row)) for row in rows
    )
    write_tsv(path, ["gene", "current_symbol", "band", *columns], cells)


def _correlations(result: TargetResult) -> Rows:
    for gene, correlation in result.target_correlations.items():
        yield result.gene, gene, correlation
    for (i, first), (j, second) in combinations(enumerate(result.target_correlations), 2):
        yield first, second, result.correlation_matrix[i][j]


def _selected(result: TargetResult, index: GeneIndex) -> Rows:
    for method in result.methods:
        for gene, coefficient in zip(method.genes, method.coefficients, strict=True):
            evidence = method.stability.get(gene, 0.0), result.target_correlations[gene]
            yield method.name, gene, coefficient, *evidence, index.genes[gene].current_symbol


def _errors(result: TargetResult) -> Rows:
    nested = attrgetter(*(field.name for field in fields(NestedError)))
    for m in result.methods:
        yield m.name, len(m.genes), m.cmse, *nested(m)
    if ridge := result.all_genes:
        yield "all_genes", result.n_genes - 1, ridge.nested_cmse, *nested(ridge)
    mean = result.mean_only_cmse
    yield "mean_only", 0, mean, mean, result.mean_only_se, 0.0, False, False


def _diagnostics(result: TargetResult) -> Rows:
    for m in result.methods:
        yield (
            *(m.name, m.q, None if m.step is None else m.lambdas[m.step]),
            *(m.at_size_limit, m.target_share_removed),
            *(m.irrepresentable_before, m.irrepresentable_after),
            *(m.signal_constant_before, m.signal_constant_after),
        )
