"""Sample names as files, R and spreadsheets leave them, and matching them across tables."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from os.path import commonprefix

from prodselect.tables.headings import Headings

_ARRAY_FILE = re.compile(r"(?:.*[/\\])?(.+?)\.(?:cel|chp)(?:\.(?:gz|bz2|xz|zip))?", re.IGNORECASE)
_NOT_IN_R_NAMES = re.compile(r"[^\w.]")
_R_PREFIX = re.compile(r"^x(?=[\d._])")
_BARCODE = re.compile(r"(tcga|target|gtex)[._]")
_FILE = re.compile(r"\.(bam|sam|cram|f(ast)?q|txt|tsv|tab|sf|rcc|idat)(\.gz)?$", re.IGNORECASE)
_ADDED = re.compile(
    r"(?<=.)[._ -](bam|sam|cram|gz|txt|tsv|csv|tab|sf|h5|rcc|idat|f(ast)?q|r[12](_001)?|out|sorted"
    r"|sortedbycoord|aligned|dedup|markdup|trimmed|quant|abundance|genes|results|htseq|star"
    r"|readspergene|raw|counts?|tpm|[fr]pkm|cpm|avg_signal)$|(?<=.)Aligned$",
    re.IGNORECASE,
)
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
    file = "." in name and _ARRAY_FILE.fullmatch(name)
    return file[1].strip() if file else name


@lru_cache(1 << 17)  # the tables of a study have the same rows
def comparable_name(name: str) -> str:
    """A spelling that letter case and R's `make.names` do not change."""
    key = _NOT_IN_R_NAMES.sub(".", clean_sample_name(name).casefold())
    return _R_PREFIX.sub("", key) if key.startswith("x") else key


def match_samples(data_ids: Iterable[str], sheet_ids: Iterable[str]) -> SampleMatch:
    """Pair ids by ever looser spellings, wherever a spelling fits just one id on each side."""
    data, sheet = list(dict.fromkeys(data_ids)), list(dict.fromkeys(sheet_ids))
    spellings: list[Callable[[str], str]] = [
        str,
        clean_sample_name,
        lambda name: clean_sample_name(name).casefold(),
        comparable_name,
        _bare_id,
        _without_vial,
    ]
    pairs: dict[str, str] = {}
    taken: set[str] = set()
    for spelling in spellings:
        in_sheet = _unambiguous(sheet, spelling)
        for key, name in _unambiguous(data, spelling).items():
            is_open = name not in pairs and key in in_sheet and in_sheet[key] not in taken
            if is_open and not _differ_in_sign(name, in_sheet[key]):
                pairs[name] = in_sheet[key]
                taken.add(in_sheet[key])
    open_data = [name for name in data if name not in pairs]
    open_sheet = [name for name in sheet if name not in taken]
    pairs |= _within_paths(open_data, open_sheet, sheet)
    by_patient = match_patients(open_sheet, open_data, any_id=False)
    claims = Counter(by_patient.values())
    only_samples = {row: name for row, name in by_patient.items() if claims[name] == 1}
    for row, name in (_within_paths(open_sheet, open_data, data) | only_samples).items():
        if row not in pairs.values():
            pairs.setdefault(name, row)
    taken = set(pairs.values())
    return SampleMatch(
        {name: pairs[name] for name in data if name in pairs},
        [name for name in data if name not in pairs],
        [name for name in sheet if name not in taken],
    )


def match_without_shared_words(data_ids: list[str], sheet_ids: list[str]) -> dict[str, str]:
    """Pair `S1 Ct` with `S1`, if all of several names start or end with the same words."""
    # What TCGA's barcodes share at the end is their kind of sample, such as tumour or normal.
    if len(data_ids) < 2 or all(comparable_name(name).startswith("tcga.") for name in data_ids):
        return {}
    start = commonprefix(data_ids)  # noqa: RUF071
    end = commonprefix([name[::-1] for name in data_ids])  # noqa: RUF071
    heads, tails = ([0, *(cut.end() for cut in re.finditer(r"[\W_]", s))] for s in (start, end))
    best: dict[str, str] = {}
    for head, tail in product(heads, tails):
        names = {name[head : len(name) - tail]: name for name in data_ids}
        # The 1 of Mouse_1 would match any numbering of the rows.
        is_measure = Headings(f"{start[:head]} {end[:tail][::-1]}").names_measure
        if is_measure or not all(map(str.isdecimal, names)):
            pairs = match_samples(names, sheet_ids).mapping
            best = max(best, {names[short]: row for short, row in pairs.items()}, key=len)
    return best


