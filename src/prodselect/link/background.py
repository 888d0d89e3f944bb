"""How unusual a link is: how many genes, or random signatures, do as well as x does with y.

All are judged by one pooled statistic, x among them: Cox's score test for survival, and otherwise
the correlation beside the covariates.
"""

from collections.abc import Sequence

import numpy as np

from prodselect.answer.union import GeneUnion
from prodselect.link.measures import NEARLY_ONE
from prodselect.link.pairs import Pair
from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.large_arrays import releasing_pages
from prodselect.regression.mixed.scores import normal_scores

SIGNATURES = 1000
POOL, POOL_PER_GENE = 2000, 10  # random signatures are drawn from so many random genes
FEWEST_GENES, GENES_AT_ONCE = 20, 500


def count_as_strong(
    pairs: Sequence[Pair], union: GeneUnion, size: int, seed: int
) -> tuple[int, int]:
    """How many were tried, and how many did as well. `size` is 0 for single genes."""
    rows = _common_rows(pairs, union)
    if rows.shape[1] < max(FEWEST_GENES, 2 * size):
        return 0, 0
    if size:
        rng = np.random.default_rng(seed)
        rows = rng.permutation(rows, axis=1)[:, : max(POOL, POOL_PER_GENE * size)]
        members = np.zeros((rows.shape[1], SIGNATURES))
        for column in members.T:
            column[rng.choice(column.size, size, replace=False)] = 1
    totals = np.zeros((2, 1 + (SIGNATURES if size else rows.shape[1])))
    for pair, genes in releasing_pages(zip(pairs, rows, strict=True)):
        values = pair.seen.matrix.values
        if size:
            blocks = iter([normal_scores(values[genes].T, pair.seen.design.strata) @ members])
        else:
            starts = range(0, genes.size, GENES_AT_ONCE)
            blocks = (values[genes[start : start + GENES_AT_ONCE]].T for start in starts)
        own = _scores(pair, pair.x.values[:, None])
        totals += np.hstack([own, *(_scores(pair, block) for block in blocks)])
    if not totals[1, 0]:
        return 0, 0
    scores, variances = totals[:, totals[1] > 0]
    own, *_ = strengths = scores**2 / variances
    return strengths.size - 1, int(np.sum(strengths[1:] >= own * (1 - 1e-9)))


def _common_rows(pairs: Sequence[Pair], union: GeneUnion) -> Indices:
    """In each cohort, the genes that all measure, but for those that the question names."""
    rows = np.full((len(pairs), len(union)), -1)
    for of_pair, pair in zip(rows, pairs, strict=True):
        matrix, places = pair.part.matrix, union.places_in(pair.part)
        named = pair.x.gene, *pair.x.barred, pair.y.gene, *pair.y.barred, *pair.part.adjusted_genes
        of_pair[places] = np.arange(places.size)
        of_pair[places[matrix.rows_of(list(filter(matrix.has, named)))]] = -1
    return rows[:, (rows >= 0).all(axis=0)]


def _scores(pair: Pair, X: Floats) -> Floats:
    """Each column's score and its variance, which add up over cohorts. Both are 0 if untested."""
    X = X - X.mean(axis=0)
    squares = np.einsum("ij,ij->j", X, X)
    left = squares - np.sum((pair.fixed.T @ X) ** 2, axis=0)
    varies = left > 1e-10 * squares + 1e-20
    if pair.y.events is not None:
        X *= np.sqrt((pair.size - 1) / np.where(varies, squares, 1))
        return np.array(pair.cox.scores(X)) * varies
    y = pair.residuals(pair.y.values)
    r = y @ X / np.sqrt(np.where(varies, left, 1) * (y @ y))
    fisher = np.arctanh(r.clip(-NEARLY_ONE, NEARLY_ONE))
    return np.array([fisher, np.ones(r.size)]) * (pair.df - 1) * varies
