"""The samples and their metadata as users see them: in `samples.tsv`, and in messages."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from prodselect.core.errors import listed
from prodselect.fields.field import Field, read_field
from prodselect.sources.samples import Sample, members_of
from prodselect.storage.tsv import write_tsv

OTHER_FIELDS = "other_metadata"
RARE_SHARE, MOST_RARE_COLUMNS = 0.05, 500


def write_sample_table(path: Path, samples: Sequence[Sample]) -> None:
    """Give each field a column, unless very many are rare: those then share one, as JSON."""
    names = list(dict.fromkeys(name for sample in samples for name in sample.fields))
    common = _common_fields(samples) | _common_fields(members_of(samples))
    # With a column for every series' own fields, the table would grow as the square of the series.
    is_folded = len(names) - len(common) > MOST_RARE_COLUMNS
    if is_folded:
        common.discard(OTHER_FIELDS)
        names = [name for name in names if name in common]
    others = [OTHER_FIELDS] if is_folded else []
    quality = ["gnuse"] if any(sample.gnuse is not None for sample in samples) else []
    rows = (
        [
            *(sample.name, sample.dataset, not sample.dropped),
            sample.dropped or "meets the cohort's rules",
            *map(sample.fields.get, names),
            *(_other_fields(sample, common) for _ in others),
            *(sample.gnuse for _ in quality),
        ]
        for sample in samples
    )
    write_tsv(path, ["sample", "dataset", "included", "reason", *names, *others, *quality], rows)


def _common_fields(samples: Sequence[Sample]) -> set[str]:
    counts = Counter(name for sample in samples for name in sample.fields)
    return {name for name, count in counts.items() if count >= RARE_SHARE * len(samples)}


def _other_fields(sample: Sample, common: set[str]) -> str:
    others = {name: value for name, value in sample.fields.items() if name not in common}
    return json.dumps(others, ensure_ascii=False)


def fields_of(samples: Sequence[Sample]) -> list[Field]:
    names = dict.fromkeys(name for sample in samples for name in sample.fields)
    return [read_field(name, [sample.value(name) for sample in samples]) for name in names]


def describe_metadata(samples: Sequence[Sample], first: Iterable[str] = ()) -> str:
    """The fields and values that exist, for a user whose rules matched too little."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for sample in samples:
        for name, value in sample.fields.items():
            counts[name][value[:60]] += 1
    if not counts:
        return "The samples have no metadata; a sample_sheet or a dataset's metadata gives some."
    names = list(dict.fromkeys([*(name for name in first if name in counts), *counts]))
    lines = [
        f"  {name}: {listed([f'{value} ({n})' for value, n in counts[name].most_common()], 8)}"
        for name in names[:25]
    ]
    more = [f"  other fields: {listed(names[25:], 40)}"] if names[25:] else []
    return "\n".join(["These metadata values exist:", *lines, *more])
