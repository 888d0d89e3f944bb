"""A cohort as one target sees it. Every analysis of a target starts from here."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Self

import numpy as np

from prodselect.cohort.cohort import Cohort
from prodselect.cohort.design import Design
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.cohort.sample_kinds import KIND_FIELD
from prodselect.core.decisions import Decision
from prodselect.core.errors import listed
from prodselect.core.wording import count_of
from prodselect.genes.catalog import HumanGene
from prodselect.genes.names import parse_name
from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.large_arrays import releasing_pages
from prodselect.regression.mixed.preparation import fixed_basis
from prodselect.regression.survival import CoxModel
from prodselect.targets.copies import copies_of
from prodselect.targets.fields import FEWEST_IN_A_LEVEL
from prodselect.targets.gene import GeneTarget
from prodselect.targets.patients import by_patient
from prodselect.targets.target import Measurement, Target, UnusableCohortError, check_usable

FEWEST_SAMPLES = 10


@dataclass(frozen=True, eq=False)
class TargetView:
    """Without the samples that lack the target, or the genes that may not explain it.

    The target is a row of `matrix`. One that is no gene is added as the last.
    """

    target: Target
    cohort: Cohort
    measured: Measurement  # in the samples that are left
    seen: Cohort  # what is left of the cohort
    row: int
    decisions: list[Decision]

    @classmethod
    def of(
        cls, target: Target, cohort: Cohort, fewest: int = 1, may_be_constant: bool = False
    ) -> Self:
        check_usable(cohort)
        measured, subject = target.measure(cohort), f"Target {target.name}"
        known, decisions = ~np.isnan(measured.values), list(measured.decisions)
        itself = measured.gene, *measured.barred
        if measured.events is None and (copies := copies_of(measured.values, cohort, itself)):
            choice, reason = f"did not use {listed(copies)} to explain it", "the values are a copy"
            decisions.append(Decision(subject, choice, reason, "cohort.copy_correlation"))
            measured = replace(measured, barred=[*measured.barred, *copies])
        if lacking := list(compress(cohort.matrix.samples, ~known)):
            choice = f"left out {count_of(len(lacking), 'sample')}"
            decisions.append(Decision(subject, choice, f"it has no value in {listed(lacking)}"))
        measured, name = of_rows(measured, known), measured.gene or target.name
        if not may_be_constant:
            _check_values(name, measured.values, fewest, cohort.label)
        adjusted = (gene for gene in cohort.adjusted_genes if gene != measured.gene)
        seen = cohort.narrowed(known, [*measured.barred, *adjusted])
        if measured.gene:
            return cls(target, cohort, measured, seen, seen.matrix.rows_of([name])[0], decisions)
        if is_the_kind(measured.values, seen.design):
            choice = f"did not allow for {KIND_FIELD}"
            decisions.append(Decision(subject, choice, "that is what the target tells apart"))
            seen = replace(seen, design=seen.design.without(KIND_FIELD))
        if measured.is_of_patient:
            seen, measured = by_patient(seen, replace(measured, decisions=decisions), subject)
            decisions = measured.decisions
        _check_values(name, measured.values, FEWEST_SAMPLES, cohort.label)
        y = _response(name, measured, seen)
        name += " (the target)" * (name in cohort.index.genes)
        seen = replace(seen, matrix=seen.matrix.with_row(name, y))
        return cls(target, cohort, measured, seen, len(seen.matrix.genes) - 1, decisions)

    @classmethod
    def of_row(cls, cohort: Cohort, row: int) -> Self:
        """Of a gene, with any filled-in values and second rows left as they are."""
        gene = cohort.matrix.genes[row]
        measured = Measurement(cohort.matrix.values[row], gene=gene)
        return cls(GeneTarget(gene), cohort, measured, cohort, row, [])

    @property
    def matrix(self) -> GeneMatrix:
        return self.seen.matrix

    @property
    def design(self) -> Design:
        return self.seen.design

    @property
    def human(self) -> HumanGene | None:
        gene = self.measured.gene
        return self.cohort.index.genes[gene].human if gene else None

    @property
    def name(self) -> str:
        """The name of the target's row."""
        return self.matrix.genes[self.row]

    @property
    def label(self) -> str:
        """Its name in sentences and figures: today's symbol, or else the cohort's name for it."""
        gene = self.measured.gene
        if self.human:
            return self.human.symbol
        return gene if gene and parse_name(gene).symbol else self.target.name

    @property
    def y(self) -> Floats:
        return self.matrix.values[self.row]

    @property
    def size(self) -> float:
        """How much it can tell: its independent samples, or for survival their events."""
        events = self.measured.events
        return self.design.n_independent * (1 if events is None else float(events.mean()))

    @property
    def is_whole(self) -> bool:
        """Whether it has all of the cohort and no more, so that shared work on that serves."""
        return self.seen is self.cohort

    @cached_property
    def candidate_rows(self) -> Indices:
        """The rows that may explain the target."""
        return np.delete(np.arange(len(self.matrix.genes)), self.row)

    @cached_property
    def candidates(self) -> list[str]:
        return [self.matrix.genes[row] for row in self.candidate_rows]

    def counterparts(self, genes: Iterable[str], other: "TargetView") -> dict[str, str]:
        """For those of our genes that are candidates in `other` too, their names there."""
        identity, theirs = self.cohort.index.identity, other.cohort.index.surest_rows
        pairs = ((gene, theirs.get(identity(gene), "")) for gene in genes)
        return {gene: name for gene, name in pairs if other.matrix.has(name) and name != other.name}


