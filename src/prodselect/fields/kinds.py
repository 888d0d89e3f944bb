"""The kinds of field. Each gives a number to the levels that it understands, and to no other."""

import math
from collections import Counter
from collections.abc import Iterator
from enum import StrEnum
from statistics import median
from typing import NamedTuple

from prodselect.fields import words
from prodselect.fields.cells import Cell

FEW_LEVELS = 6  # a field with more different numbers is a quantity
COMMON = 5  # samples; a value that so many share is no slip
Levels = Counter[Cell]  # with the number of samples in each


class Kind(StrEnum):
    NUMBERS = "numbers"
    GRADES = "grades"
    BANDS = "bands"
    YES_OR_NO = "yes or no"
    ORDERED = "ordered words"
    LABELS = "labels"


class Reading(NamedTuple):
    kind: Kind
    numbers: dict[Cell, float]  # NaN for a level that says that the value is missing
    unit: str = ""


def best_reading(levels: Levels) -> Reading:
    """The kind that understands the most samples. That must be all, or most and in two levels."""

    def understood(reading: Reading) -> int:
        count = sum(map(levels.__getitem__, reading.numbers))
        different = {number for number in reading.numbers.values() if not math.isnan(number)}
        is_enough = len(different) > 1 and 2 * count > levels.total()
        return count if is_enough or (different and count == levels.total()) else 0

    best = max(_readings(levels), key=understood)
    return best if understood(best) else Reading(Kind.LABELS, {})


def _readings(levels: Levels) -> Iterator[Reading]:
    yield _as_numbers(levels)
    yield _as_grades(levels)
    yield _as_bands(levels)
    yield _as_yes_or_no(levels)
    for scale in words.SCALES:
        yield Reading(Kind.ORDERED, {c: scale[c.word] for c in levels if c.word in scale})


def _as_numbers(levels: Levels) -> Reading:
    """In the commonest unit, which a bare number is taken to have too."""

    def unit_of(cell: Cell) -> tuple[str, str, float]:
        return words.UNITS.get(cell.unit, (cell.unit, cell.unit, 1.0))

    units = Counter(unit_of(c) for c in levels.elements() if c.number is not None)
    name, measure, size = max(units, key=units.__getitem__, default=("", "", 1.0))
    numbers = {
        cell: cell.number * (unit_of(cell)[2] / size if cell.unit else 1)
        for cell in levels
        if cell.number is not None and unit_of(cell)[1] in ("", measure)
    }
    return Reading(Kind.NUMBERS, numbers, name)


def _as_grades(levels: Levels) -> Reading:
    systems = Counter(c.grade.system for c in levels.elements() if c.grade and c.grade.system)
    usual = "", max(systems, key=systems.__getitem__, default="")
    grades = {c: c.grade.number for c in levels if c.grade and c.grade.system in usual}
    return Reading(Kind.GRADES, grades)


def _as_yes_or_no(levels: Levels) -> Reading:
    """ER+ and HER2+ are two levels, and not two ways to say yes."""
    subjects = Counter(cell.subject for cell in levels.elements() if cell.subject).most_common()
    if subjects[1:] and subjects[1][1] >= COMMON:
        return Reading(Kind.YES_OR_NO, {})
    usual = "", *(subject for subject, _ in subjects[:1])
    truths = {c: float(c.truth) for c in levels if c.truth is not None and c.subject in usual}
    return Reading(Kind.YES_OR_NO, truths)


def _as_bands(levels: Levels) -> Reading:
    """At their middles. An open band is given the usual width."""
    bands = {cell: cell.band for cell in levels if cell.band}
    exact = _as_numbers(levels).numbers
    half = median([high - low for low, high in bands.values() if high - low < math.inf] or [1]) / 2
    middles = {cell: _middle(*band, half) for cell, band in bands.items()}
    # Among many exact numbers, >89 is only a bound.
    return Reading(Kind.BANDS, middles | exact if len(exact) <= FEW_LEVELS else middles)


def _middle(low: float, high: float, half_width: float) -> float:
    if low == -math.inf:
        return max(high - half_width, high / 2) if high > 0 else high - half_width
    return low + half_width if high == math.inf else (low + high) / 2
