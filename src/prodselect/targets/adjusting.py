"""`adjust_for`: the same variables as further covariates in every cohort."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from prodselect.cohort.cohort import Cohort
from prodselect.cohort.covariates import MANY_MISSING
from prodselect.core.decisions import Decision
from prodselect.core.errors import listed
from prodselect.core.wording import count_of
from prodselect.regression.arraytypes import Floats
from prodselect.sources.drop_reasons import DropKind, DropReason
from prodselect.storage.notes import Notes
from prodselect.targets.copies import copies_of
from prodselect.targets.target import Measurement, Target, UnusableCohortError
from prodselect.targets.variables import leave_out, note_in

_REASON = DropReason.of(DropKind.CANNOT_BE_ADJUSTED)


def adjust(cohort: Cohort, variables: Sequence[Target], notes: Notes) -> tuple[Cohort, Cohort]:
    """The samples that have every value: with the variables as covariates, and without.

    A sample without a value is left out, since it would bring its confounding along.
    """
    if cohort.obstacle:
        return cohort, cohort
    try:
        measured = [variable.measure_covariate(cohort) for variable in variables]
    except UnusableCohortError as obstacle:
        return (empty := leave_out(cohort, obstacle, _REASON)), empty
    blocks = [each.values.reshape(len(each.values), -1) for each in measured]
    is_complete = ~np.isnan((columns := np.hstack(blocks)).sum(axis=1))
    if not is_complete.any():
        cause = "none of its samples has every value that adjust_for needs"
        error = UnusableCohortError(cause, f"In {cohort.label}, {cause}. Adjust for less.")
        return (empty := leave_out(cohort, error, _REASON)), empty
    names, genes = list[str](), list[str]()
    for variable, each, block in zip(variables, measured, blocks, strict=True):
        known = cohort.index.genes[each.gene].current_symbol if each.gene else ""
        names += [known or variable.name] * block.shape[1]
        genes += _genes_of(each, cohort)
        decisions = [*each.decisions, *_losses(block, is_complete, cohort)]
        note_in(notes, cohort, f"Adjusting for {variable.name}", decisions)
    plain = cohort.without_rest(is_complete, _REASON)
    design = replace(
        plain.design,
        covariates=np.hstack([plain.design.covariates, columns[is_complete]]),
        column_names=[*plain.design.column_names, *names],
    )
    return replace(plain, design=design, adjusted_genes=tuple(dict.fromkeys(genes))), plain


def _genes_of(measured: Measurement, cohort: Cohort) -> list[str]:
    """Its own rows, and any whose values are a copy of it."""
    rows = [*[measured.gene] * bool(measured.gene), *measured.barred]
    return rows + (copies_of(measured.values, cohort, rows) if measured.values.ndim == 1 else [])


def _losses(block: Floats, is_complete: np.ndarray, cohort: Cohort) -> list[Decision]:
    decisions = []
    if lacking := list(compress(cohort.matrix.samples, np.isnan(block.sum(axis=1)))):
        choice = f"left out {len(lacking):,} of {count_of(len(block), 'sample')}"
        is_many = len(lacking) > MANY_MISSING * len(block)
        decisions.append(
            Decision("", choice, f"it has no value in {listed(lacking)}", "", None, is_many)
        )
    if not np.ptp(block[is_complete], axis=0).any():
        decisions.append(Decision("", "removed nothing", "it never varies in these samples"))
    return decisions
