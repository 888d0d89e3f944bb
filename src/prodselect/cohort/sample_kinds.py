"""Tumours beside normal tissue: any two genes that differ between them would seem linked."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

from prodselect.core.wording import listing
from prodselect.sources.samples import Sample
from prodselect.storage.notes import Notes
from prodselect.tables.vocabulary import without_missing

KIND_FIELD = "sample_kind"
TUMOUR, NORMAL, OTHER = "tumour", "normal", "other"
_BARCODE = re.compile(
    r"(?:TCGA[-._]\w\w[-._]\w{4}|TARGET[-._]\d\d[-._]\w{6})[-._](\d\d)(?!\d)", re.I
)
_CODES = {
    **dict.fromkeys((1, 3, 5, 8, 9), TUMOUR),
    **dict.fromkeys((2, 4, 40), "recurrence"),
    **dict.fromkeys((6, 7), "metastasis"),
    **dict.fromkeys(range(10, 20), NORMAL),
}
# Normal-like is a subtype of tumour.
_NORMAL = re.compile(
    r"(?<![a-z])((?<!with matched )normal(?![a-z]|.*(like|subtype|weight|karyo))|healthy|adjacent"
    r"|adj(?![a-z]|.*(chemo|therap))|(non?|para|peri)[\W_]?(tumou?r|cancer|malignant|neoplastic))",
    re.IGNORECASE,
)
_TUMOUR = re.compile(
    r"tumou?r(?!.?necrosis.?factor)|cancer|(?<!str)(?<!th)omas?(?![a-z])|leuka?em|malignan|metasta"
    r"|neoplas",
    re.IGNORECASE,
)
_MAYBE_NORMAL = re.compile(r"(?<![a-z])(control|benign|uninvolved|nat)(?![a-z])", re.IGNORECASE)
_LETTERS = re.compile(r"(?<![A-Za-z])(?:(T|TP)|N|NT)(?![A-Za-z])", re.IGNORECASE)
_LETTER_PAIRS = {"T", "N"}, {"TP", "NT"}
_WORD_BREAK = re.compile("(?<=[a-z]{2})(?=[A-Z])")
_ABOUT_TISSUE = re.compile(r"tissue|source|histol|diagnos|disease.?stat|specimen|^sample(.?type)?$")
_ABOUT_GROUPS = re.compile(r"(sample.?)?(group|condition|type|class)")
_ABOUT_OTHER_THINGS = re.compile(r"death|cause|vital|outcome|history|subtype|pam50")
_SUBTYPE = re.compile(r"basal|lum(inal|\W?[ab]\b)", re.IGNORECASE)
_LEAST_SHARE = 0.9


def mark_kinds(samples: Sequence[Sample]) -> None:
    """Give the samples a field for their kind, if they are of several and have no such field."""
    series = defaultdict(list)
    for sample in samples:
        series[sample.dataset, sample.fields.get("series_id")].append(sample)
    found = [
        (sample, kind)
        for group in series.values()
        for sample, kind in zip(group, _kinds(group), strict=False)
        if kind and KIND_FIELD not in sample.fields
    ]
    if len({kind for _, kind in found}) > 1:
        for sample, kind in found:
            sample.fields[KIND_FIELD] = kind


def _kinds(samples: Sequence[Sample]) -> list[str]:
    """By barcodes, or else by the first field or the names, if nearly all say which is which."""
    coded = [_of_barcode(sample.name) for sample in samples]
    if len(set(coded) - {""}) > 1:
        return coded
    names = (*dict.fromkeys(name for sample in samples for name in sample.fields), "sample")
    fields = {name: without_missing([sample.value(name) for sample in samples]) for name in names}
    return next(filter(None, _readings(fields)), coded)


def _readings(fields: Mapping[str, list[str]]) -> Iterator[list[str]]:
    """The surest come first. One that does not tell the kinds apart is empty."""

    def if_telling(kinds: list[str]) -> list[str]:
        is_full = sum(map(bool, kinds)) >= _LEAST_SHARE * len(kinds)
        return kinds if is_full and {TUMOUR, NORMAL} <= set(kinds) else []

    fields = {name: cells for name, cells in fields.items() if not _ABOUT_OTHER_THINGS.search(name)}
    worded = {name: list(map(_of_words, cells)) for name, cells in fields.items()}
    yield from map(if_telling, worded.values())
    has_tumours = any(TUMOUR in found for found in worded.values())
    for name in (*filter(_ABOUT_TISSUE.search, fields), *filter(_ABOUT_GROUPS.fullmatch, fields)):
        pairs = list(zip(worded[name], fields[name], strict=True))
        yield if_telling(
            [kind or NORMAL * bool(_MAYBE_NORMAL.search(cell)) for kind, cell in pairs]
        )
        # Among groups, T and NT may mean treated or not, and T0 a time.
        if _ABOUT_TISSUE.search(name) or {*map(str.upper, fields[name])} - {""} in _LETTER_PAIRS:
            yield if_telling(list(map(_of_letters, fields[name])))
        # Beside normal tissue, the rest may go by any name, such as IDC or LUAD.
        rest = TUMOUR if has_tumours and _ABOUT_TISSUE.search(name) else OTHER
        kinds = [kind or rest * bool(cell) for kind, cell in pairs]
        if {NORMAL, rest} <= set(kinds):
            yield [] if any(map(_SUBTYPE.search, set(fields[name]))) else kinds


def _of_letters(text: str) -> str:
    found = _LETTERS.findall(text)
    return "" if len(found) != 1 else TUMOUR if found[0] else NORMAL


def _of_barcode(name: str) -> str:
    if name.upper().startswith("GTEX"):
        return NORMAL
    found = _BARCODE.search(name)
    return _CODES.get(int(found[1]), OTHER) if found else ""


@lru_cache(10_000)
def _of_words(text: str) -> str:
    if len(text) > 200:  # a protocol, which speaks of every kind
        return ""
    text = _WORD_BREAK.sub(" ", text)
    return NORMAL if _NORMAL.search(text) else TUMOUR if _TUMOUR.search(text) else ""


def has_several_kinds(members: Sequence[Sample], notes: Notes) -> bool:
    counts = Counter(filter(None, (sample.value(KIND_FIELD) for sample in members)))
    if len(counts) < 2 or counts.keys() == {TUMOUR, OTHER}:
        return False
    kinds = "the samples are " + listing(f"{n:,} {kind}" for kind, n in counts.most_common())
    # Where nothing speaks of tumours, the difference may be what the study is about.
    if counts.keys() == {NORMAL, OTHER}:
        reason = f"{kinds}; to allow for that, add {KIND_FIELD} to the covariates"
        notes.warn("Kinds of sample", "may link genes that differ only by kind", reason)
        return False
    notes.warn(
        "Kinds of sample",
        f"added {KIND_FIELD} to the covariates",
        f"{kinds}; to keep one kind, set cohort.include.{KIND_FIELD}",
        f"metadata.{KIND_FIELD}",
    )
    return True
