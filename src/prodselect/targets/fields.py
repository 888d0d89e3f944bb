"""Reading a field of the samples as people write it."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from prodselect.core.errors import InputError, listed
from prodselect.targets.target import AbsentTargetError

if TYPE_CHECKING:
    from prodselect.cohort.cohort import Cohort

FEWEST_IN_A_LEVEL = 5  # samples, or events
_UNKNOWN = {"unknown", "unk", "missing", "not known", "not evaluated", "not done"}
_UNKNOWN |= {"equivocal", "indeterminate"}
_YES = "1 true t yes y + pos positive present dead deceased died event relapse relapsed recurred"
_YES += " mut mutant mutated post after"
_NO = "0 false f no n - neg negative absent alive living censored censor wt wildtype pre before"
_CODED = re.compile(r"(\d+)\s*:\s*(.+)")  # cBioPortal's 1:DECEASED
_SIGNED = re.compile(r"[a-z]{2}\w* ?([+-])")  # ER+
# Such as G2, stage IIA, pT1c, N0 (i-), TX, and the 3+ of a stain.
_GRADED = re.compile(
    r"(g|grade|stage|[pc]?[tnm]|)[\s_:-]*(\d|i{1,3}|iv|x)([a-d]\d?|mi|\+| ?\(.*\))?"
)
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4, "x": math.nan}


def read_field(cohort: "Cohort", field: str, key: str, wanted: Any = None) -> list[str]:
    """Each member's value, in one spelling, or "". `key` is the setting that names the field.

    A word such as "equivocal" counts as missing, unless it is among the `wanted` levels.
    """
    from prodselect.cohort.sample_table import describe_metadata
    from prodselect.tables.vocabulary import without_missing

    unknown = _UNKNOWN - set(map(canonical, as_list(wanted)))
    cells = without_missing(
        [member.value(field.strip().lower()) for member in cohort.members], unknown
    )
    cells = list(map(canonical, cells))
    ungraded = {level for level, grade in grades_of(set(cells) - {""}).items() if math.isnan(grade)}
    cells = ["" if cell in ungraded else cell for cell in cells]
    if not any(cells):
        raise AbsentTargetError(
            f"it has no field {field}",
            f"No sample of {cohort.label} has a value in the field '{field}'. Correct {key}, add "
            "that column to the sample sheet, or give its name there under fields. "
            + describe_metadata(cohort.members),
        )
    return cells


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
    """The numbers in G2, Grade 3 or stage II, if all levels are written alike. GX is NaN."""
    found = {level: _GRADED.fullmatch(level) for level in levels}
    matches = {level: match for level, match in found.items() if match}
    if len(matches) < len(found) or len({match[1] for match in matches.values()} - {""}) > 1:
        return {}
    grades = {level: float(_ROMAN.get(match[2], match[2])) for level, match in matches.items()}
    return {} if all(map(math.isnan, grades.values())) else grades


def polarity(level: str) -> bool | None:
    """Whether a level says yes or no. It is None if it says neither."""
    found = _CODED.fullmatch(level) or _SIGNED.fullmatch(level)
    word = found[1] if found else level
    return True if word in _YES.split() else False if word in _NO.split() else None


def is_yes_or_no(levels: Collection[str]) -> bool:
    return None not in map(polarity, levels)


def matching(levels: Collection[str], wanted: Any) -> list[str]:
    """Those of one cohort's levels that `wanted` names, as they are spelt or by what they say.

    Either half of 1:DECEASED will do. Among yes and no, positive is 1. Among grades, 2 is G2, and
    stage II takes in stage IIA.
    """
    names, grades = set(map(canonical, as_list(wanted))), grades_of(levels)
    signs = set(map(polarity, names)) - {None} if is_yes_or_no(levels) else set()
    whole = (name for name in names if (found := _GRADED.fullmatch(name)) and not found[3])
    numbers = {grades_of([name]).get(name) for name in whole} - {None}
    return [
        level
        for level in levels
        if names & {level, *(coded.groups() if (coded := _CODED.fullmatch(level)) else ())}
        or polarity(level) in signs
        or grades.get(level) in numbers
    ]


def levels_by_cohort(cohorts: Sequence["Cohort"], field: str, wanted: Any) -> list[set[str]]:
    """Of the cohorts that have the field. Every level that is `wanted` must be in one of them."""
    found = []
    for cohort in cohorts:
        with suppress(AbsentTargetError):
            found.append(set(read_field(cohort, field, "", wanted)) - {""})
    for level in as_list(wanted) if found else ():
        if not any(matching(levels, level) for levels in found):
            raise InputError(
                f"No sample has the level '{level}' in the field '{field}'. Correct the target's "
                f"level to one of {listed(sorted(set().union(*found)), 12)}."
            )
    is_answered = matching(["1", "2"], wanted) == ["2"]
    if (
        {"1", "2"} in found
        and any(len(level) > 1 and is_yes_or_no(level) for level in found)
        and not is_answered
    ):
        raise InputError(
            f"One cohort writes '{field}' as 1 and 2, and another as yes and no or as 1 and 0, so "
            "it is not clear what its 1 means. If its 2 means yes, give the target the level "
            "[yes, 2]. Otherwise write it as 1 and 0 in that cohort's sample sheet."
        )
    return found


def as_list(value: Any) -> list[Any]:
    return [] if value is None else list(value) if isinstance(value, list | tuple) else [value]


def tally(cells: Iterable[str]) -> str:
    """Such as "positive (120), negative (64)"."""
    counts = Counter(filter(None, cells)).most_common()
    return listed((f"{level[:40]} ({count:,})" for level, count in counts), 8)
