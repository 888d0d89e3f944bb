"""A field of the samples as the target: a number, or some levels against the rest."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from dataclasses import field as attribute
from typing import TYPE_CHECKING, Any, Self

from prodselect.core.decisions import Decision
from prodselect.core.errors import InputError, listed
from prodselect.fields import words
from prodselect.fields.cells import Cell, unit_ratio
from prodselect.fields.doubts import doubts_about
from prodselect.fields.field import Field, as_list
from prodselect.fields.kinds import Kind
from prodselect.targets.fields import FEWEST_IN_A_LEVEL, field_of, fields_by_cohort, other_fields
from prodselect.targets.target import Measurement, Target, UnusableCohortError

if TYPE_CHECKING:
    from prodselect.cohort.cohort import Cohort

NEARLY_ALL = 0.95
LARGE_LEVEL = 0.1  # of the samples; so many are not left out unasked
_GENERAL_WORDS = {
    "status",
    "by",
    "ihc",
    "ch1",
    "result",
    "code",
    "coded",
    "binary",
    "text",
    "label",
}


@dataclass(frozen=True)
class TraitTarget(Target):
    field: str
    level: Any = None  # one, or a list
    against: Any = None  # the levels of the other side; by default, all the rest
    # Once settled: the field in each cohort that has it, so that all are read in the same way.
    everywhere: tuple[Field, ...] = attribute(default=(), repr=False, compare=False)

    def settled(self, cohorts: Sequence["Cohort"]) -> Self:
        if self.against is not None and self.level is None:
            raise InputError(f"The target {self.name} has against, so it needs a level too.")
        if self.everywhere:
            return self
        return replace(self, everywhere=tuple(fields_by_cohort(cohorts, self.field, self._named)))

    @property
    def _named(self) -> list[Any]:
        return [*as_list(self.level), *as_list(self.against)]

    def measure(self, cohort: "Cohort") -> Measurement:
        import numpy as np

        field = field_of(cohort, self.field, f"the field of the target {self.name}", self._named)
        if self.level is not None and not _is_test_result(field):
            field = field.with_common_strays()
        number_of, how, why = self._reading(field, cohort)
        values = np.array([number_of.get(cell, np.nan) if cell else np.nan for cell in field.cells])
        counts = Counter(values[~np.isnan(values)].tolist())
        if counts.total() - max(counts.values(), default=0) < FEWEST_IN_A_LEVEL:
            raise UnusableCohortError(
                f"too few of its samples differ in {self.field}: it has {field.tally()}",
                f"The target {self.name} needs at least {FEWEST_IN_A_LEVEL} samples on each "
                f"side, and {self.field} in {cohort.label} has {field.tally()}. Add samples, "
                "or name more levels under its level.",
            )
        names: list[str] = []
        if len(counts) == 2 and self._has_two_sides(field):
            low, high = ([c for c in number_of if number_of[c] == side] for side in sorted(counts))
            names = [listed(sorted(cell.text for cell in side), 2) for side in (low, high)]
            values = np.where(np.isnan(values), np.nan, values == max(counts))
            how = f"{field.tally(high)} against {field.tally(low)}"
        subject = f"Target {self.name}"
        decisions = [
            Decision(subject, f"read {self.field} as {how}", why, "its level"),
            *doubts_about(field, subject, as_numbers=self.level is None),
            *self._doubtful_rest(field, subject),
            *self._other_spellings(field, subject),
            *self._other_kinds(field, subject),
            *_contradictions(field, cohort, subject),
        ]
        return Measurement(values, decisions=decisions, levels=names, is_of_patient=True)

    def _has_two_sides(self, field: Field) -> bool:
        """Grades 2 and 3 in one cohort are still numbers, if another has grade 1."""
        numbers = {n for each in (field, *self.everywhere) for n in each.number_of.values()}
        return self.level is not None or len(numbers) <= 2

    def _reading(self, field: Field, cohort: "Cohort") -> tuple[dict[Cell, float], str, str]:
        """The number that each level stands for, in words how it was read, and the reason."""
        if self.level is not None:
            rest = field.levels if self.against is None else field.matching(self.against)
            sides = dict.fromkeys(rest, 0.0) | dict.fromkeys(field.matching(self.level), 1.0)
            return sides, "", "its level says so"
        whole = field.with_common_strays().levels
        if whole.total() - field.levels.total() > LARGE_LEVEL * whole.total():
            raise self._unordered(field, cohort)
        if field.kind is Kind.NUMBERS:
            units = (each.unit for each in self.everywhere if unit_ratio(field.unit, each.unit))
            unit = next(units, field.unit)
            ratio = unit_ratio(field.unit, unit) or 1
            number_of = {cell: number * ratio for cell, number in field.number_of.items()}
            numbers = number_of.values()
            how = f"numbers from {min(numbers):g} to {max(numbers):g} {unit}".strip()
            return number_of, how, "its values are numbers"
        if field.kind is not Kind.LABELS:
            ordered = sorted(field.number_of.items(), key=lambda pair: (pair[1], pair[0].text))
            shown = listed((f"{cell.text} is {number:g}" for cell, number in ordered), 8)
            return field.number_of, f"numbers ({shown})", f"its values are {field.kind}"
        levels = sorted({c.text for each in (field, *self.everywhere) for c in each.levels})
        if len(levels) <= 2:
            why = "it has two levels, and that is the later in the alphabet"
            return {cell: float(levels.index(cell.text)) for cell in field.levels}, "", why
        others = listed(sorted(set(levels) - {cell.text for cell in field.levels}))
        raise self._unordered(field, cohort, others)

    def _unordered(self, field: Field, cohort: "Cohort", others: str = "") -> InputError:
        return InputError(
            f"The field '{self.field}' has levels without an order: {field.tally()} in "
            f"{cohort.label}{others and f', and {others} elsewhere'}. Say which to set against "
            f"the rest, as in {{name: {self.name}, field: {self.field}, level: [ONE, OR_MORE]}}."
        )

    def _doubtful_rest(self, field: Field, subject: str) -> Iterator[Decision]:
        rest = field.levels.keys() - field.matching(self._named)
        odd = rest - field.number_of.keys()
        if self.level is not None and self.against is None and odd and odd != rest:
            choice = f"counted {field.tally(odd)} among the rest"
            reason = f"many samples have that, although the other values are {field.kind}"
            yield Decision(subject, choice, reason, "its against", is_warning=True)

    def _other_kinds(self, field: Field, subject: str) -> Iterator[Decision]:
        kinds = {each.kind for each in self.everywhere}
        if self.level is None and field.kind is Kind.ORDERED and kinds - {Kind.ORDERED}:
            choice = f"pooled the steps of {field.tally()} with other cohorts' numbers"
            reason = "nothing says which number each word stands for there"
            yield Decision(subject, choice, reason, "its level", is_warning=True)

    def _other_spellings(self, field: Field, subject: str) -> Iterator[Decision]:
        """A level that this cohort lacks may be there under a name that the others lack."""
        for level in as_list(self.level) if field.kind is Kind.LABELS else ():
            theirs = [c.text for f in self.everywhere if f.matching(level) for c in f.levels]
            unknown = field.levels.keys() - field.matching([*theirs, *self._named])
            if theirs and unknown and not field.matching(level) and self.against is None:
                choice = f"counted {field.tally(unknown)} among the rest, and found no {level}"
                reason = "only other cohorts have that spelling"
                yield Decision(subject, choice, reason, "its level", is_warning=True)


def _is_test_result(field: Field) -> bool:
    """The other side of positive is negative, so a third value is no result."""
    plain = {*words.RESULTS, "yes", "no", "true", "false", "0", "1"}
    return field.is_binary and all(cell.subject or cell.word in plain for cell in field.number_of)


def _contradictions(field: Field, cohort: "Cohort", subject: str) -> Iterator[Decision]:
    """Another field of a like name that says negative where this one has a 1."""
    if {cell.text for cell in field.levels} != {"0", "1"}:
        return
    ours = _words_of(field.name)
    for other in other_fields(cohort, field.name):
        if not ours or ours != _words_of(other.name):
            continue
        said = [
            words.RESULTS.get(theirs.word, words.OUTCOMES.get(theirs.word)) == (not cell.truth)
            for cell, theirs in zip(field.cells, other.cells, strict=True)
            if cell and theirs
        ]
        if len(said) >= 2 * FEWEST_IN_A_LEVEL and sum(said) >= NEARLY_ALL * len(said):
            choice = f"took 1 in {field.name} as yes, although {other.name} says the opposite"
            reason = "the target names the first of these fields"
            yield Decision(subject, choice, reason, "its field", is_warning=True)


def _words_of(name: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", name.casefold())) - _GENERAL_WORDS
