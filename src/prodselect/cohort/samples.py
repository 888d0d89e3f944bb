"""The record that follows each sample from its dataset to `samples.tsv`."""

import json
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from prodselect.errors import listed
from prodselect.tsv import write_tsv

RESERVED_FIELDS = ("sample", "dataset", "included", "reason", "gnuse")


@dataclass(slots=True)
class Sample:
    name: str
    dataset: str
    fields: dict[str, str] = field(default_factory=dict)
    dropped: str = ""  # why; empty while the sample is in
    # Its array, if it is normalized here: a file name on GEO, or a local path and a tar member.
    cel: str = ""
    member: str = ""
    array_key: str = ""  # the accession of an array on GEO, the sha256 of a local one
    # Its values, once it has any: a column of a matrix file.
    matrix: str = ""
    column: str = ""
    sha256: str = ""
    address: str = ""
    gnuse: float | None = None
    missing_share: float = 0.0

    def value(self, name: str) -> str:
        """A metadata field, the sample's name or its dataset; empty if it has no such field."""
        if name in ("sample", "dataset"):
            return self.name if name == "sample" else self.dataset
        return self.fields.get(name, "")


def field_name(name: str) -> str:
    """Lower case, and clear of the columns that `samples.tsv` fills itself."""
    name = name.strip().lower()
    return f"metadata_{name}" if name in RESERVED_FIELDS else name


def write_samples(path: Path, samples: Iterable[Sample]) -> None:
    with path.open("w", encoding="utf-8") as stream:
        for sample in samples:
            print(json.dumps({key: getattr(sample, key) for key in sample.__slots__}), file=stream)


def read_samples(path: str | Path) -> Iterator[Sample]:
    with Path(path).open(encoding="utf-8") as stream:
        for line in stream:
            sample = Sample(**json.loads(line))
            # Most metadata repeats across a series, so one copy serves all its samples.
            sample.fields = {sys.intern(k): sys.intern(v) for k, v in sample.fields.items()}
            yield sample


def members_of(samples: Iterable[Sample]) -> list[Sample]:
    """The samples that are in, in the order of the cohort's columns."""
    return [sample for sample in samples if not sample.dropped]


def write_sample_table(path: Path, samples: Sequence[Sample]) -> None:
    names = list(dict.fromkeys(name for sample in samples for name in sample.fields))
    quality = ["gnuse"] if any(sample.gnuse is not None for sample in samples) else []
    rows = (
        [
            *(
                sample.name,
                sample.dataset,
                not sample.dropped,
                sample.dropped or "meets the cohort's rules",
            ),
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
