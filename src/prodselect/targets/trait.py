"""A field of the samples as the target: a number, or some levels against the rest."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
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
from prodselect.targets.fields import (
    FEWEST_IN_A_LEVEL,
    check_coding,
    field_of,
    fields_by_cohort,
    other_fields,
    unmatched_levels,
)
from prodselect.targets.target import Measurement, Target, UnusableCohortError

if TYPE_CHECKING:
    from prodselect.cohort.cohort import Cohort
    from prodselect.regression.arraytypes import Floats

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
    categorical: bool = False  # whether its numbers are only labels, such as those of batches
    # Once settled: the field in each cohort that has it, so that all are read in the same way.
    everywhere: tuple[Field, ...] = attribute(default=(), repr=False, compare=False)

    def settled(self, cohorts: Sequence["Cohort"]) -> Self:
        if self.against is not None and self.level is None:
            raise InputError(f"The target {self.name} has against, so it needs a level too.")
        if self.everywhere:
            return self
        found = fields_by_cohort(cohorts, self.field, self._named, self.read)
        return replace(self, everywhere=tuple(found))

    @property
    def _named(self) -> list[Any]:
        return [*as_list(self.level), *as_list(self.against)]

    def read(self, cohort: "Cohort", wanted: Any = None) -> Field:
        return field_of(cohort, self.field, f"the field of the target {self.name}", wanted)

    def remarks(self, field: Field, cohort: "Cohort", as_numbers: bool) -> list[Decision]:
        """What is to be said of its cells, in any role."""
        subject = f"Target {self.name}"
        return [*doubts_about(field, subject, as_numbers), *_contradictions(field, cohort, subject)]

    def made_of(self, cohort: "Cohort") -> set[tuple[str, ...]]:
        return {("field", self.field.strip().lower())}

    def measure(self, cohort: "Cohort") -> Measurement:
        import numpy as np

        field = self._field_in(cohort)
        number_of, how, why = self._reading(field, cohort)
        values = _values(field, number_of)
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
        decisions = self._decisions(field, cohort, how, why)
        return Measurement(values, decisions=decisions, levels=names, is_of_patient=True)

    def measure_covariate(self, cohort: "Cohort") -> Measurement:
        """Without a level, it is a quantity or categories by the same rule as a covariate."""
        import numpy as np

        from prodselect.cohort.covariates import as_covariate

        if self.level is not None:
            field = self._field_in(cohort)
            sides, _, why = self._reading(field, cohort)
            how = " against ".join(field.tally(c for c in sides if sides[c] == k) for k in (1, 0))
            decisions = self._decisions(field, cohort, how, why)
            return Measurement(_values(field, sides), decisions=decisions)
        field, subject = self.read(cohort), f"Target {self.name}"
        if (values := as_covariate(field, self.categorical).numbers) is not None:
            is_doubtful = self.may_be_labels(values)
            choice = "took it as a number"
            choice += ", which is wrong if its values are batches or classes" * is_doubtful
            why, setting = "its values are numbers", "its categorical to true"
            reading = Decision(subject, choice, why, setting, is_warning=is_doubtful)
        else:
            levels = list((field := field.with_common_strays()).levels)
            if len(levels) > max(len(field.cells) // 2, 2):
                raise UnusableCohortError(
                    f"{self.name} has {len(levels)} levels in its {len(field.cells)} samples",
                    f"{self.name} has {len(levels)} levels in the {len(field.cells)} samples of "
                    f"{cohort.label}, which would leave little to explain: {field.tally(most=4)}. "
                    "Take it out of adjust_for, or merge its levels.",
                )
            numbers = _values(field, {cell: at for at, cell in enumerate(levels)})[:, None]
            values = np.where(np.isnan(numbers), np.nan, numbers == np.arange(len(levels)))
            why = "it is categorical" if self.categorical else "its values are not plain numbers"
            reading = Decision(subject, f"took {field.tally(levels)} as categories", why)
        remarks = self.remarks(field, cohort, as_numbers=values.ndim == 1)
        return Measurement(values, decisions=[reading, *remarks])

    def may_be_labels(self, numbers: "Floats") -> bool:
        from prodselect.cohort.covariates import may_be_numbered_labels

        return may_be_numbered_labels(self.field, numbers)

    def _field_in(self, cohort: "Cohort") -> Field:
        check_coding(self.everywhere, self.field, self._named)
        field = self.read(cohort, self._named)
        is_open = self.level is not None and not _is_test_result(field)
        return field.with_common_strays() if is_open else field

    def _decisions(self, field: Field, cohort: "Cohort", how: str, why: str) -> list[Decision]:
        subject = f"Target {self.name}"
        return [
            Decision(subject, f"read {self.field} as {how}", why, "its level"),
            *self.remarks(field, cohort, as_numbers=self.level is None),
            *self._doubtful_rest(field, subject),
            *self._other_spellings(field, subject),
            *self._other_kinds(field, subject),
        ]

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
        has_many_strays = whole.total() - field.levels.total() > LARGE_LEVEL * whole.total()
        if has_many_strays or (self.categorical and len(field.levels) > 2):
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
        wanted = self.level if self.against is None else None
        for level, unknown in unmatched_levels(field, self.everywhere, wanted):
            choice = f"counted {field.tally(unknown)} among the rest, and found no {level}"
            reason = "only other cohorts have that spelling"
            yield Decision(subject, choice, reason, "its level", is_warning=True)


def _values(field: Field, number_of: Mapping[Cell, float]) -> "Floats":
    import numpy as np

    return np.array(
        [number_of.get(cell, np.nan) if cell else np.nan for cell in field.cells], float
    )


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
