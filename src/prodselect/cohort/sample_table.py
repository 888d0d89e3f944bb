"""The samples and their metadata as users see them: in `samples.tsv`, and in messages."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from prodselect.errors import listed
from prodselect.sources.samples import Sample
from prodselect.tsv import write_tsv


def write_sample_table(path: Path, samples: Sequence[Sample]) -> None:
    names = list(dict.fromkeys(name for sample in samples for name in sample.fields))
    quality = ["gnuse"] if any(sample.gnuse is not None for sample in samples) else []
    rows = (
        [
            *(sample.name, sample.dataset, not sample.dropped),
            sample.dropped or "meets the cohort's rules",
            *map(sample.fields.get, names),
            *(sample.gnuse for _ in quality),
        ]
        for sample in samples
    )
    write_tsv(path, ["sample", "dataset", "included", "reason", *names, *quality], rows)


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
