"""A trait belongs to a patient, so several samples of one patient must count as one."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from prodselect.cohort.cohort import Cohort
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.core.decisions import Decision
from prodselect.regression.arraytypes import Floats, Indices


def by_patient(
    cohort: Cohort, outcome: Floats, subject: str
) -> tuple[Cohort, Indices, list[Decision]]:
    """Average the samples that share a patient and a row of `outcome`.

    Returns the cohort of averages, and the first of the samples behind each.
    """
    design, n = cohort.design, len(outcome)
    groups = design.groups if design.suspected is None else design.suspected
    if groups is None or np.unique(groups).size == n:
        return cohort, np.arange(n), []
    strata = np.zeros(n) if design.strata is None else design.strata
    keys = np.column_stack([groups, strata, outcome])
    _, firsts, unit, sizes = np.unique(keys, True, True, True, axis=0)
    order = np.argsort(firsts)
    means = csr_array((1 / sizes[unit], (np.argsort(order)[unit], np.arange(n))))
    kept = cohort.of_samples(firsts := firsts[order])
    matrix = GeneMatrix(
        kept.matrix.genes, kept.matrix.samples, (means @ cohort.matrix.values.T).T.copy()
    )
    left = replace(design, groups=groups, suspected=None, repeats=None).of_rows(firsts)
    left = replace(left, covariates=means @ design.covariates)
    choice = f"counted {n:,} samples as {left.n_independent:,} patients"
    choice += ", and averaged each one's samples that agree in it" * (firsts.size < n)
    reason, setting = "they are grouped so", ""
    if design.repeats:
        reason, setting = design.repeats.evidence, design.repeats.key
    return (
        replace(kept, matrix=matrix, design=left),
        firsts,
        [Decision(subject, choice, reason, setting)],
    )
