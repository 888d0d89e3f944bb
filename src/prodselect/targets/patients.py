"""A trait belongs to a patient, so several samples of one patient must not count as independent."""

from dataclasses import replace

import numpy as np
import scipy  # which loads its parts only when they are used

from prodselect.cohort.cohort import Cohort
from prodselect.cohort.design import Design
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.core.decisions import Decision
from prodselect.regression.arraytypes import Indices
from prodselect.targets.target import Measurement

PAIRED_ABOVE = 0.5  # of the trait's variance, the share that lies within patients


def by_patient(cohort: Cohort, measured: Measurement, subject: str) -> tuple[Cohort, Measurement]:
    """Average each patient's samples, or compare them with each other if the trait is paired."""
    design, y = cohort.design, measured.values
    patients = np.unique(design.patients, return_inverse=True)[1]
    if (count := patients.max() + 1) == y.size:
        return cohort, measured
    means = (np.bincount(patients, y) / np.bincount(patients))[patients]
    if measured.events is None and np.mean((y - means) ** 2) > PAIRED_ABOVE * y.var():
        choice = f"compared the {y.size:,} samples within their {count:,} patients"
        covariates = np.hstack([design.covariates, patients[:, None] == np.arange(count)])
        names = [*design.column_names, *["patient"] * count]
        cohort = replace(cohort, design=Design(covariates, design.strata, patients, names))
    else:
        choice = f"averaged the {y.size:,} samples over their {count:,} patients"
        cohort, measured = _averaged(cohort, measured, patients)
    reason, setting = "the sample sheet or their names say whose they are", ""
    if design.repeats:
        reason, setting = design.repeats.evidence, design.repeats.key
    decisions = [*measured.decisions, Decision(subject, choice, reason, setting)]
    return cohort, replace(measured, decisions=decisions)


def _averaged(
    cohort: Cohort, measured: Measurement, patients: Indices
) -> tuple[Cohort, Measurement]:
    """Only samples of one dataset are averaged, and of one level or time if the trait has such."""
    design, y, events = cohort.design, measured.values, measured.events
    alike: list[np.ndarray] = [np.zeros(y.size) if design.strata is None else design.strata]
    alike += [y] * bool(measured.levels) + ([] if events is None else [y, events])
    _, kinds, sizes = np.unique([patients, *alike], False, True, True, axis=1)
    # Each patient is stood for by the first sample of their commonest kind.
    order = np.lexsort((np.arange(y.size), -sizes[kinds], patients))
    firsts = np.sort(order[np.unique(patients[order], return_index=True)[1]])
    row_of = np.full(sizes.size, -1)
    row_of[kinds[firsts]] = np.arange(firsts.size)
    used = np.flatnonzero(row_of[kinds] >= 0)
    weights = 1 / sizes[kinds[used]], (row_of[kinds[used]], used)
    means = scipy.sparse.csr_array(weights, (firsts.size, y.size))
    kept, values = cohort.of_samples(firsts), (means @ cohort.matrix.values.T).T.copy()
    kept = replace(
        kept,
        matrix=GeneMatrix(kept.matrix.genes, kept.matrix.samples, values),
        design=Design(means @ design.covariates, kept.design.strata, None, design.column_names),
    )
    shifts = means @ (y - y[firsts][row_of[kinds]])  # exactly 0 where a patient's values agree
    events = None if events is None else events[firsts]
    return kept, replace(measured, values=y[firsts] + shifts, events=events)
