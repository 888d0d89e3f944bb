"""`screen.tsv`: the genes most correlated with the target."""

from collections.abc import Iterator

import numpy as np
from scipy.special import betainc

from prodselect.regression.screening import correlations_in_subsets, strongest
from prodselect.targets.view import TargetView


def screen(view: TargetView, keep: int) -> Iterator[tuple[str, float, float, str]]:
    """The p-values are two-sided, by the t test, and not adjusted for the number of genes."""
    n, others = view.y.size, view.candidate_rows
    (correlations,) = correlations_in_subsets(view.matrix.values.T, view.y, [np.arange(n)])
    for row in others[strongest(correlations[others], keep)]:
        gene, r = view.matrix.genes[row], correlations[row]
        p_value = betainc(max(n - 2, 1) / 2, 0.5, (1 - r) * (1 + r))
        yield gene, r, p_value, view.cohort.index.genes[gene].current_symbol
