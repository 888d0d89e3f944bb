"""Keeping the genes most correlated with the target."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from prodselect.analysis.gene_matrix import GeneMatrix
from prodselect.regression.arraytypes import Floats, Indices
from prodselect.tsv import write_tsv

GENES_AT_ONCE = 512


def target_correlations(values: Floats, target: int, subsets: Sequence[Indices]) -> Floats:
    """Pearson's r of every gene with the target, a row a subset of the samples.

    One pass over the matrix serves all subsets. A gene that is constant in a subset gets 0.
    """
    member, y = np.zeros((2, len(subsets), values.shape[1]))
    for k, rows in enumerate(subsets):
        member[k, rows] = 1
        if np.ptp(values[target, rows]) > 0:
            y[k, rows] = values[target, rows] - values[target, rows].mean()
            y[k] /= np.linalg.norm(y[k])
    sizes = member.sum(axis=1, keepdims=True)
    correlations = np.zeros((len(subsets), values.shape[0]))
    for start in range(0, values.shape[0], GENES_AT_ONCE):
        part = slice(start, start + GENES_AT_ONCE)
        # Measured from one of its own values, a gene's sum of squares cannot cancel badly.
        block = (values[part] - values[part, :1]).T
        squares = member @ block**2
        spread = squares - (member @ block) ** 2 / sizes
        varies = spread > 1e-12 * squares
        np.divide(y @ block, np.sqrt(np.abs(spread)), out=correlations[:, part], where=varies)
    return correlations.clip(-1, 1)


def partial_correlations(values: Floats, y: Floats, rows: Indices, basis: Floats) -> Floats:
    """Each gene's partial correlation with y given `basis`, up to a common factor."""
    directions = np.zeros((values.shape[1], basis.shape[1] + 2))
    centred = y - y.mean()
    constant = np.full(rows.size, rows.size**-0.5)
    directions[rows] = np.column_stack([centred - basis @ (basis.T @ centred), constant, basis])
    member = np.bincount(rows, minlength=values.shape[1]).astype(np.float64)
    partial = np.zeros(values.shape[0])
    for start in range(0, values.shape[0], GENES_AT_ONCE):
        part = slice(start, start + GENES_AT_ONCE)
        block = values[part] - values[part, :1]
        products = block @ directions
        squares = np.square(block, out=block) @ member
        left = squares - np.sum(products[:, 1:] ** 2, axis=1)
        varies = left > 1e-12 * squares
        np.divide(products[:, 0], np.sqrt(np.abs(left)), out=partial[part], where=varies)
    return partial


def strongest(correlations: Floats, target: int, keep: int) -> Indices:
    """The `keep` other genes of largest absolute correlation, strongest first."""
    order = np.argsort(-np.abs(correlations), kind="stable")
    return order[order != target][:keep]


def write_screen(path: Path, cohort: GeneMatrix, target: int, keep: int) -> None:
    """The p-values are two-sided, by the t test, and not adjusted for the number of genes."""
    from scipy.special import betainc

    n = len(cohort.samples)
    (correlations,) = target_correlations(cohort.values, target, [np.arange(n)])
    kept = strongest(correlations, target, keep)
    r = correlations[kept]
    p_values = betainc(max(n - 2, 1) / 2, 0.5, (1 - r) * (1 + r))
    rows = zip((cohort.genes[row] for row in kept), r, p_values, strict=True)
    write_tsv(path, ["gene", "correlation", "p_value"], rows)
