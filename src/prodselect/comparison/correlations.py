"""How the genes that only the Lasso chose relate to those that only PROD chose."""

from collections.abc import Sequence

import numpy as np

from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.comparison.comparison import MethodResult, Pair
from prodselect.methods.method import Side
from prodselect.regression.arraytypes import Floats
from prodselect.regression.scaling import standardize_columns


def correlation_matrix(cohort: GeneMatrix, genes: Sequence[str]) -> Floats:
    X, _ = standardize_columns(cohort.columns_of(genes))
    return (X.T @ X / len(cohort.samples)).clip(-1, 1)


def differing_pairs(cohort: GeneMatrix, lasso: Sequence[str], prod: Sequence[str]) -> list[Pair]:
    """Correlate each gene that only the first list has with each that only the second has."""
    lasso_only = [gene for gene in lasso if gene not in prod]
    prod_only = [gene for gene in prod if gene not in lasso]
    pairs = correlation_matrix(cohort, lasso_only + prod_only)[:, len(lasso_only) :]
    return [
        (first, second, float(pairs[i, j]))
        for i, first in enumerate(lasso_only)
        for j, second in enumerate(prod_only)
    ]


def compare_with_lasso(
    cohort: GeneMatrix, methods: Sequence[MethodResult]
) -> tuple[list[Pair], list[tuple[str, float]]]:
    """Correlate each Lasso-only gene with each PROD-only gene, and give each of the latter its
    R^2 on all the Lasso's genes. Both tables are empty unless the plain Lasso was run."""
    lasso = next((method.genes for method in methods if method.side is Side.LASSO), None)
    if lasso is None:
        return [], []
    prod = list(dict.fromkeys(gene for m in methods if m.side is Side.PROD for gene in m.genes))
    prod_only = [gene for gene in prod if gene not in lasso]
    X, Y = (standardize_columns(cohort.columns_of(genes))[0] for genes in (lasso, prod_only))
    r_squared = np.mean((X @ np.linalg.lstsq(X, Y)[0]) ** 2, axis=0) if prod_only else []
    return differing_pairs(cohort, lasso, prod), [
        (gene, float(r)) for gene, r in zip(prod_only, r_squared, strict=True)
    ]
