"""`where`: choosing the samples of every cohort, by a variable's levels or by thresholds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from prodselect.cohort.cohort import Cohort
from prodselect.cohort.covariates import read_covariate
from prodselect.config.question import Condition
from prodselect.core.decisions import Decision
from prodselect.core.errors import InputError, listed
from prodselect.core.wording import listing
from prodselect.fields.field import Field, read_field
from prodselect.fields.kinds import FEW_LEVELS, Kind
from prodselect.fields.thresholds import Threshold, meet_thresholds
from prodselect.regression.arraytypes import Indices, Mask
from prodselect.sources.drop_reasons import DropKind, DropReason
from prodselect.storage.notes import Notes
from prodselect.targets.fields import check_coding, unmatched_levels
from prodselect.targets.target import Target, UnusableCohortError
from prodselect.targets.trait import TraitTarget
from prodselect.targets.variables import leave_out, note_in, variable_of


def choose_samples(
    cohorts: Sequence[Cohort], where: Sequence[Condition], notes: Notes
) -> list[Cohort]:
    """A cohort in which no sample can be chosen has an `obstacle`."""
    choices = [_Choice.of(condition, cohorts) for condition in where]
    text, chosen = "; ".join(map(str, where)), []
    reason = DropReason.of(DropKind.NOT_CHOSEN, conditions=text)
    for cohort in cohorts:
        named = replace(cohort, filters="; ".join(filter(None, [cohort.filters, text])))
        try:
            of_cohort = Notes()
            masks = [choice.mask(cohort, of_cohort) for choice in choices]
            if not (is_kept := np.all(masks, axis=0)).any():
                cause = f"none of its samples has {listing(map(str, where))} together"
                raise UnusableCohortError(cause, f"In {cohort.label}, {cause}. Loosen where.")
            notes.decisions += of_cohort.decisions
            chosen.append(named.without_rest(is_kept, reason))
        except UnusableCohortError as obstacle:
            chosen.append(leave_out(named, obstacle, reason))
    return chosen


@dataclass(frozen=True)
class _Choice:
    condition: Condition
    variable: Target
    thresholds: list[Threshold]  # none, if it names levels
    fields: dict[Cohort, Field]  # of the cohorts that have the variable, if it is read as a field
    are_several: bool  # the cohorts

    @classmethod
    def of(cls, condition: Condition, cohorts: Sequence[Cohort]) -> "_Choice":
        variable = variable_of(condition.variable, cohorts, "where")
        thresholds, fields = list(filter(None, map(Threshold.parse, condition.values))), {}
        if len(thresholds) < len(condition.values):
            thresholds = []  # such as the bands <50 and 50-60
        for cohort in cohorts if isinstance(variable, TraitTarget) else ():
            try:
                fields[cohort] = _field(variable, cohort, None if thresholds else condition.levels)
            except UnusableCohortError:
                continue
        choice = cls(condition, variable, thresholds, fields, len(cohorts) > 1)
        if not thresholds:
            choice._check_levels()
        return choice

    @property
    def subject(self) -> str:
        return f"Where {self.condition}"

    def _check_levels(self) -> None:
        name, fields = self.variable.name, list(self.fields.values())
        if not isinstance(self.variable, TraitTarget):
            raise InputError(
                f"where asks for {self.condition}, but {name} is taken as a measure of genes. Give "
                'it a threshold, such as "> median" or "< 25th percentile". For a field of the '
                "samples, write its name in lower case."
            )
        for level in self.condition.levels if fields else ():
            if not any(field.matching(level) for field in fields):
                known = sorted({cell.text for field in fields for cell in field.levels})
                raise InputError(
                    f"No sample has the level '{level}' in {name}. Correct where to one of "
                    f'{listed(known, 12)}, or to a threshold such as "< 50".'
                )
        numbered = (field for field in fields if {c.text for c in field.levels} == {"1", "2"})
        if any(field.matching(self.condition.levels) for field in numbered):
            check_coding(fields, name, self.condition.levels)

    def mask(self, cohort: Cohort, notes: Notes) -> Mask:
        batches = _batches(cohort, self.condition.split_by)
        if isinstance(self.variable, TraitTarget):
            field = self.fields.get(cohort) or _field(self.variable, cohort, None)
            is_kept, decisions = self._of_field(field, batches)
            if self.variable.level is None:
                decisions += self.variable.remarks(field, cohort, as_numbers=bool(self.thresholds))
            else:
                decisions += self.variable.measure_covariate(cohort).decisions
            is_quantity = field.kind is Kind.NUMBERS and len(field.levels) > FEW_LEVELS
            has = _span(field.numbers) if is_quantity else field.tally()
        else:
            measured = self.variable.measure_covariate(cohort)
            values, decisions = measured.values, list(measured.decisions)
            is_kept = meet_thresholds(self.thresholds, values, values, "", batches)[0]
            has = _span(values)
            if measured.gene and (self.are_several or batches.any()):
                decisions += self._doubtful_scale(has)
        if not is_kept.any():
            cause = f"none of its samples has {self.condition}: it has {has}"
            raise UnusableCohortError(cause, f"In {cohort.label}, {cause}. Correct where.")
        note_in(notes, cohort, self.subject, decisions)
        return is_kept

    def _of_field(self, field: Field, batches: Indices) -> tuple[Mask, list[Decision]]:
        if self.thresholds:
            return self._by_thresholds(field, batches)
        field, wanted = field.with_common_strays(), self.condition.levels
        named = field.matching(wanted)
        levels = field.levels.keys() - named if self.condition.is_negated else named
        decisions = [Decision(self.subject, f"took {field.tally(levels)}", "where says so")]
        for level, unknown in unmatched_levels(field, self.fields.values(), wanted):
            if self.condition.is_negated and unknown == field.levels.keys():
                cause = f"it has {field.tally()}, and nothing says which of those is {level}"
                raise UnusableCohortError(cause, f"where asks for {self.condition}, but {cause}.")
            fate = "kept" if self.condition.is_negated else "left out"
            choice = f"found no {level}, and {fate} {field.tally(unknown)}"
            reason = "only other cohorts have that spelling"
            decisions.append(Decision(self.subject, choice, reason, "where", is_warning=True))
        return np.array([cell in levels for cell in field.cells]), decisions

    def _by_thresholds(self, field: Field, batches: Indices) -> tuple[Mask, list[Decision]]:
        if field.kind not in (Kind.NUMBERS, Kind.GRADES, Kind.BANDS):
            cause = f"its {field.name} has no numbers to compare: it has {field.tally()}"
            raise UnusableCohortError(cause, f"where asks for {self.condition}, but {cause}.")
        # A band, such as 40-49 or >89, counts if it lies wholly on one side.
        ranges = [
            cell.band if cell and cell.band else (number, number)
            for cell, number in zip(field.cells, field.numbers, strict=True)
        ]
        unit = next((each.unit for each in self.fields.values() if each.unit), "")
        thresholds = [each.in_unit(field.unit, unit) for each in self.thresholds]
        lows, highs = np.transpose(ranges)
        is_kept, is_unsure = meet_thresholds(thresholds, lows, highs, field.unit, batches)
        decisions = list(self._doubtful_unit(field, is_kept))
        if unsure := [cell for cell, is_so in zip(field.cells, is_unsure, strict=True) if is_so]:
            choice = f"left out {field.tally(filter(None, unsure))}"
            reason = "those lie on both sides of the threshold"
            decisions.append(Decision(self.subject, choice, reason, "where", is_warning=True))
        return is_kept, decisions

    def _doubtful_unit(self, field: Field, is_kept: Mask) -> Iterator[Decision]:
        numbers = np.array(field.numbers)
        others = [n for f in self.fields.values() if f is not field for n in f.number_of.values()]
        known = numbers[~np.isnan(numbers)]
        if others and is_kept.sum() >= known.size and field.kind is Kind.NUMBERS:
            low, high = np.quantile(known, [0.05, 0.95])
            if not low <= np.median(others) <= high:
                choice = f"kept every sample, with {_span(known)}"
                reason = "all meet it, but other cohorts' values lie elsewhere. Check the units"
                yield Decision(self.subject, choice, reason, is_warning=True)

    def _doubtful_scale(self, has: str) -> Iterator[Decision]:
        if any(threshold.share is None for threshold in self.thresholds):
            choice = f"applied the same number to its {has}"
            reason = (
                "where gives one, although a gene's values have another scale in each dataset. "
                'A threshold such as "> median" holds within each'
            )
            yield Decision(self.subject, choice, reason, is_warning=True)


def _field(variable: Any, cohort: Cohort, wanted: Any) -> Field:
    """A variable that has a level of its own says yes or no."""
    if variable.level is None:
        field: Field = variable.read(cohort, wanted)
        return field
    values = variable.measure_covariate(cohort).values
    texts = ["" if np.isnan(value) else "yes" if value else "no" for value in values]
    return read_field(variable.name, texts, wanted)


def _span(values: ArrayLike) -> str:
    return f"values from {np.nanmin(values):.4g} to {np.nanmax(values):.4g}"


def _batches(cohort: Cohort, split_by: str) -> Indices:
    """The samples within which a percentile is taken: each dataset, and each series of it."""
    labels = read_covariate(cohort.members, split_by, True).labels
    strata = [0] * len(labels) if cohort.design.strata is None else cohort.design.strata
    return np.unique([f"{a} {b}" for a, b in zip(strata, labels, strict=True)], False, True)[1]
