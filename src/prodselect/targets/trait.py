"""A field of the samples as the target: a number, or some levels against the rest."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from dataclasses import field as attribute
from typing import TYPE_CHECKING, Any, Self

from prodselect.core.decisions import Decision
from prodselect.core.errors import InputError, listed
from prodselect.targets import fields
from prodselect.targets.target import Measurement, Target, UnusableCohortError

if TYPE_CHECKING:
    from prodselect.cohort.cohort import Cohort

MOST_NON_NUMERIC = 0.1  # the share of words that a field of numbers may have


@dataclass(frozen=True)
class TraitTarget(Target):
    field: str
    level: Any = None  # one, or a list
    # Once settled: the field's values in all cohorts, so that each is read in the same way.
    everywhere: tuple[str, ...] = attribute(default=(), repr=False)

    def settled(self, cohorts: Sequence["Cohort"]) -> Self:
        if self.everywhere:
            return self
        found = fields.levels_by_cohort(cohorts, self.field, self.level)
        return replace(self, everywhere=tuple(sorted(set().union(*found))))

    def measure(self, cohort: "Cohort") -> Measurement:
        import numpy as np

        cells = self._cells(cohort)
        number_of, how, why = self._reading(cells, cohort)
        values = np.array([number_of.get(cell, np.nan) for cell in cells])
        known = values[~np.isnan(values)]
        sides = {
            number: [cell for cell in number_of if number_of[cell] == number] for number in known
        }
        if known.size - max(Counter(known.tolist()).values()) < fields.FEWEST_IN_A_LEVEL:
            raise UnusableCohortError(
                f"too few of its samples differ in {self.field}: it has {fields.tally(cells)}",
                f"The target {self.name} needs at least {fields.FEWEST_IN_A_LEVEL} samples on each "
                f"side, and {self.field} in {cohort.label} has {fields.tally(cells)}. Add samples, "
                "or name more levels under its level.",
            )
        names: list[str] = []
        if len(sides) == 2 and self._has_two_sides(number_of):
            names = [listed(sorted(sides[number]), 2) for number in sorted(sides)]
            values = np.where(np.isnan(values), np.nan, values == max(sides))
            how = f"{fields.tally(c for c in cells if c in sides[max(sides)])} against "
            how += fields.tally(cell for cell in cells if cell in sides[min(sides)])
        decision = Decision(
            f"Target {self.name}", f"read {self.field} as {how or '1 and 0'}", why, "its level"
        )
        return Measurement(values, decisions=[decision], levels=names, is_of_patient=True)

    def _cells(self, cohort: "Cohort") -> list[str]:
        return fields.read_field(
            cohort, self.field, f"the field of the target {self.name}", self.level
        )

    def _has_two_sides(self, number_of: dict[str, float]) -> bool:
        """Grades 2 and 3 in one cohort are still numbers, if another has grade 1."""
        others = {fields.number_of(value) for value in self.everywhere} - {None}
        others |= set(fields.grades_of(set(self.everywhere) - set(number_of)).values())
        return self.level is not None or len(others | set(number_of.values())) == 2

    def _reading(self, cells: list[str], cohort: "Cohort") -> tuple[dict[str, float], str, str]:
        """The number that each value stands for, in words how it was read, and the reason."""
        counts = Counter(filter(None, cells))
        if self.level is not None:
            chosen = fields.matching(counts, self.level)
            return {value: float(value in chosen) for value in counts}, "", "its level says so"
        numbers = {
            value: number for value in counts if (number := fields.number_of(value)) is not None
        }
        words = [value for value in counts if value not in numbers]
        if not words:
            return numbers, "numbers", "all its values are numbers"
        if grades := fields.grades_of(counts):
            shown = listed(f"{value} is {number:g}" for value, number in sorted(grades.items()))
            return grades, f"numbers ({shown})", "its values are written as grades"
        if (
            len(numbers) > 6
            and sum(counts[value] for value in words) <= MOST_NON_NUMERIC * counts.total()
        ):
            return numbers, f"numbers, with {listed(words)} as missing", "most values are numbers"
        if None not in (signs := {value: fields.polarity(value) for value in counts}).values():
            return (
                {value: float(bool(signs[value])) for value in counts},
                "",
                "its values say yes or no",
            )
        if len(levels := sorted({*self.everywhere, *counts})) <= 2:
            why = "it has two levels, and that is the later in the alphabet"
            return {value: float(levels.index(value)) for value in counts}, "", why
        others = listed(value for value in levels if value not in counts)
        raise InputError(
            f"The field '{self.field}' has levels without an order: {fields.tally(cells)} in "
            f"{cohort.label}{others and f', and {others} elsewhere'}. "
            f"Say which to set against the rest, as in {{name: {self.name}, field: "
            f"{self.field}, level: {counts.most_common()[0][0]}}}. A list of levels will do too."
        )
