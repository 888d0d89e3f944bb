"""Tumours beside normal tissue: any two genes that differ between them would seem linked."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache

from prodselect.core.wording import listing
from prodselect.sources.samples import Sample
from prodselect.storage.notes import Notes

KIND_FIELD = "sample_kind"
TUMOUR, NORMAL = "tumour", "normal"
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
    r"(?<![a-z])(normal(?![a-z]|.*(like|subtype))|healthy|adjacent|adj(?![a-z])"
    r"|(non|para|peri)[\W_]?(tumou?r|cancer|malignant|neoplastic))",
    re.IGNORECASE,
)
_TUMOUR = re.compile(r"tumou?r|cancer|carcinoma|sarcoma|malignan|metasta|neoplas", re.IGNORECASE)
_LETTER = re.compile(r"(?:.*\d[._ -]?([TN])|([TN])[._-]?\d+)")
_LEAST_SHARE = 0.9


def mark_kinds(samples: Sequence[Sample]) -> None:
    """Give the samples a field for their kind, if they are of several and have no such field."""
    series = defaultdict(list)
    for sample in samples:
        series[sample.dataset, sample.fields.get("series_id")].append(sample)
    found = [
        (sample, kind)
        for own in series.values()
        for sample, kind in zip(own, _kinds(own), strict=False)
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
    for kinds in _readings(samples):
        if {TUMOUR, NORMAL} <= set(kinds) and sum(map(bool, kinds)) >= _LEAST_SHARE * len(kinds):
            return kinds
    return coded


def _readings(samples: Sequence[Sample]) -> Iterator[list[str]]:
    for field in (*dict.fromkeys(name for own in samples for name in own.fields), "sample"):
        yield [_of_words(sample.value(field)) for sample in samples]
    letters = (_LETTER.fullmatch(sample.name) for sample in samples)
    yield [{"T": TUMOUR, "N": NORMAL}[own[1] or own[2]] if own else "" for own in letters]


def _of_barcode(name: str) -> str:
    if name.upper().startswith("GTEX"):
        return NORMAL
    found = _BARCODE.match(name)
    return _CODES.get(int(found[1]), "other") if found else ""


@lru_cache(10_000)
def _of_words(text: str) -> str:
    if len(text) > 200:  # a protocol, which speaks of every kind
        return ""
    return NORMAL if _NORMAL.search(text) else TUMOUR if _TUMOUR.search(text) else ""


def has_several_kinds(members: Sequence[Sample], notes: Notes) -> bool:
    counts = Counter(filter(None, (sample.value(KIND_FIELD) for sample in members)))
    if len(counts) > 1:
        kinds = listing(f"{count:,} {kind}" for kind, count in counts.most_common())
        notes.warn(
            "Kinds of sample",
            f"added {KIND_FIELD} to the covariates",
            f"the samples are {kinds}; to keep one kind, set cohort.include.{KIND_FIELD}",
            f"metadata.{KIND_FIELD}",
        )
    return len(counts) > 1