def views_of(target: Target, cohorts: Sequence[Cohort]) -> list[TargetView | UnusableCohortError]:
    """For each cohort, the target's view of it or what stands in the way."""
    target, views = target.settled(cohorts), list[TargetView | UnusableCohortError]()
    for cohort in releasing_pages(cohorts):
        try:
            views.append(TargetView.of(target, cohort, FEWEST_SAMPLES))
        except UnusableCohortError as obstacle:
            # Its traceback would keep this frame alive, and so every view's matrix.
            views.append(obstacle.with_traceback(None))
    return views


def of_rows(measured: Measurement, rows: np.ndarray) -> Measurement:
    events = None if measured.events is None else measured.events[rows]
    return replace(measured, values=measured.values[rows], events=events)


def is_the_kind(y: Floats, design: Design) -> bool:
    """Whether the target is, or nearly is, the kind of sample that the design allows for."""
    columns = design.covariates[:, np.array(design.column_names, str) == KIND_FIELD]
    if not columns.size:
        return False
    fixed = fixed_basis(y.size, columns, None)
    return bool(np.var(y - fixed @ (fixed.T @ y)) < 0.2 * y.var())


def _response(name: str, measured: Measurement, cohort: Cohort) -> Floats:
    """What the genes are to explain, for a target that is no gene."""
    values, events, design = measured.values, measured.events, cohort.design
    rarest = np.sum(events if events is not None else values != np.median(values))
    if (events is not None or measured.levels) and rarest < FEWEST_IN_A_LEVEL:
        counted = count_of(int(rarest), "patient" if events is None else "event")
        counted += " in its rarer level" * (events is None)
        raise UnusableCohortError(
            f"it has only {counted}",
            f"The target {name} has {counted} in {cohort.label}, and needs at least "
            f"{FEWEST_IN_A_LEVEL}. Add samples, or check how its field is read under level.",
        )
    names = np.array(design.column_names)
    causes = {
        "the dataset": names == "",
        **{f"the covariate {covariate}": names == covariate for covariate in names},
    }
    for cause, columns in (causes | {"its covariates together": names != ""}).items():
        fixed = fixed_basis(values.size, design.covariates[:, columns], design.strata)
        for response in [values, *([] if events is None or events.all() else [events * 1.0])]:
            if np.linalg.norm(response - fixed @ (fixed.T @ response)) <= 1e-6 * response.std():
                raise UnusableCohortError(
                    f"{name} is fully explained by {cause}",
                    f"In {cohort.label}, the target {name} is fully explained by {cause}, so no "
                    "gene's link with it can be told from that. Remove it from covariates or "
                    "adjust_for if it is there, or use samples in which both vary apart.",
                )
    if events is None:
        return values
    return CoxModel(values, events, design.covariates, design.strata).martingale_residuals()


def _check_values(name: str, y: Floats, fewest: int, cohort: str) -> None:
    if y.size < fewest:
        raise UnusableCohortError(
            f"it has fewer than {fewest} samples of its own with a value",
            f"{cohort} has {count_of(y.size, 'usable sample')} with a value of {name}, and needs "
            f"at least {fewest}. Add samples, or loosen where or the cohort's rules. If the table "
            "is on its side, set format.samples_in.",
        )
    if np.ptp(y) <= 1e-12 * np.abs(y).max():
        raise UnusableCohortError(
            f"{name} never varies in it",
            f"The target {name} is constant: it is {y[0]:g} in all {y.size} samples, so no gene "
            "can go with it. If its values were cut off at a floor of 1, set scale to tpm. "
            "Otherwise choose another target or cohort.",
        )
