"""Which values of a field mean that the event happened. A doubt here could reverse the answer."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING

from prodselect.core.decisions import Decision
from prodselect.core.errors import InputError
from prodselect.fields import words
from prodselect.fields.cells import Cell
from prodselect.fields.doubts import doubts_about
from prodselect.fields.field import MANY_STRAYS, Field
from prodselect.fields.kinds import Kind
from prodselect.targets.fields import FEWEST_IN_A_LEVEL, other_fields

if TYPE_CHECKING:
    from prodselect.cohort.cohort import Cohort
    from prodselect.targets.survival import SurvivalTarget

# In a field of such a name, a 1 or a yes may well mean that there was no event.
_NAMES_NO_EVENT = re.compile(r"cens|alive|living|surviv(ed|or|ing)|free$|^no[\W_]", re.IGNORECASE)
_NAMES_A_DEATH = re.compile(r"dead|death|died|deceased", re.IGNORECASE)
NEARLY_ALL = 0.9


def read_events(
    target: "SurvivalTarget", codes: Field, cohort: "Cohort"
) -> tuple[dict[Cell, bool], str, list[Decision]]:
    """Whether each level that is understood is an event, the reason, and any doubts.

    Another cohort's `level` need not apply here.
    """
    subject, texts = f"Target {target.name}", sorted(cell.text for cell in codes.levels)
    named = codes.matching(target.level)
    if is_given := bool(named) or (target.level is not None and texts == ["1"]):  # R's censored
        codes = codes.with_common_strays()
        happened, why = {cell: cell in named for cell in codes.levels}, "its level says so"
    else:
        happened = {cell: cell.truth for cell in codes.levels if cell.truth is not None}
        why, sides = (
            "its values say yes or no",
            Counter(map(happened.get, filter(None, codes.cells))),
        )
        # They may all be events, so they are counted against the rarer side.
        smaller = min(sides[True], sides[False])
        is_few = sides[None] <= (max(MANY_STRAYS * smaller, 2) if smaller else 0)
        is_reversed = _NAMES_NO_EVENT.search(codes.name) and not _are_outcomes(happened)
        if is_reversed or not is_few:
            hint = " R's survival package writes 2 for an event, and others write 1."
            raise _unclear(target, codes, cohort, hint * (texts == ["1", "2"]))
    decisions = list(doubts_about(codes, subject, as_numbers=is_given))
    if odd := codes.levels.keys() - happened.keys():
        choice = f"left out {codes.tally(odd)} in {codes.name}"
        decisions.append(Decision(subject, choice, "that says neither yes nor no", "its level"))
    if not _are_outcomes(happened) and (witness := _opposite(codes, happened, cohort)):
        said = f"the samples without an event would be those that {witness} gives as dead"
        if not is_given:
            raise _unclear(target, codes, cohort, f" If 1 or yes meant one, {said}.")
        choice = f"kept that reading of {codes.name}, although {said}"
        decisions.append(Decision(subject, choice, why, "its level", is_warning=True))
    return happened, why, decisions


def _are_outcomes(happened: Mapping[Cell, bool]) -> bool:
    return any(cell.word in words.OUTCOMES for cell in happened)


def _unclear(target: "SurvivalTarget", codes: Field, cohort: "Cohort", hint: str) -> InputError:
    return InputError(
        f"It is not clear which values of '{codes.name}' mean an event: {cohort.label} has "
        f"{codes.tally()}.{hint} Say which, by adding level: [ONE, OR_MORE] to the target "
        f"{target.name}."
    )


def _opposite(codes: Field, happened: Mapping[Cell, bool], cohort: "Cohort") -> str:
    """A field by which nearly all samples without an event have died, and most others have not."""
    for other in other_fields(cohort, codes.name):
        deaths = {cell: _says_death(cell, other) for cell in other.levels.keys() | other.strays}
        pairs = Counter(
            (happened.get(ours), deaths[theirs])
            for ours, theirs in zip(codes.cells, other.cells, strict=True)
            if ours and theirs
        )
        dead, alive = pairs[False, True], pairs[False, False]
        if dead >= max(FEWEST_IN_A_LEVEL, NEARLY_ALL * (dead + alive)) and pairs[True, False] > max(
            pairs[True, True], FEWEST_IN_A_LEVEL - 1
        ):
            return other.name
    return ""


def _says_death(cell: Cell, field: Field) -> bool | None:
    dead, alive = (bool(pattern.search(cell.word)) for pattern in (words.DEATH, words.LIFE))
    if dead != alive:
        return dead
    is_named = _NAMES_A_DEATH.search(field.name) and not _NAMES_NO_EVENT.search(field.name)
    is_binary = field.kind in (Kind.NUMBERS, Kind.YES_OR_NO) and len(field.levels) == 2
    return cell.truth if is_named and is_binary else None
