"""Facts about the finished cohort, for messages and the report."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

from prodselect.storage.json_files import read_json, write_json

_FILE, _LOST = "summary.json", "lost.json"


@dataclass(frozen=True)
class CohortSummary:
    n_samples: int
    probe_sets: int
    quantile_normalized: bool
    percentiles: list[list[float]]  # each member's PERCENTILES, before quantile normalization
    metadata: str  # the fields and values that exist

    def save(self, folder: str | Path) -> None:
        write_json(Path(folder, _FILE), self)

    @classmethod
    def load(cls, folder: str | Path) -> Self:
        return read_json(Path(folder, _FILE), cls)


@dataclass(frozen=True)
class LostValues:
    """What the cohort's matrix no longer shows, by the name of a row."""

    filtered: dict[str, str]  # for a dropped row, the filter and how to overrule it
    gaps: dict[str, list[str]]  # for a kept row, the samples in which it was filled in

    def save(self, folder: str | Path) -> None:
        write_json(Path(folder, _LOST), self)

    @classmethod
    def load(cls, folder: str | Path) -> Self:
        return read_json(Path(folder, _LOST), cls)
