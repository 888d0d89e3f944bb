"""What one cell of a field can mean, judged without the cells beside it."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from prodselect.fields import words

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)"
_UNIT = rf"(?:{'|'.join(words.UNITS)})|[^\W\d]+/[^\W\d]+\d?"
_KEYED = re.compile(r"([^\W\d][^:=]*?)\s*[:=]\s*(.*)")  # as GEOquery gives GEO's fields
_CODED = re.compile(r"(\d+)\s*[:=]\s*(\D.*)")  # cBioPortal's 1:DECEASED
_SIGNED = re.compile(r"([a-z]{2}\w*?)(?: ?([+-])|[ _-](pos|neg)(?:itive|ative)?)")  # ER+
_QUANTITY = re.compile(rf"({_NUMBER}) ?({_UNIT})\.?(?: old)?")
_TIME_POINT = re.compile(rf"(hour|day|week|month|year)[ _]?({_NUMBER})")
_BAND = re.compile(rf"[\[(]?({_NUMBER}) ?(?:-|\u2013|to|(?<=\d), ?(?=.*[\])])) ?({_NUMBER})[\])]?")
_OPEN_BAND = re.compile(rf"(?:([<\u2264]=?|under|below)|[>\u2265]=?|over|above) ?({_NUMBER})")
# Such as G2, stage IIA, pT1c, N0 (i-), TX, and the 3+ of a stain.
_GRADE = re.compile(
    r"(?:(?:(g)(?:rade)?|(stage)|y?[pc]?([tnm]))[\s_:-]*)?(\d|i{1,3}|iv|x)"
    r"([a-d]\d?|mi|\+| ?\(.*\)| ?[:=] ?[a-z].*)?"
)
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4, "x": math.nan}


class Grade(NamedTuple):
    number: float  # NaN for X, which says that it could not be assessed
    system: str  # g, stage, t, n or m; empty if the cell does not say
    is_whole: bool  # II is, and IIA is not


@dataclass(frozen=True, eq=False)
class Cell:
    text: str  # in one spelling
    names: frozenset[str]  # by which a user may ask for it
    label: str  # the same for Lum A and LumA, and for M and male
    is_unknown: bool  # it says in words that nobody knows the value
    number: float | None
    unit: str
    grade: Grade | None
    band: tuple[float, float] | None  # an open end is infinite
    word: str  # as it would stand in an ordered scale
    truth: bool | None  # whether it says yes or no
    subject: str  # of that, if the cell names one: the er of ER+

    def __hash__(self) -> int:
        return hash(self.text)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Cell) and self.text == other.text


@lru_cache(2**16)
def read_cell(text: str) -> Cell:
    """`text` is in the spelling that `canonical` gives."""
    coded, signed = _CODED.fullmatch(text), _SIGNED.fullmatch(text)
    code, word = coded.groups() if coded else (text, text)
    word, (number, unit) = re.sub(r"(?<=[a-z])[\s_-]+(?=[a-z])", " ", word), _quantity(code)
    word = re.sub(r"(?<=[a-z]{2})\.$", "", word)
    sign = signed and (signed[2] or signed[3])
    label = words.SEXES.get(word, word.replace(" ", ""))
    return Cell(
        text=text,
        names=frozenset({text, code, label}),
        label=label,
        is_unknown=word.strip("[]()<>") in words.UNKNOWN,
        number=number,
        unit=unit,
        grade=_grade(code),
        band=_band(text),
        word=words.AFTER_AN_ORDERED_WORD.sub("", word),
        truth=words.TRUTHS.get(sign or word, words.TRUTHS.get(code)),
        subject=signed[1] if signed else words.SUBJECTS.get(word, ""),
    )


def canonical(value: Any) -> str:
    """Positive is positive, and 1.0 is 1."""
    text = " ".join(unicodedata.normalize("NFKC", str(value)).casefold().split())
    text = text.replace("\N{MINUS SIGN}", "-")
    return text if (number := number_of(text)) is None else f"{number:.15g}"


def number_of(text: str) -> float | None:
    try:
        return number if math.isfinite(number := float(text)) and "_" not in text else None
    except ValueError:
        return None


def unit_ratio(unit: str, other: str) -> float | None:
    """How many of the `other` make one `unit`. None unless both are known, and of one measure."""
    if unit in words.UNITS and other in words.UNITS:
        (_, measure, size), (_, their_measure, their_size) = words.UNITS[unit], words.UNITS[other]
        return size / their_size if measure == their_measure else None
    return None


def split_key(text: str) -> tuple[str, str]:
    """`age: 54` has the key age. Most cells have none."""
    found = _KEYED.fullmatch(text)
    return (found[1].casefold(), found[2]) if found else ("", text)


def _quantity(text: str) -> tuple[float | None, str]:
    if found := _QUANTITY.fullmatch(text):
        return float(found[1]), found[2]
    if found := _TIME_POINT.fullmatch(text):
        return float(found[2]), found[1]
    return number_of(text), ""


def _grade(text: str) -> Grade | None:
    if not (found := _GRADE.fullmatch(text)):
        return None
    system = found[1] or found[2] or found[3] or ""
    return Grade(float(_ROMAN.get(found[4], found[4])), system, not found[5])


def _band(text: str) -> tuple[float, float] | None:
    text = re.sub(rf"(?<=[\d+]) ?(?:{_UNIT})$", "", text)
    if (found := _BAND.fullmatch(text)) and float(found[1]) < float(found[2]):
        return float(found[1]), float(found[2])
    if found := _OPEN_BAND.fullmatch(text):
        return (-math.inf, float(found[2])) if found[1] else (float(found[2]), math.inf)
    if found := re.fullmatch(rf"({_NUMBER}) ?(?:\+|(?:or|and) (?:more|older|over|above))", text):
        return float(found[1]), math.inf
    return None
