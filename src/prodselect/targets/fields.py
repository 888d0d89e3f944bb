"""A field as a target or as subgroups: in one cohort, and side by side in several."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from prodselect.core.errors import InputError, listed
from prodselect.fields.cells import Cell
from prodselect.fields.field import Field, as_list, read_field
from prodselect.fields.kinds import Kind
from prodselect.targets.target import AbsentTargetError

if TYPE_CHECKING:
    from prodselect.cohort.cohort import Cohort

FEWEST_IN_A_LEVEL = 5  # samples, or events


def field_of(cohort: "Cohort", name: str, key: str, wanted: Any = None) -> Field:
    """`key` is the setting that names the field, and `wanted` the levels that the user names."""
    from prodselect.cohort.sample_table import describe_metadata

    texts = [member.value(name.strip().lower()) for member in cohort.members]
    if not (field := read_field(name, texts, wanted)).levels:
        raise AbsentTargetError(
            f"it has no field {name}",
            f"No sample of {cohort.label} has a value in the field '{name}'. Correct {key}, add "
            "that column to the sample sheet, or give its name there under fields. "
            + describe_metadata(cohort.members),
        )
    return field


def other_fields(cohort: "Cohort", name: str) -> list[Field]:
    """All of a cohort's fields but one, as witnesses of what that one means."""
    from prodselect.cohort.sample_table import fields_of

    fields = cohort.shared("fields", lambda: fields_of(cohort.members))
    return [field for field in fields if field.name != name.strip().lower()]


def fields_by_cohort(
    cohorts: Sequence["Cohort"],
    name: str,
    wanted: Any,
    read: Callable[["Cohort", Any], Field] | None = None,
) -> list[Field]:
    """Of the cohorts that have the field. Every level that is `wanted` must be in one of them."""
    found = []
    for cohort in cohorts:
        with suppress(AbsentTargetError):
            found.append(read(cohort, wanted) if read else field_of(cohort, name, "", wanted))
    for level in as_list(wanted) if found else ():
        if not any(field.matching(level) for field in found):
            levels = sorted({cell.text for field in found for cell in field.levels})
            raise InputError(
                f"No sample has the level '{level}' in the field '{name}'. Correct the target's "
                f"level to one of {listed(levels, 12)}."
            )
    return found


def unmatched_levels(
    field: Field, everywhere: Collection[Field], wanted: Any
) -> Iterator[tuple[Any, set[Cell]]]:
    """Each `wanted` level that only other cohorts have, with this one's levels that they lack."""
    for level in as_list(wanted):
        having = [other for other in everywhere if other.matching(level)]
        is_on_one_scale = field.kind is not Kind.LABELS and field.kind in (f.kind for f in having)
        if having and not is_on_one_scale and not field.matching(level):
            theirs = [cell.text for other in having for cell in other.levels]
            if unknown := field.levels.keys() - field.matching([*theirs, *as_list(wanted)]):
                yield level, unknown


def check_coding(found: Sequence[Field], name: str, wanted: Any) -> None:
    levels = [{cell.text for cell in field.levels} for field in found]
    is_answered = {cell.text for cell in read_field(name, ["1", "2"]).matching(wanted)} == {"2"}
    has_yes_and_no = any({cell.truth for cell in field.levels} == {True, False} for field in found)
    if {"1", "2"} in levels and has_yes_and_no and not is_answered:
        raise InputError(
            f"One cohort writes '{name}' as 1 and 2, and another as yes and no or as 1 and 0, so "
            "it is not clear what its 1 means. If its 2 means yes, ask for the level "
            "[yes, 2]. Otherwise write it as 1 and 0 in that cohort's sample sheet."
        )
