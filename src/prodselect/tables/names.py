"""Sample names as files, R and spreadsheets leave them, and matching them across tables."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass

_ARRAY_FILE = re.compile(r"(?:.*[/\\])?(.+?)\.(?:cel|chp)(?:\.(?:gz|bz2|xz|zip))?", re.IGNORECASE)
_NOT_IN_R_NAMES = re.compile(r"[^\w.]")
_R_PREFIX = re.compile(r"^x(?=[\d._])")
_ACCESSION = re.compile(r"gsm\d+(?![^\W_])")


@dataclass(frozen=True)
class SampleMatch:
    """Samples paired with a sheet's rows. `mapping` leads from the data's id to the sheet's."""

    mapping: dict[str, str]
    unmatched_data: list[str]
    unmatched_sheet: list[str]


def clean_sample_name(name: str) -> str:
    """Drop stray spaces and, from the name of an array's file, its folder and `.CEL.gz`."""
    name = unicodedata.normalize("NFC", name).strip()
    file = _ARRAY_FILE.fullmatch(name)
    return file[1].strip() if file else name


def comparable_name(name: str) -> str:
    """A spelling that letter case and R's `make.names` do not change."""
    return _R_PREFIX.sub("", _NOT_IN_R_NAMES.sub(".", clean_sample_name(name).casefold()))


def match_samples(data_ids: Iterable[str], sheet_ids: Iterable[str]) -> SampleMatch:
    """Pair ids by ever looser spellings, wherever a spelling fits just one id on each side."""
    data, sheet = list(dict.fromkeys(data_ids)), list(dict.fromkeys(sheet_ids))
    spellings: list[Callable[[str], str]] = [
        str,
        clean_sample_name,
        lambda name: clean_sample_name(name).casefold(),
        comparable_name,
        _bare_id,
    ]
    pairs: dict[str, str] = {}
    taken: set[str] = set()
    for spelling in spellings:
        in_sheet = _unambiguous(sheet, spelling)
        for key, name in _unambiguous(data, spelling).items():
            if name not in pairs and key in in_sheet and in_sheet[key] not in taken:
                pairs[name] = in_sheet[key]
                taken.add(in_sheet[key])
    return SampleMatch(
        {name: pairs[name] for name in data if name in pairs},
        [name for name in data if name not in pairs],
        [name for name in sheet if name not in taken],
    )


def _bare_id(name: str) -> str:
    """Shorten GSM123_tumour to GSM123, and 007 to 7 as a spreadsheet would."""
    key = comparable_name(name)
    accession = _ACCESSION.match(key)
    if accession:
        return accession[0]
    return (key.lstrip("0") or "0") if key.isdecimal() else key


def _unambiguous(names: list[str], spelling: Callable[[str], str]) -> dict[str, str]:
    groups = defaultdict(list)
    for name in names:
        groups[spelling(name)].append(name)
    return {key: group[0] for key, group in groups.items() if len(group) == 1}