def match_patients(
    data_ids: Iterable[str], sheet_ids: Iterable[str], any_id: bool
) -> dict[str, str]:
    """For each sample, the longest id that its name starts with, up to a separator.

    Several samples may get one id. Unless the sheet is known to list patients (`any_id`), only
    barcodes such as TCGA's count.
    """
    in_sheet, pairs = _unambiguous(list(sheet_ids), comparable_name), {}
    for name in data_ids:
        key = comparable_name(name)
        if any_id or _BARCODE.match(key):
            starts = (key[: found.start()] for found in re.finditer("[._]", key))
            rows = [in_sheet[start] for start in starts if start in in_sheet]
            if rows := [row for row in rows if not _differ_in_sign(name[: len(row)], row)]:
                pairs[name] = rows[-1]
    return pairs


def _differ_in_sign(first: str, second: str) -> bool:
    """CD4+ is not CD4-, though R would write both as CD4 and a point."""
    if _ACCESSION.match(first.casefold()):
        return False
    ends = (reversed(clean_sample_name(name)) for name in (first, second))
    return any("+" in pair and set(pair) - {"+", "."} for pair in zip(*ends, strict=False))


def _within_paths(paths: list[str], free: list[str], names: list[str]) -> dict[str, str]:
    """Pair each of `paths` with the one of `names` that it holds, if no other path holds it."""
    known, found = _unambiguous(names, comparable_name), {}
    endings = Counter(ending for path in paths for _, ending in _file_stems(path))
    for path in paths:
        stems = [stem for stem, ending in _file_stems(path) if 2 * endings[ending] > len(paths)]
        stem = [stem for stem in stems if comparable_name(stem) in known][-1:]
        inner = {
            (piece, known.get(comparable_name(piece))) for piece in (*_inner_names(path), *stem)
        }
        held = {name for piece, name in inner if name and not _differ_in_sign(piece, name)}
        if len(held) == 1:
            found[path] = held.pop()
    claims, is_free = Counter(found.values()), set(free)
    return {path: name for path, name in found.items() if claims[name] == 1 and name in is_free}


def _inner_names(path: str) -> Iterator[str]:
    """Each folder's and the file's name, as the endings that programs add are taken off in turn."""
    *folders, file = re.split(r"[/\\]", path)
    pieces = [*(folder for folder in folders if not folder.isdecimal()), file]
    if not folders and path.lower().endswith(".bam"):  # R turns a path's slashes into points
        pieces += [path[found.end() :] for found in re.finditer(r"\.(?!\d+\.)", path)]
    for piece in pieces:
        yield piece
        while (shorter := _ADDED.sub("", piece)) != piece:
            yield (piece := shorter)


def without_endings(name: str) -> str:
    """S1 for S1.sorted.counts.txt."""
    while (shorter := _ADDED.sub("", name)) != name:
        name = shorter
    return name


def _file_stems(path: str) -> Iterator[tuple[str, str]]:
    """Each way to cut a file's name at a separator, with the digits of its ending blanked out."""
    file = re.split(r"[/\\]", path)[-1]
    for found in re.finditer("[._]", file) if _FILE.search(file) else ():
        yield file[: found.start()], re.sub(r"\d+", "0", file[found.start() :])


def _without_vial(name: str) -> str:
    """TCGA-A1-0001-01A-11R is the sample TCGA-A1-0001-01."""
    key = comparable_name(name)
    return key[:15] if key.startswith("tcga.") else key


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
