"""What every source provides. docs/architecture.md shows how to add one."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from prodselect.config.settings import (
    AnnotationSettings,
    CohortSettings,
    DatasetSettings,
    GeoSettings,
)
from prodselect.sources.samples import Sample, ValueKind, write_samples
from prodselect.storage.notes import Notes


@dataclass(frozen=True)
class Request:
    """A dataset to read, and what its source needs for that."""

    dataset: DatasetSettings
    kind: ValueKind
    geo: GeoSettings | None  # given only to a source that uses the network
    annotation: AnnotationSettings | None = None  # given to a source whose rows may be transcripts
    # Names that help to tell a table's samples from its genes, and which file is whose.
    sheet_rows: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    known_features: Sequence[str] = ()


@dataclass(frozen=True)
class Dataset:
    """`samples` may be a generator, which may add to `notes` until it is exhausted."""

    kind: ValueKind
    samples: Iterable[Sample]
    notes: Notes

    def save(self, folder: Path) -> None:
        """Samples that come with values already know their kind."""
        samples = (own if own.matrix else replace(own, kind=self.kind) for own in self.samples)
        write_samples(folder, samples)
        self.notes.save(folder)


class Source(ABC):
    """One kind of input. The Snakefile imports it, so it imports heavy libraries only in `read`."""

    key: str  # of a dataset in the config
    rule: str  # the name of the workflow's rule that reads it
    uses_network = False  # its jobs then stay on a cluster's login node
    uses_known_names = False  # its jobs then wait for the sample sheet
    megabytes = 500  # of memory for a job
    megabytes_per_megabyte = 0  # and more for each of its input
    minutes = 15

    def kind(self, cohort: CohortSettings) -> ValueKind:
        """The kind of values that it will yield, from which the workflow plans its jobs."""
        return ValueKind.DEPOSITED

    def faults(self, dataset: DatasetSettings, cohort: CohortSettings) -> Iterator[str]:
        """A sentence for each setting that cannot work with this source."""
        yield from ()

    def request(
        self, dataset: DatasetSettings, cohort: CohortSettings, geo: GeoSettings
    ) -> Request:
        return Request(dataset, self.kind(cohort), geo if self.uses_network else None)

    @abstractmethod
    def read(self, request: Request, folder: Path) -> Dataset:
        """Read the dataset, and write any matrix of values into `folder`."""
