"""A comparison as tables. docs/results.md explains each column."""

from collections.abc import Iterator
from dataclasses import astuple
from itertools import combinations
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from prodselect.storage.table import Table, with_registered

if TYPE_CHECKING:
    from prodselect.comparison.comparison import Comparison

Rows = Iterator[tuple[Any, ...]]
_NESTED = "nested_cmse nested_cmse_se nested_gain_se beats_mean beats_design"
_SPREAD = "lists empty_share shortest lower_quartile median upper_quartile longest"
_DIAGNOSTICS = (
    "at_size_limit target_share_removed irrepresentable_before irrepresentable_after "
    "signal_constant_before signal_constant_after"
)


def _correlations(result: "Comparison") -> Rows:
    for gene, correlation in result.target_correlations.items():
        yield result.gene, gene, correlation
    for (i, first), (j, second) in combinations(enumerate(result.target_correlations), 2):
        yield first, second, result.correlation_matrix[i][j]


def _selected(result: "Comparison") -> Rows:
    for method in result.methods:
        for gene, coefficient in zip(method.genes, method.coefficients, strict=True):
            evidence = method.stability.get(gene, 0.0), result.target_correlations[gene]
            yield method.name, gene, coefficient, *evidence, result.symbols[gene]


def _errors(result: "Comparison") -> Rows:
    nested = attrgetter(*_NESTED.split())
    for m in result.methods:
        yield m.name, len(m.genes), m.cmse, *nested(m)
    if ridge := result.all_genes:
        yield "all_genes", result.n_genes - 1, ridge.nested_cmse, *nested(ridge)
    mean = result.mean_only_cmse
    yield "mean_only", 0, mean, mean, result.mean_only_se, 0.0, False, False


def _diagnostics(result: "Comparison") -> Rows:
    for m in result.methods:
        chosen = None if m.step is None else m.lambdas[m.step]
        yield m.name, m.q, chosen, *attrgetter(*_DIAGNOSTICS.split())(m)


def _ranking(result: "Comparison") -> Rows:
    return ((m.name, *entry) for m in result.methods for entry in enumerate(m.ranking, 1))


def _table8(result: "Comparison") -> dict[str, list[Any]]:
    longest = max(len(method.genes) for method in result.methods)
    labels = [*(f"gene {rank}" for rank in range(1, longest + 1)), result.cmse_label]
    return {"row_label": labels} | {
        method.name: [*method.genes, *[""] * (longest - len(method.genes)), method.cmse]
        for method in result.in_paper_order
    }


def _equal_length(result: "Comparison") -> Rows:
    nested = attrgetter(*_NESTED.split())
    for method, first in result.at_equal_length:
        yield method.name, ",".join(first.genes), first.cmse, *nested(first), len(first.genes)


def _equal_length_pairs(result: "Comparison") -> Rows:
    return ((m.name, *pair) for m, first in result.at_equal_length for pair in first.pairs)


def _lengths(result: "Comparison") -> Rows:
    for method in result.in_paper_order:
        yield from ((method.name, over, *spread) for over, spread in method.length_spreads.items())


def _draws(result: "Comparison") -> Rows:
    for method in result.in_paper_order:
        for gene, share in method.draw_frequencies.items():
            yield method.name, gene, share, gene in method.genes, result.symbols[gene]


# It is written early, by a job of its own, and is given its rows.
SCREEN: Table[Any] = Table("screen", "gene correlation p_value current_symbol", iter)
TABLES: list["Table[Comparison]"] = [
    Table(
        "selected_genes", "method gene coefficient stability correlation current_symbol", _selected
    ),
    Table("paper_table8", "row_label", _table8),
    Table("equal_length", f"method genes cmse {_NESTED} n_genes", _equal_length),
    Table(
        "equal_length_correlations", "method lasso_gene prod_gene correlation", _equal_length_pairs
    ),
    Table("list_lengths", f"method over {_SPREAD}", _lengths),
    Table("z_draws", "method gene frequency selected current_symbol", _draws),
    Table("ranking", "method rank gene", _ranking),
    Table("cmse", f"method n_genes cmse {_NESTED}", _errors),
    Table("diagnostics", f"method q lambda {_DIAGNOSTICS}", _diagnostics),
    Table("gene_correlations", "lasso_gene prod_gene correlation", attrgetter("gene_correlations")),
    Table("gene_r_squared", "prod_gene r_squared", attrgetter("gene_r_squared")),
    Table("selected_correlations", "gene_a gene_b correlation", _correlations),
    Table("folds", "sample fold", lambda result: result.folds.items()),
    Table(
        "replication",
        "cohort method gene measured z p_value replicates",
        lambda result: map(astuple, result.replication),
        when=lambda settings: bool(settings.replication),
    ),
]


def comparison_tables() -> list["Table[Comparison]"]:
    return with_registered(TABLES, "prodselect.comparison_tables")
