"""Every kind of target, and finding the one that an entry of the config describes."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import MISSING, fields
from importlib.metadata import entry_points
from typing import Any

from prodselect.core.errors import InputError
from prodselect.targets.gene import GeneTarget
from prodselect.targets.row import RowTarget
from prodselect.targets.signature import SignatureTarget
from prodselect.targets.survival import SurvivalTarget
from prodselect.targets.target import Target
from prodselect.targets.trait import TraitTarget

KINDS: list[type[Target]] = [GeneTarget, TraitTarget, SurvivalTarget, SignatureTarget, RowTarget]
ENTRY_POINTS = "prodselect.targets"  # where another package registers its own


def target_of(entry: str | Mapping[str, Any]) -> Target:
    """A bare name is a gene. A mapping is of the kind whose fields are its keys."""
    if isinstance(entry, str):
        return GeneTarget(entry)
    import msgspec  # the workflow catalog reads the Snakefile without it

    keys, forms = dict(entry), []
    for kind in _kinds():
        known = {field.name: field.default is MISSING for field in fields(kind) if field.repr}
        if {key for key in known if known[key]} <= keys.keys() <= known.keys():
            try:
                return msgspec.convert(keys, kind, strict=False)
            except msgspec.ValidationError as error:
                raise InputError(f"Correct the target {keys['name']}: {error}.") from error
        forms.append("{" + ", ".join(known) + "}")
    raise InputError(
        f"The target {keys.get('name', '')} has the keys {', '.join(keys)}, which fit no kind of "
        f"target. Give it the keys of one of these: {', '.join(forms)}."
    )


def files_of(entries: Iterable[str | Mapping[str, Any]]) -> list[str]:
    """The tables that these variables read, beside the cohorts."""
    return list(dict.fromkeys(path for entry in entries for path in target_of(entry).input_files))


def _kinds() -> Iterator[type[Target]]:
    yield from KINDS
    yield from (entry.load() for entry in entry_points(group=ENTRY_POINTS))
