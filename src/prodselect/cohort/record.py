"""All of a finished cohort but its matrix, which may be too large to load."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

from prodselect.cohort.design import Design
from prodselect.cohort.gene_index import GeneIndex
from prodselect.cohort.summary import CohortSummary
from prodselect.sources.samples import Sample, read_samples, write_samples
from prodselect.storage.json_files import read_json, write_json
from prodselect.storage.notes import Notes

_NAMES = "name.json"


@dataclass(frozen=True, eq=False)
class CohortRecord:
    """`Cohort` documents the fields."""

    name: str
    label: str
    filters: str
    index: GeneIndex
    samples: list[Sample]
    design: Design
    summary: CohortSummary
    notes: Notes

    def save(self, folder: str | Path) -> None:
        write_json(Path(folder, _NAMES), (self.name, self.label, self.filters))
        write_samples(folder, self.samples)
        for record in self.index, self.design, self.summary, self.notes:
            record.save(folder)

    @classmethod
    def load(cls, folder: str | Path) -> Self:
        return cls(
            *read_json(Path(folder, _NAMES), tuple[str, str, str]),
            GeneIndex.load(folder),
            list(read_samples(folder)),
            Design.load(folder),
            CohortSummary.load(folder),
            Notes.load([folder]),
        )
