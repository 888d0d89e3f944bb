"""The cohorts behind answers, with all that their targets share."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import cached_property

from prodselect.answer.agreement import Agreement, measure_agreement
from prodselect.answer.evidence import Evidence
from prodselect.answer.gene_sets import SetMatrix
from prodselect.answer.scan import CohortScan
from prodselect.answer.splitting import split_cohort
from prodselect.answer.subgroups import Subgroups
from prodselect.answer.union import GeneUnion
from prodselect.cohort.cohort import Cohort
from prodselect.cohort.covariates import check_some_have
from prodselect.config.settings import AnswerSettings
from prodselect.regression.large_arrays import pooled_mappings, releasing_pages
from prodselect.storage.notes import Notes
from prodselect.targets.target import Target, UnusableCohortError
from prodselect.targets.view import TargetView, views_of

Outcome = CohortScan | UnusableCohortError


class CohortSet:
    """`parts` are what is scanned: each cohort, or what `split_by` makes of it."""

    def __init__(self, cohorts: Sequence[Cohort], settings: AnswerSettings) -> None:
        first, *others = cohorts
        if first.name in (other.name for other in others):  # it is named after its datasets
            first = replace(first, name=f"{first.name} (first)", label=f"{first.label} (first)")
        self.cohorts, self.settings, self.notes = [first, *others], settings, Notes()
        self.restored_sets: SetMatrix | None = None
        self.union = GeneUnion(self.cohorts)
        self.parts, self._subgroups = list(self.cohorts), dict[str, Subgroups]()
        if field := settings.split_by:
            check_some_have(field, [s for cohort in cohorts for s in cohort.members], "split_by")
            split = (split_cohort(cohort, field, not others, self.notes) for cohort in self.cohorts)
            with self.memory_mapped():
                self.parts = [part for parts in split for part in parts]

    def memory_mapped(self) -> AbstractContextManager[None]:
        """Within it, the matrices of a large compendium's parts are memory-mapped."""
        size = sum(cohort.matrix.values.nbytes for cohort in self.cohorts)
        return pooled_mappings(2 * size if self.settings.split_by else 0)

    def scan(self, target: Target) -> tuple[list[Outcome], Evidence]:
        """For each part, its scan or what stands in the way. Then the scans side by side."""
        outcomes = [
            CohortScan.of(view, self.settings.ranks) if isinstance(view, TargetView) else view
            for view in releasing_pages(views_of(target, self.parts))
        ]
        scans = [outcome for outcome in outcomes if isinstance(outcome, CohortScan)]
        humans = filter(None, (scan.view.human for scan in scans))
        return outcomes, Evidence(self.union, scans, self.settings.fdr, next(humans, None))

    def within(self, cohort: Cohort, evidence: Evidence) -> Evidence:
        """The evidence of one cohort's parts alone."""
        return evidence.among(
            scan for scan in evidence.scans if scan.view.cohort.index is cohort.index
        )

    def subgroups(self, field: str) -> Subgroups:
        if field not in self._subgroups:
            self._subgroups[field] = Subgroups.of(self.parts, field)
        return self._subgroups[field]

    @cached_property
    def gene_sets(self) -> SetMatrix:
        sets = self.restored_sets or SetMatrix.read(self.settings.gene_sets, self.union)
        self.notes.decisions += sets.notes.decisions
        self.notes.inputs += sets.notes.inputs
        return sets

    @cached_property
    def agreement(self) -> list[Agreement]:
        """Of each part."""
        return measure_agreement(self.parts, self.union, self.settings)
