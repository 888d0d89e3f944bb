"""What every source provides. docs/architecture.md shows how to add one."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from prodselect.config.settings import (
    AnnotationSettings,
    CohortSettings,
    DatasetSettings,
    GeoSettings,
)
from prodselect.sources.dataset import Dataset
from prodselect.sources.samples import ValueKind

if TYPE_CHECKING:
    from prodselect.storage.matrix_store import MatrixStore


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
    def read(self, request: Request, matrices: "MatrixStore") -> Dataset:
        """Read the dataset, and add any matrix of its values to `matrices`."""
