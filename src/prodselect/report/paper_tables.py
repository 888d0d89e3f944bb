"""The paper's Tables 8 and 9 as cells of text, for the page and the terminal alike."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from prodselect.comparison.comparison import Comparison, MethodResult, Pair
from prodselect.core.wording import number, signed
from prodselect.methods.method import Side

Row = list[str]  # its label, and then a cell for each column


@dataclass(frozen=True)
class Grid:
    header: Row
    body: list[Row]
    footer: list[Row] = field(default_factory=list)


def heading(label: str, side: Side | None) -> str:
    return f"PROD {label}" if side is Side.PROD else label


def gene_rows(lists: Sequence[Sequence[str]], most: int) -> list[Row]:
    """Each list runs down a column, in at most `most` rows."""
    columns = [
        [*genes[: most - 1], f"+{len(genes) - most + 1:,} more"]
        if len(genes) > most
        else genes or ["none"]
        for genes in lists
    ]
    lines = zip_longest(*columns, fillvalue="")
    return [["" if rank else "Genes", *genes] for rank, genes in enumerate(lines)]


def table8(result: Comparison, most: int) -> Grid:
    methods = result.in_paper_order
    footer = [
        [result.cmse_label, *(number(method.cmse) for method in methods)],
        ["Nested CMSE", *(number(method.nested_cmse) for method in methods)],
    ]
    if result.obstacles:
        footer.append(["Replicate", *(_replicating(result, method) for method in methods)])
    return Grid(_header(methods), gene_rows([method.genes for method in methods], most), footer)


def equal_length_table(result: Comparison, most: int) -> Grid | None:
    if not result.at_equal_length:
        return None
    methods, firsts = zip(*result.at_equal_length, strict=True)
    footer = [
        [result.cmse_label, *(number(first.cmse) for first in firsts)],
        ["Nested CMSE", *(number(first.nested_cmse) for first in firsts)],
        ["Its SE", *(number(first.nested_cmse_se) for first in firsts)],
    ]
    return Grid(_header(methods), gene_rows([first.genes for first in firsts], most), footer)


def table9(pairs_by_method: Mapping[str, Iterable[Pair]]) -> Grid | None:
    """A row for each gene of a PROD method, and a column for each gene of the Lasso."""
    cells = {
        (method, prod, lasso): signed(r, 2)
        for method, pairs in pairs_by_method.items()
        for lasso, prod, r in pairs
    }
    columns = list(dict.fromkeys(lasso for _, _, lasso in cells))
    body = [
        [f"{method}: {prod}", *(cells.get((method, prod, lasso), "") for lasso in columns)]
        for method, prod in dict.fromkeys(key[:2] for key in cells)
    ]
    return Grid(["Lasso:", *columns], body) if body else None


def equal_length_table9(result: Comparison) -> Grid | None:
    return table9({method.label: first.pairs for method, first in result.at_equal_length})


def _header(methods: Iterable[MethodResult]) -> Row:
    return ["", *(heading(method.label, method.side) for method in methods)]


def _replicating(result: Comparison, method: MethodResult) -> str:
    """Of the genes that some other cohort measures, those that hold in one."""
    tests = [test for test in result.replication if test.method == method.name and test.measured]
    measured, held = {t.gene for t in tests}, {t.gene for t in tests if t.replicates}
    return f"{len(held)} of {len(measured)}" if measured else "-"
