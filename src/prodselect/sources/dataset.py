"""What a source yields for one entry of the config's `datasets`."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Self

from prodselect.sources.incomplete import INCOMPLETE, mark_incomplete
from prodselect.sources.samples import Sample, StoredSamples, write_samples
from prodselect.storage.json_files import read_json, write_json
from prodselect.storage.notes import Notes

if TYPE_CHECKING:
    from prodselect.storage.matrix_store import MatrixStore

_ROW_LABELS = "row_labels.json"


@dataclass(frozen=True)
class Dataset:
    """`samples` may be a generator, which may add to `notes` and `matrices` until it ends."""

    samples: Iterable[Sample]
    notes: Notes
    matrices: "MatrixStore"
    # What a table says about its rows besides their names.
    symbols: Mapping[str, str] = field(default_factory=dict)
    gene_ids: Mapping[str, str] = field(default_factory=dict)
    is_incomplete: bool = False  # it lacks something that the server refused

    def save(self, folder: str | Path) -> None:
        """`folder` is the one that its `matrices` are written to."""
        write_samples(folder, self.samples)
        self.notes.save(folder)
        if self.symbols or self.gene_ids:
            write_json(Path(folder, _ROW_LABELS), (self.symbols, self.gene_ids))
        if self.is_incomplete:
            mark_incomplete(folder)

    @classmethod
    def load(cls, folder: str | Path) -> Self:
        from prodselect.storage.matrix_store import MatrixStore

        path, kind = Path(folder, _ROW_LABELS), tuple[dict[str, str], dict[str, str]]
        symbols, gene_ids = read_json(path, kind) if path.exists() else ({}, {})
        notes, is_incomplete = Notes.load([folder]), Path(folder, INCOMPLETE).exists()
        return cls(
            StoredSamples(folder), notes, MatrixStore(folder), symbols, gene_ids, is_incomplete
        )


Datasets = Mapping[str, Dataset]  # by name, in the config's order


def load_datasets(folders: Iterable[str | Path]) -> Datasets:
    """Each folder is named after its dataset."""
    return {Path(folder).name: Dataset.load(folder) for folder in folders}
