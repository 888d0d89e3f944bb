"""The time to an event as the target."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar, Self

from prodselect.core.decisions import Decision
from prodselect.core.errors import InputError, listed
from prodselect.targets import fields
from prodselect.targets.target import Measurement, Target

if TYPE_CHECKING:
    from prodselect.cohort.cohort import Cohort

_NO_EVENT, _OUTCOME = (
    re.compile("cens|alive|living", re.I),
    re.compile("de[ac]|died|live|living|cens"),
)


@dataclass(frozen=True)
class SurvivalTarget(Target):
    time: str
    event: str
    level: Any = None  # the value of `event` that means one happened, or a list of such
    is_checked: bool = field(default=False, repr=False)

    suits_selectors: ClassVar[bool] = False  # they cannot allow for censored times

    def settled(self, cohorts: Sequence["Cohort"]) -> Self:
        if not self.is_checked:
            fields.levels_by_cohort(cohorts, self.event, self.level)
        return replace(self, is_checked=True)

    def measure(self, cohort: "Cohort") -> Measurement:
        import numpy as np

        cells, codes = (
            fields.read_field(cohort, getattr(self, key), f"the {key} of the target {self.name}")
            for key in ("time", "event")
        )
        times = np.array([fields.number_of(cell) for cell in cells], float)
        is_faulty = (times < 0) | (np.isnan(times) & np.array(list(map(bool, cells))))
        if faulty := [
            f"{cells[at]} in {cohort.matrix.samples[at]}" for at in is_faulty.nonzero()[0]
        ]:
            raise InputError(
                f"The field '{self.time}' of {cohort.label} has values that are negative or no "
                f"numbers: {listed(faulty)}. Correct them in the sample sheet, or leave them empty."
            )
        happened, why = self._events(codes, cohort)
        times[[not code for code in codes]] = np.nan
        is_censored = ~np.isin(codes, ["", *happened])
        if is_censored.sum() >= fields.FEWEST_IN_A_LEVEL and np.isnan(times[is_censored]).all():
            raise InputError(
                f"In {cohort.label}, only the samples with an event have a value in '{self.time}'. "
                "Name a field that also has the time of last follow-up for the others."
            )
        sides = [
            fields.tally(
                c for c, t in zip(codes, times, strict=True) if t >= 0 and (c in happened) == side
            )
            for side in (True, False)
        ]
        choice = f"read {self.event} as an event where it is {sides[0] or 'nothing'}"
        choice += f", and as censored where it is {sides[1]}" * bool(sides[1])
        decision = Decision(f"Target {self.name}", choice, why, "its level")
        events = np.isin(codes, happened)
        return Measurement(times, decisions=[decision], events=events, is_of_patient=True)

    def _events(self, codes: list[str], cohort: "Cohort") -> tuple[list[str], str]:
        """The values that mean an event, and why. Another cohort's `level` need not apply here."""
        levels = sorted(set(codes) - {""})
        if happened := fields.matching(levels, self.level):
            return happened, "its level says so"
        if self.level is not None and levels == ["1"]:  # R's code for a censored time
            return [], "its level says so"
        # In a field named "censored" or "alive", a 1 or a yes may well mean no event.
        is_reversed = _NO_EVENT.search(self.event) and not any(map(_OUTCOME.search, levels))
        if fields.is_yes_or_no(levels) and not is_reversed:
            return list(filter(fields.polarity, levels)), "its values say yes or no"
        hint = " R's survival package writes 2 for an event, and others write 1."
        raise InputError(
            f"It is not clear which values of '{self.event}' mean an event: {cohort.label} has "
            f"{fields.tally(codes)}.{hint * (levels == ['1', '2'])} Say which, as in {{name: "
            f"{self.name}, time: {self.time}, event: {self.event}, level: {levels[-1]}}}."
        )
