"""The user's own CEL files, in a folder or a tar archive."""

import hashlib
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from prodselect.config.settings import CohortSettings, DatasetSettings
from prodselect.core.errors import InputError
from prodselect.sources.dataset import Dataset
from prodselect.sources.drop_reasons import DropReason
from prodselect.sources.samples import CelFile, Sample, ValueKind
from prodselect.sources.source import Request, Source
from prodselect.storage.notes import Notes

if TYPE_CHECKING:
    from prodselect.storage.matrix_store import MatrixStore


class CelFolderSource(Source):
    key = "cel"
    rule = "import_cel_files"
    minutes = 30

    def kind(self, cohort: CohortSettings) -> ValueKind:
        return ValueKind.RAW_ARRAYS

    def faults(self, dataset: DatasetSettings, cohort: CohortSettings) -> Iterator[str]:
        if cohort.references.method == "deposited":
            yield (
                f"Dataset {dataset.name} has CEL files, so set normalization.method to frma or rma."
            )

    def read(self, request: Request, matrices: "MatrixStore") -> Dataset:
        from prodselect.arrays.finding import list_cel_files, read_sources

        samples, notes = [], Notes()
        for file, content in read_sources(list_cel_files(Path(request.dataset.place), notes)):
            sample = Sample(file.sample, request.dataset.name)
            if isinstance(content, InputError):
                sample.dropped = DropReason.of_error(content)
            else:
                digest = hashlib.sha256(content).hexdigest()
                sample.array = CelFile(
                    sample.name, digest, path=file.path, member=file.member, sha256=digest
                )
            samples.append(sample)
        return Dataset(sorted(samples, key=lambda sample: sample.name), notes, matrices)
