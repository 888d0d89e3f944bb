"""Facts about the finished cohort, for messages and the report."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

from prodselect.json_files import read_json, write_json

_FILE = "summary.json"


@dataclass(frozen=True)
class CohortSummary:
    n_samples: int
    probe_sets: int
    too_incomplete: list[str]  # rows dropped for their missing values
    quantile_normalized: bool
    percentiles: list[list[float]]  # each member's PERCENTILES, before quantile normalization
    metadata: str  # the fields and values that exist

    def save(self, folder: str | Path) -> None:
        write_json(Path(folder, _FILE), self)

    @classmethod
    def load(cls, folder: str | Path) -> Self:
        return read_json(Path(folder, _FILE), cls)
