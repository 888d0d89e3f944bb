"""The time to an event as the target."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar, Self

from prodselect.core.decisions import Decision
from prodselect.core.errors import InputError, listed
from prodselect.fields.cells import unit_ratio
from prodselect.fields.doubts import doubts_about
from prodselect.fields.field import MANY_STRAYS, Field, as_list
from prodselect.fields.kinds import Kind
from prodselect.targets.events import NEARLY_ALL, read_events
from prodselect.targets.fields import (
    FEWEST_IN_A_LEVEL,
    check_coding,
    field_of,
    fields_by_cohort,
    other_fields,
)
from prodselect.targets.target import AbsentTargetError, Measurement, Target

if TYPE_CHECKING:
    from prodselect.cohort.cohort import Cohort
    from prodselect.regression.arraytypes import Floats, Mask

EVENTS_ARE = "took the outcome to be "
UNEVEN_BELOW = 0.001  # the p-value of Fisher's test, that the samples left out are like the rest
MANY_LOST = 0.1  # of the events, or of the censored samples


@dataclass(frozen=True)
class SurvivalTarget(Target):
    time: str | tuple[str, ...]  # of several fields, a sample has the first with a value
    event: str
    level: Any = None  # the value of `event` that means one happened, or a list of such
    is_checked: bool = field(default=False, repr=False)

    suits_selectors: ClassVar[bool] = False  # they cannot allow for censored times

    def settled(self, cohorts: Sequence["Cohort"]) -> Self:
        if not self.is_checked:
            check_coding(fields_by_cohort(cohorts, self.event, self.level), self.event, self.level)
            for name in as_list(self.time) if len(as_list(self.time)) > 1 else ():
                if not fields_by_cohort(cohorts, name, None):
                    field_of(cohorts[0], name, f"the time of the target {self.name}")
        return replace(self, is_checked=True)

    def measure_covariate(self, cohort: "Cohort") -> Measurement:
        raise InputError(
            f"{self.name} is a time to an event, which can only be a target or a side of a link. "
            "Take it out of adjust_for and where."
        )

    def made_of(self, cohort: "Cohort") -> set[tuple[str, ...]]:
        return {("field", name.strip().lower()) for name in (*as_list(self.time), self.event)}

    @property
    def _subject(self) -> str:
        return f"Target {self.name}"

    def measure(self, cohort: "Cohort") -> Measurement:
        import numpy as np

        fields = self._time_fields(cohort)
        codes = field_of(cohort, self.event, f"the event of the target {self.name}", self.level)
        happened, why, of_events = read_events(self, codes, cohort)
        is_coded = np.array([cell in happened for cell in codes.cells])
        events = np.array([bool(cell and happened.get(cell)) for cell in codes.cells])
        times, of_times = self._times(fields, cohort, is_coded & ~events)
        _check_at_risk(times[is_coded & ~events], times[events], self.time, cohort)
        lost = list(self._losses(times, is_coded, events, cohort))
        times[~is_coded] = np.nan
        used = replace(
            codes, cells=[c if t >= 0 else None for c, t in zip(codes.cells, times, strict=True)]
        )
        sides = [used.tally(c for c in happened if happened[c] == side) for side in (True, False)]
        choice = f"read {self.event} as an event where it is {sides[0] or 'nothing'}"
        choice += f", and as censored where it is {sides[1]}" * bool(sides[1])
        reading = Decision(self._subject, choice, why, "its level")
        decisions = [reading, *self._meaning(cohort), *of_times, *of_events, *lost]
        unit = _unit_of(fields[0])
        return Measurement(times, decisions=decisions, events=events, is_of_patient=True, unit=unit)

    def _meaning(self, cohort: "Cohort") -> list[Decision]:
        """What the events are, if a field says so. One name can mean different things."""
        name = f"{self.event.strip().lower()}_meaning"
        said = listed(sorted({sample.value(name) for sample in cohort.members} - {""}), 3)
        return [Decision(self._subject, EVENTS_ARE + said, f"{name} says so")] if said else []

    def _times(
        self, fields: Sequence[Field], cohort: "Cohort", is_censored: "Mask"
    ) -> tuple["Floats", list[Decision]]:
        import numpy as np

        times, decisions = np.full(len(cohort.matrix.samples), np.nan), list[Decision]()
        for each in fields:
            if each.kind is not Kind.NUMBERS:
                raise InputError(
                    f"The field '{each.name}' of {cohort.label} does not hold numbers: it has "
                    f"{each.tally()}. Name a field of times from the start of follow-up."
                )
            unit, first = _unit_of(each), _unit_of(fields[0])
            if (ratio := unit_ratio(unit, first) or 1) != 1:
                choice, reason = f"turned {each.name} into {first}", f"it is in {unit}"
                decisions.append(Decision(self._subject, choice, reason, "its time"))
            values = np.multiply(each.numbers, ratio)
            # Some sheets write 0 as the time to an event that never came.
            is_open = np.isnan(times) | ((times == 0) & is_censored & ~np.isnan(values))
            times = np.where(is_open, values, times)
            # A time such as >60 or 2,212 is among the longest, so its loss is no chance.
            has_digits = any(re.search(r"\d", cell.text) for cell in each.strays)
            decisions += (
                replace(doubt, is_warning=doubt.is_warning or has_digits)
                for doubt in doubts_about(each, self._subject)
            )
        if negative := [
            f"{t:g} in {s}" for t, s in zip(times, cohort.matrix.samples, strict=True) if t < 0
        ]:
            is_many = len(negative) > MANY_STRAYS * np.sum(~np.isnan(times))
            choice, reason = f"left out the times {listed(negative, 3)}", "they are negative"
            decisions.append(Decision(self._subject, choice, reason, "sample_sheet", None, is_many))
        return np.where(times < 0, np.nan, times), decisions

    def _time_fields(self, cohort: "Cohort") -> list[Field]:
        found, absences = [], []
        for name in as_list(self.time) or [""]:
            try:
                found.append(field_of(cohort, name, f"the time of the target {self.name}"))
            except AbsentTargetError as error:
                absences.append(error)
        if not found:
            raise absences[0]
        return found

    def _losses(
        self, times: "Floats", is_coded: "Mask", events: "Mask", cohort: "Cohort"
    ) -> Iterator[Decision]:
        """Whether the samples that are left out differ from the rest."""
        import numpy as np

        has_time, names = ~np.isnan(times), listed(as_list(self.time))
        if (uncoded := np.sum(has_time & ~is_coded)) >= FEWEST_IN_A_LEVEL and events[
            is_coded
        ].all():
            choice = f"left out {uncoded:,} samples with a time, so that all the rest had an event"
            reason = f"they have no value in {self.event}, and nothing says that they are censored"
            yield Decision(self._subject, choice, reason, "sample_sheet", is_warning=True)
        for side, kind in (events, "with an event"), (is_coded & ~events, "that are censored"):
            lost, other = side & ~has_time, is_coded & ~side
            if not _are_unevenly_lost(
                lost.sum(), side.sum(), (other & ~has_time).sum(), other.sum()
            ):
                continue
            counted = f"{lost.sum():,} of the {side.sum():,} samples {kind}"
            filling = [
                each.name
                for each in other_fields(cohort, "")
                if each.kind is Kind.NUMBERS and _fills(each, lost, other)
            ]
            if lost.sum() == side.sum() or (filling and isinstance(self.time, str)):
                raise InputError(
                    f"In {cohort.label}, {counted} have no value in {names}, so the rest would "
                    "give a biased answer. "
                    + f"Mainly those samples have numbers in {listed(filling)}. "
                    * bool(filling)
                    + "If the time of an event and the time of last follow-up stand in two "
                    "fields, name both, as in time: [FIELD_OF_THE_EVENT, FIELD_OF_FOLLOW_UP]."
                    + " To go on with one field, write it as a list of one."
                    * bool(lost.sum() < side.sum())
                )
            choice = f"left out {counted} and far fewer of the others, which can bias the answer"
            reason = f"they have no value in {names}"
            yield Decision(self._subject, choice, reason, "its time", is_warning=True)


def _check_at_risk(censored: "Floats", events: "Floats", time: Any, cohort: "Cohort") -> None:
    censored, events = censored[censored >= 0], events[events >= 0]
    if min(censored.size, events.size) < FEWEST_IN_A_LEVEL:
        return
    if (early := (censored <= events.min()).sum()) > NEARLY_ALL * censored.size:
        raise InputError(
            f"In {cohort.label}, {early:,} of the {censored.size:,} censored samples have a value "
            f"in {listed(as_list(time))} that is not after the first event, at {events.min():g}. "
            "So it cannot be their time of follow-up. If that stands in another field, name both, "
            "as in time: [FIELD_OF_THE_EVENT, FIELD_OF_FOLLOW_UP]."
        )


def _unit_of(field: Field) -> str:
    """As its cells state it, or else its name."""
    named = re.search(r"(?<![a-z])(day|week|month|year)s?(?![a-z])", field.name.casefold())
    return field.unit or (f"{named[1]}s" if named else "")


def _are_unevenly_lost(lost: int, among: int, others_lost: int, others: int) -> bool:
    if lost < max(FEWEST_IN_A_LEVEL, MANY_LOST * among) or not others:
        return False
    from scipy.stats import hypergeom

    p_value = hypergeom.sf(lost - 1, among + others, among, lost + others_lost)
    return bool(lost == among or p_value < UNEVEN_BELOW)


def _fills(field: Field, lost: "Mask", other: "Mask") -> bool:
    """Whether it has numbers for most of the samples that are lost, and few on the other side."""
    has = [not math.isnan(number) for number in field.numbers]
    return bool((lost & has).sum() > lost.sum() / 2 and (other & has).sum() < other.sum() / 2)
