"""How the genes that only the Lasso chose relate to those that only PROD chose."""

from collections.abc import Mapping, Sequence

import numpy as np

from prodselect.analysis.gene_matrix import GeneMatrix
from prodselect.analysis.method_names import parse_method
from prodselect.regression.arraytypes import Floats
from prodselect.regression.scaling import standardize_columns


def correlation_matrix(cohort: GeneMatrix, rows: Sequence[int]) -> Floats:
    X, _ = standardize_columns(cohort.columns_of(rows))
    return (X.T @ X / len(cohort.samples)).clip(-1, 1)


def compare_with_lasso(
    cohort: GeneMatrix, selected: Mapping[str, Sequence[int]]
) -> tuple[list[tuple[str, str, float]], list[tuple[str, float]]]:
    """Correlate each Lasso-only gene with each PROD-only gene, and give each of the latter its
    R^2 on all the Lasso's genes. Both tables are empty unless the plain Lasso was run."""
    methods = list(map(parse_method, selected))
    plain = [method.name for method in methods if method.is_plain_lasso]
    if not plain:
        return [], []
    lasso = selected[plain[0]]
    prod = dict.fromkeys(row for m in methods if m.is_prod for row in selected[m.name])
    lasso_only = [row for row in lasso if row not in prod]
    prod_only = [row for row in prod if row not in lasso]

    pairs = correlation_matrix(cohort, lasso_only + prod_only)[:, len(lasso_only) :]
    X, Y = (standardize_columns(cohort.columns_of(rows))[0] for rows in (lasso, prod_only))
    r_squared = np.mean((X @ np.linalg.lstsq(X, Y)[0]) ** 2, axis=0) if prod_only else []
    return [
        (cohort.genes[ours], cohort.genes[theirs], float(pairs[i, j]))
        for i, ours in enumerate(lasso_only)
        for j, theirs in enumerate(prod_only)
    ], [(cohort.genes[row], float(r)) for row, r in zip(prod_only, r_squared, strict=True)]
