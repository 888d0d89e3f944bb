"""Facts about the finished cohort, for messages and the report."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self


@dataclass(frozen=True)
class CohortSummary:
    n_samples: int
    probe_sets: int
    too_incomplete: list[str]  # rows dropped for their missing values
    quantile_normalized: bool
    percentiles: list[list[float]]  # each member's PERCENTILES, before quantile normalization
    metadata: str  # the fields and values that exist

    def save(self, path: Path) -> None:
        path.write_text(json.dumps(asdict(self)), encoding="utf-8")

    @classmethod
    def load(cls, path: str | Path) -> Self:
        return cls(**json.loads(Path(path).read_bytes()))
