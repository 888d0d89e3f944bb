"""A trait belongs to a patient, so several samples of one patient must not count as independent."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy  # which loads its parts only when they are used

from prodselect.cohort.cohort import Cohort
from prodselect.cohort.design import Design
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.core.decisions import Decision
from prodselect.regression.arraytypes import Floats, Indices
from prodselect.targets.target import Measurement

PAIRED_ABOVE = 0.5  # of the trait's variance, the share that lies within patients


def by_patient(cohort: Cohort, measured: Measurement, subject: str) -> tuple[Cohort, Measurement]:
    """Average each patient's samples, or compare them with each other if the trait is paired."""
    design, y = cohort.design, measured.values
    patients = np.unique(design.patients, return_inverse=True)[1]
    if (count := patients.max() + 1) == y.size:
        return cohort, measured
    if measured.events is None and is_paired(y, patients):
        choice = f"compared the {y.size:,} samples within their {count:,} patients"
        cohort = within_patients(cohort, patients)
    else:
        choice = f"averaged the {y.size:,} samples over their {count:,} patients"
        cohort, (measured,) = averaged(cohort, [measured], patients)
    decisions = [*measured.decisions, about_patients(design, subject, choice)]
    return cohort, replace(measured, decisions=decisions)


def about_patients(design: Design, subject: str, choice: str) -> Decision:
    if design.repeats:
        return Decision(subject, choice, design.repeats.evidence, design.repeats.key)
    return Decision(subject, choice, "the sample sheet or their names say whose they are")


def is_paired(y: Floats, patients: Indices) -> bool:
    """Here and below, the patients are numbered from 0."""
    means = (np.bincount(patients, y) / np.bincount(patients))[patients]
    return bool(np.mean((y - means) ** 2) > PAIRED_ABOVE * y.var())


def within_patients(cohort: Cohort, patients: Indices) -> Cohort:
    """With a covariate for each patient."""
    design, count = cohort.design, patients.max() + 1
    covariates = np.hstack([design.covariates, patients[:, None] == np.arange(count)])
    names = [*design.column_names, *["patient"] * count]
    return replace(cohort, design=Design(covariates, design.strata, patients, names))


def averaged(
    cohort: Cohort, variables: Sequence[Measurement], patients: Indices
) -> tuple[Cohort, list[Measurement]]:
    """Only samples of one dataset are averaged, and of one level or time if a variable has such."""
    design, n = cohort.design, patients.size
    alike: list[np.ndarray] = [np.zeros(n) if design.strata is None else design.strata]
    for each in variables:
        alike += [each.values] * bool(each.levels)
        alike += [] if each.events is None else [each.values, each.events]
    _, kinds, sizes = np.unique([patients, *alike], False, True, True, axis=1)
    # Each patient is stood for by the first sample of their commonest kind.
    order = np.lexsort((np.arange(n), -sizes[kinds], patients))
    firsts = np.sort(order[np.unique(patients[order], return_index=True)[1]])
    row_of = np.full(sizes.size, -1)
    row_of[kinds[firsts]] = np.arange(firsts.size)
    used = np.flatnonzero(row_of[kinds] >= 0)
    weights = 1 / sizes[kinds[used]], (row_of[kinds[used]], used)
    means = scipy.sparse.csr_array(weights, (firsts.size, n))
    kept, values = cohort.of_samples(firsts), (means @ cohort.matrix.values.T).T.copy()
    kept = replace(
        kept,
        matrix=GeneMatrix(kept.matrix.genes, kept.matrix.samples, values),
        design=Design(means @ design.covariates, kept.design.strata, None, design.column_names),
    )

    def mean_of(measured: Measurement) -> Measurement:
        y, events = measured.values, measured.events
        shifts = means @ (y - y[firsts][row_of[kinds]])  # exactly 0 where a patient's values agree
        events = None if events is None else events[firsts]
        return replace(measured, values=y[firsts] + shifts, events=events)

    return kept, list(map(mean_of, variables))
