"""What each step of a cohort hands to later ones. In the workflow, each is a job's folder."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from prodselect.cohort.annotation import RowGenes
from prodselect.cohort.gene_index import GeneIndex
from prodselect.cohort.review import History
from prodselect.cohort.summary import CohortSummary, LostValues
from prodselect.sources.incomplete import INCOMPLETE, mark_incomplete
from prodselect.sources.samples import CelFile, Sample, StoredSamples, write_samples
from prodselect.storage.json_files import read_json, write_json
from prodselect.storage.notes import Notes

_HISTORY, _ROW_GENES = "history.json", "rows.json"


@dataclass(frozen=True)
class ArrayRequest:
    """A round of the review that needs more arrays to be normalized."""

    history: History
    shards: Sequence[list[CelFile]]

    def save(self, folder: str | Path) -> None:
        write_json(Path(folder, _HISTORY), self.history)
        for number, shard in enumerate(self.shards):
            write_json(Path(folder, "shards", f"{number:04}.json"), shard)

    @classmethod
    def load(cls, folder: str | Path, shards: Iterable[str | Path]) -> Self:
        """`shards` are the files of its arrays, as they came back from normalization."""
        history = read_json(Path(folder, _HISTORY), History)
        return cls(history, [read_json(path, list[CelFile]) for path in shards])


@dataclass(frozen=True)
class Membership:
    """The review's last round: all samples, each with its reason if it is out."""

    samples: Iterable[Sample]
    notes: Notes
    is_incomplete: bool  # it lacks arrays that the server refused

    def save(self, folder: str | Path) -> None:
        write_samples(folder, self.samples)
        self.notes.save(folder)
        if self.is_incomplete:
            mark_incomplete(folder)

    @classmethod
    def load(cls, folder: str | Path) -> Self:
        return cls(StoredSamples(folder), Notes.load([folder]), Path(folder, INCOMPLETE).exists())


@dataclass(frozen=True)
class Annotation:
    genes: RowGenes
    notes: Notes

    def save(self, folder: str | Path) -> None:
        write_json(Path(folder, _ROW_GENES), self.genes)
        self.notes.save(folder)

    @classmethod
    def load(cls, folder: str | Path) -> Self:
        return cls(read_json(Path(folder, _ROW_GENES), RowGenes), Notes.load([folder]))


@dataclass(frozen=True)
class Assembly:
    """It goes with the matrix of probe sets."""

    samples: Iterable[Sample]
    summary: CohortSummary
    lost: LostValues
    notes: Notes

    def save(self, folder: str | Path) -> None:
        write_samples(folder, self.samples)
        for record in self.summary, self.lost, self.notes:
            record.save(folder)

    @classmethod
    def load(cls, folder: str | Path) -> Self:
        summary, lost = CohortSummary.load(folder), LostValues.load(folder)
        return cls(StoredSamples(folder), summary, lost, Notes.load([folder]))


@dataclass(frozen=True)
class Genes:
    """It goes with the matrix of genes, and has the notes of all steps so far."""

    index: GeneIndex
    notes: Notes

    def save(self, folder: str | Path) -> None:
        self.index.save(folder)
        self.notes.save(folder)

    @classmethod
    def load(cls, folder: str | Path) -> Self:
        return cls(GeneIndex.load(folder), Notes.load([folder]))
