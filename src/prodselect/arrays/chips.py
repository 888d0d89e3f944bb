"""Chip names, as CEL files, layouts and GEO's platforms spell them."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Chip:
    """A square chip of `side` x `side` cells, and its GEO platform if it has a usual one."""

    name: str
    side: int
    platform: str = ""


KNOWN_CHIPS = (
    Chip("HG-U133A", 712, "GPL96"),
    Chip("HG-U133B", 712, "GPL97"),
    Chip("HG-U133A_tag", 712),
    Chip("HG-U133A_2", 732, "GPL571"),
    Chip("HG-U133_Plus_2", 1164, "GPL570"),
    Chip("HG-Focus", 448, "GPL201"),
    Chip("Test3", 126),
)

# Brainarray appends a species and the database that its probe sets follow.
_BRAINARRAY_SUFFIX = re.compile(
    r"[_.-]?(hs|mm|rn)[_.-]?(entrezg|ens[egt]|refseq|ug|vega[egt]|gencode[egt])([_.-][0-9.]+)?$",
    re.IGNORECASE,
)


def same_chip(first: str, second: str) -> bool:
    """Whether two whole names are equal but for case and punctuation."""
    return _plain(first) == _plain(second)


def known_chip(name: str) -> Chip | None:
    return next((chip for chip in KNOWN_CHIPS if same_chip(chip.name, name)), None)


def platform_chip(platform: str) -> Chip | None:
    return {chip.platform: chip for chip in KNOWN_CHIPS if chip.platform}.get(platform.upper())


def chip_in_label(label: str) -> str:
    """The chip that a layout's own name points to: `hgu133ahsentrezg` gives `HG-U133A`."""
    name = _BRAINARRAY_SUFFIX.sub("", label)
    known = known_chip(name)
    return known.name if known else name


def _plain(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name.lower())
