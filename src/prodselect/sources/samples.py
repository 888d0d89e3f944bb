"""The record that follows each sample from its dataset to `samples.tsv`."""

import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import StrEnum, auto
from pathlib import Path

from prodselect.sources.drop_reasons import DropReason
from prodselect.storage.json_files import from_json, to_json

RESERVED_FIELDS = ("sample", "dataset", "included", "reason", "gnuse")
_FILE = "samples.jsonl"


class ValueKind(StrEnum):
    RAW_ARRAYS = auto()  # CEL files, which the workflow normalizes
    DEPOSITED = auto()  # values that someone else has processed, stored as log2
    STANDARDIZED = auto()  # processed values whose rows were each put on one scale, as z-scores
    COUNTS = auto()  # sequenced reads, or estimates of them
    TPM = auto()  # sequencing values that are already corrected for depth: also FPKM and CPM


@dataclass(slots=True)
class CelFile:
    """A sample's array: where it is, and what has been learnt about it."""

    sample: str
    key: str  # its name in the store: the accession if it is on GEO, else the file's SHA-256
    geo_name: str = ""  # the file's name on GEO; empty for the user's own file
    path: str = ""  # on this machine; empty until it is downloaded
    member: str = ""  # its name in the archive, if `path` is one
    is_disposable: bool = False  # true only for a copy that the download step has in the cache
    address: str = ""  # where it was downloaded from
    sha256: str = ""
    gnuse: float | None = None
    failure: DropReason | None = None  # if downloading or reading it ended in an error


@dataclass(slots=True)
class Sample:
    name: str
    dataset: str
    fields: dict[str, str] = field(default_factory=dict)
    dropped: DropReason | None = None  # None while the sample is in
    kind: ValueKind = ValueKind.DEPOSITED
    array: CelFile | None = None
    # Its values, once it has any, are this column of this matrix: for an array, the path of a
    # file in the cache, and otherwise DATASET/NAME, for one of its dataset's matrices.
    matrix: str = ""
    column: str = ""
    missing_share: float = 0.0

    @property
    def gnuse(self) -> float | None:
        return self.array.gnuse if self.array else None

    def value(self, name: str) -> str:
        """A metadata field, the sample's name or its dataset; empty if it has no such field."""
        if name in ("sample", "dataset"):
            return self.name if name == "sample" else self.dataset
        return self.fields.get(name, "")


def field_name(name: str) -> str:
    """`name` in lower case, and clear of the columns that `samples.tsv` fills itself."""
    name = name.strip().lower()
    return f"metadata_{name}" if name in RESERVED_FIELDS else name


def members_of(samples: Iterable[Sample]) -> list[Sample]:
    """The samples that are in, in the order of the cohort's columns."""
    return [sample for sample in samples if not sample.dropped]


def write_samples(folder: str | Path, samples: Iterable[Sample]) -> None:
    Path(folder).mkdir(parents=True, exist_ok=True)
    with Path(folder, _FILE).open("w", encoding="utf-8") as stream:
        for sample in samples:
            print(to_json(sample), file=stream)


def read_samples(folder: str | Path) -> Iterator[Sample]:
    with Path(folder, _FILE).open(encoding="utf-8") as stream:
        for line in stream:
            sample = from_json(line, Sample)
            # Most metadata repeats across a series, so one copy serves all its samples.
            sample.fields = {sys.intern(k): sys.intern(v) for k, v in sample.fields.items()}
            yield sample


@dataclass(frozen=True)
class StoredSamples:
    """They are read anew for each loop, and so take no memory in a step that needs none."""

    folder: str | Path

    def __iter__(self) -> Iterator[Sample]:
        return read_samples(self.folder)
