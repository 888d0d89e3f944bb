"""Reading a field of the samples as people write it."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from prodselect.core.errors import listed
from prodselect.targets.target import AbsentTargetError

if TYPE_CHECKING:
    from prodselect.cohort.cohort import Cohort

FEWEST_IN_A_LEVEL = 5  # samples, or events
_UNKNOWN = [
    "unknown",
    "unk",
    "missing",
    "not known",
    "not evaluated",
    "not done",
    "gx",
    "grade x",
    "stage x",
]
_YES = "true t yes y + pos positive present dead deceased died event relapse relapsed recurred"
_NO = "false f no n - neg negative absent alive living censored censor"
_CODED = re.compile(r"(\d+)\s*:\s*(.+)")  # cBioPortal's 1:DECEASED
_GRADED = re.compile(r"(g|grade|stage|[pc]?[tn]|)[\s_:-]*(\d|i{1,3}|iv)")
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}


def read_field(cohort: "Cohort", field: str, key: str) -> list[str]:
    """Each member's value, in one spelling, or "". `key` is the setting that names the field."""
    from prodselect.cohort.sample_table import describe_metadata
    from prodselect.tables.vocabulary import without_missing

    cells = without_missing([own.value(field.strip().lower()) for own in cohort.members], _UNKNOWN)
    if not any(cells):
        raise AbsentTargetError(
            f"it has no field {field}",
            f"No sample of {cohort.label} has a value in the field '{field}'. Correct {key}, add "
            "that column to the sample sheet, or give its name there under fields. "
            + describe_metadata(cohort.members),
        )
    return [canonical(cell) for cell in cells]


def canonical(value: Any) -> str:
    """Positive is positive, and 1.0 is 1."""
    text = str(value).strip().casefold()
    return text if (number := number_of(text)) is None else f"{number:.15g}"


def number_of(text: str) -> float | None:
    try:
        return number if math.isfinite(number := float(text)) and "_" not in text else None
    except ValueError:
        return None


def grades_of(levels: Iterable[str]) -> dict[str, float]:
    """The numbers in G2, Grade 3 or stage II, if all levels are written in one such way."""
    found = {level: _GRADED.fullmatch(level) for level in levels}
    matches = {level: match for level, match in found.items() if match}
    if len(matches) < len(found) or len({match[1] for match in matches.values()} - {""}) > 1:
        return {}
    return {level: float(_ROMAN.get(match[2]) or match[2]) for level, match in matches.items()}


def polarity(level: str) -> bool | None:
    """Whether a level says yes or no. It is None if it says neither."""
    word = coded[1] if (coded := _CODED.fullmatch(level)) else level
    return True if word in ("1", *_YES.split()) else False if word in ("0", *_NO.split()) else None


def is_among(level: str, wanted: Sequence[Any]) -> bool:
    """Either half of 1:DECEASED will do. YAML reads a bare yes or true as a truth value."""
    coded = _CODED.fullmatch(level)
    names = {level, *(coded.groups() if coded else ())}
    return any(
        polarity(level) is own if isinstance(own, bool) else canonical(own) in names
        for own in wanted
    )


def as_list(value: Any) -> list[Any]:
    return [] if value is None else list(value) if isinstance(value, list | tuple) else [value]


def tally(cells: Iterable[str]) -> str:
    """Such as "positive (120), negative (64)"."""
    counts = Counter(filter(None, cells)).most_common()
    return listed((f"{level[:40]} ({count:,})" for level, count in counts), 8)
