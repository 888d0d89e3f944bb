"""What could be wrong with a field's reading, judged from its outcome and not from its form."""

import math
import re
from collections import Counter
from collections.abc import Iterator

from prodselect.core.decisions import Decision
from prodselect.core.errors import listed
from prodselect.fields.field import Field
from prodselect.fields.kinds import COMMON, FEW_LEVELS, Kind

MISSING_SETTING = "sample_sheet_format.missing"
# How many times the range of the other values a gap must span. A few doses may well span ten.
FAR_AMONG_MANY, FAR_AMONG_FEW = 5, 20
_USUAL_CODE = re.compile(r"-1|-?(9+[789]?|7{2,}|8{2,})(\.9+)?")  # for a missing value


def doubts_about(field: Field, subject: str, as_numbers: bool = True) -> Iterator[Decision]:
    if field.strays:
        choice = f"left out {field.tally(field.strays)} in {field.name}"
        reason = f"most of its values are {field.kind}, and these are not"
        if field.kind is Kind.LABELS:
            reason = "those cells hold several values, or those of another field"
        yield Decision(subject, choice, reason, "sample_sheet", is_warning=field.has_many_strays)
    if as_numbers and field.kind is Kind.NUMBERS and (far := far_values(field)):
        shown = field.tally(cell for cell in field.levels if field.number_of.get(cell) in far)
        rest = [number for number in field.number_of.values() if number not in far]
        choice = f"kept {shown} in {field.name}, although the other values lie between "
        choice += f"{min(rest):g} and {max(rest):g}"
        reason = f"nothing says that {listed(f'{v:g}' for v in far)} is a slip or means missing"
        yield Decision(subject, choice, reason, MISSING_SETTING, is_warning=True)


def far_values(field: Field) -> list[float]:
    """One or two values at either end, which the others make implausible."""
    counts = Counter(number for number in field.numbers if not math.isnan(number))
    values = sorted(counts)
    for size in 1, 2:
        for far, rest in (values[:size], values[size:]), (values[-size:], values[:-size]):
            if len(rest) < 2 or 2 * sum(counts[value] for value in far) > counts.total():
                continue
            spans = max(rest[0] - far[-1], far[0] - rest[-1]) / (rest[-1] - rest[0])
            is_only_negative = far[-1] < 0 <= rest[0] and (
                far[-1] < rest[0] - 1 or len(rest) > FEW_LEVELS
            )
            # Among a few levels, one that many share is as good as the others, as with doses.
            is_rare = len(rest) > FEW_LEVELS or sum(counts[value] for value in far) < COMMON
            if all(_USUAL_CODE.fullmatch(f"{value:g}") for value in far):
                if spans > 1 or is_only_negative:
                    return far
            elif is_rare and spans > (FAR_AMONG_MANY if len(rest) > FEW_LEVELS else FAR_AMONG_FEW):
                return far
    return []
