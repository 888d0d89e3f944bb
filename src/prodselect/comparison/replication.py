"""Whether the genes that a method selected hold in another cohort."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr

from prodselect.cohort.design import Design
from prodselect.comparison.comparison import ReplicationTest
from prodselect.regression.arraytypes import Floats
from prodselect.regression.mixed.preparation import fixed_basis
from prodselect.regression.mixed.scores import normal_scores
from prodselect.regression.mixed.significance import t_to_z
from prodselect.regression.subspaces import centred_basis
from prodselect.targets.target import UnusableCohortError
from prodselect.targets.view import TargetView

REPLICATES_BELOW = 0.01  # the one-sided p-value


def replicate_list(
    view: TargetView,
    other: TargetView | UnusableCohortError,
    cohort: str,
    method: str,
    genes: Sequence[str],
) -> list[ReplicationTest]:
    """Regress the target on all of `genes` that `other` measures, in both cohorts."""
    tests = {gene: ReplicationTest(cohort, method, gene, False) for gene in genes}
    if isinstance(other, TargetView) and (measured := view.counterparts(genes, other)):
        here = joint_z_scores(view.matrix.columns_of([view.name, *measured]), view.design)
        columns = other.matrix.columns_of([other.name, *measured.values()])
        there = joint_z_scores(columns, other.design)
        for gene, ours, z in zip(measured, here, there.tolist(), strict=True):
            if math.isnan(ours) or math.isnan(z):
                continue
            p = float(ndtr(-np.sign(ours) * z))
            tests[gene] = ReplicationTest(cohort, method, gene, True, z, p, p < REPLICATES_BELOW)
    return list(tests.values())


def joint_z_scores(columns: Floats, design: Design) -> Floats:
    """Regress the first column on the others, as normal scores, and test each coefficient.

    A group of samples counts as one, its mean. A z that cannot be estimated is NaN.
    """
    scores = normal_scores(columns, design.strata)
    fixed = fixed_basis(len(scores), design.covariates, design.strata, ranks=True)
    if design.groups is not None:
        scores, fixed = (_group_means(values, design.groups) for values in (scores, fixed))
    basis = centred_basis(fixed)
    scores -= scores.mean(axis=0)
    scores -= basis @ (basis.T @ scores)
    y, X = scores[:, 0], scores[:, 1:]
    inverse = np.linalg.pinv(X, rtol=1e-8)
    leverages = np.vecdot(inverse, X.T)  # 1 for a column that the others do not explain
    df = y.size - 1 - basis.shape[1] - round(leverages.sum())
    z = np.full(X.shape[1], math.nan)
    if df >= 1 and y @ y > 1e-12:
        coef, known = inverse @ y, leverages > 1 - 1e-6
        noise = max(np.sum((y - X @ coef) ** 2) / df, 1e-24)
        z[known] = t_to_z(coef[known] / np.sqrt(noise * np.vecdot(inverse, inverse)[known]), df)
    return z


def _group_means(values: Floats, groups: np.ndarray) -> Floats:
    _, group_of, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    sums = np.zeros((sizes.size, values.shape[1]))
    np.add.at(sums, group_of, values)
    return sums / sizes[:, np.newaxis]
