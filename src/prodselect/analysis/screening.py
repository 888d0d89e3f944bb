"""`screen.tsv`: the genes most correlated with the target."""

from pathlib import Path

import numpy as np
from scipy.special import betainc

from prodselect.cohort.gene_index import GeneIndex
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.regression.screening import correlations_in_subsets, strongest
from prodselect.tsv import write_tsv


def write_screen(path: Path, cohort: GeneMatrix, index: GeneIndex, target: int, keep: int) -> None:
    """The p-values are two-sided, by the t test, and not adjusted for the number of genes."""
    n, values = len(cohort.samples), cohort.values
    (correlations,) = correlations_in_subsets(values.T, values[target], [np.arange(n)])
    others = np.delete(np.arange(len(cohort.genes)), target)
    kept = others[strongest(correlations[others], keep)]
    r = correlations[kept]
    p_values = betainc(max(n - 2, 1) / 2, 0.5, (1 - r) * (1 + r))
    genes = [cohort.genes[row] for row in kept]
    rows = zip(genes, r, p_values, (index.genes[g].current_symbol for g in genes), strict=True)
    write_tsv(path, ["gene", "correlation", "p_value", "current_symbol"], rows)
