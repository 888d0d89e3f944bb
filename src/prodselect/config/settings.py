"""The settings of a run, in one frozen class for each stage.

A job is given only its own stage's class, so that changing a setting reruns no other job. The
schema states the defaults, and config/README.md explains them. A field has one here only if an
earlier release lacked it, so that its pickles open.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from prodselect.config.question import Entry, Question
from prodselect.config.table_format import TableFormat

Rules = Mapping[str, Sequence[str]]
FEW_TARGETS = 8


@dataclass(frozen=True)
class GeoSettings:
    """A job runs again when the `repr` of its settings changes, so that shows only the cache.

    The rest say how files are fetched, not which, and an address may hold a password.
    """

    cache: str
    url: str = field(repr=False)
    eutils_url: str = field(repr=False)
    email: str | None = field(repr=False)
    max_parallel: int = field(repr=False)
    timeout: float = field(repr=False)
    retries: int = field(repr=False)
    patience: float = field(repr=False)
    skip_unavailable: bool = field(repr=False)
    offline: bool = field(repr=False)


@dataclass(frozen=True)
class DatasetSettings:
    name: str
    source: str  # the config key that names its data, such as "table"
    place: str  # that key's value: a path or an accession
    is_local: bool
    platform: str
    scale: str
    soft: bool
    format: TableFormat


@dataclass(frozen=True)
class SheetSettings:
    path: str
    format: TableFormat


@dataclass(frozen=True)
class ReferenceSettings:
    """How CEL files are normalized."""

    method: str
    layout: str | None
    frozen_vectors: str | None
    chip: str | None
    platform: str


@dataclass(frozen=True)
class MembershipSettings:
    """Who is in the cohort."""

    metadata: Mapping[str, Mapping[str, str]]  # by dataset, the fields to set on all its samples
    fields: Mapping[str, str]  # by the name that the config uses, a field's name in this cohort
    include: Rules
    exclude: Rules
    size: int | None
    seed: int
    max_gnuse: float | None
    duplicate_correlation: float | None
    max_missing_per_sample: float
    max_failed: float
    all_arrays: bool  # normalize the arrays of samples that are out, too


@dataclass(frozen=True)
class AssemblySettings:
    max_missing_per_probe_set: float
    quantile: bool | None
    min_count: float


@dataclass(frozen=True)
class AnnotationSettings:
    place: str | None  # a path, "geo" or "none"; None decides by the look of the rows
    format: TableFormat
    platform: str
    is_platform_set: bool = False  # whether the config names it
    measurements: tuple[str, ...] = ()  # the rows that the config says are measurements


@dataclass(frozen=True)
class CovariateSettings:
    names: tuple[str, ...]  # all of them, in lower case
    categorical: tuple[str, ...]  # those whose numbers are only labels


@dataclass(frozen=True)
class DesignSettings:
    """What is known of the samples. The shared settings apply if the samples have their fields."""

    label: str | None  # the cohort's name in sentences and figures
    filters: str  # the rules that choose its samples, in short
    covariates: CovariateSettings
    group: str | None
    shared_covariates: CovariateSettings
    shared_group: str | None
    is_lenient: bool  # whether a covariate that cannot be used is passed over with a warning
    copy_correlation: float | None


@dataclass(frozen=True)
class FinishSettings:
    """The last steps of a cohort, when one job takes them all."""

    name: str
    assembly: AssemblySettings
    collapse: str
    design: DesignSettings


@dataclass(frozen=True)
class CohortSettings:
    """Everything that leads from datasets to one matrix of genes."""

    name: str  # empty for the first cohort, which is named after its datasets
    datasets: tuple[DatasetSettings, ...]
    sheet: SheetSettings | None
    references: ReferenceSettings
    keep_raw: bool
    membership: MembershipSettings
    assembly: AssemblySettings
    annotation: AnnotationSettings
    collapse: str
    design: DesignSettings

    @property
    def finish(self) -> FinishSettings:
        return FinishSettings(self.name, self.assembly, self.collapse, self.design)

    @property
    def folder(self) -> str:
        """Where its files go, within the results folder."""
        return f"replication/{self.name}" if self.name else "cohort"


@dataclass(frozen=True)
class AnswerSettings:
    fdr: float  # the false discovery rate at which a gene is a finding
    ranks: bool
    seed: int
    split_by: str | None
    gene_sets: tuple[str, ...]  # paths, or the word for the bundled ones
    probabilities: bool = True  # whether the sampler runs


@dataclass(frozen=True)
class SelectionSettings:
    methods: tuple[str, ...]
    keep: int
    criterion: str
    seed: int
    n_components: int | None
    max_components: int
    adjusted_components: int | None
    union: bool
    max_size: int | None
    n_lambdas: int
    lambda_min_ratio: float | None
    scad_concavity: float
    mcp_concavity: float
    ranks: bool
    equal_length: int = 7
    z_draws: int = 20
    distribution: str = "normal"


@dataclass(frozen=True)
class ResamplingSettings:
    folds: int
    subsamples: int
    fraction: float
    group: str | None  # the metadata field whose equal values keep samples together
    seed: int


@dataclass(frozen=True)
class NetworkSettings:
    selection: SelectionSettings  # with its one method
    targets: tuple[str, ...] | None  # None means all genes


@dataclass(frozen=True)
class Settings:
    """The settings of an analysis."""

    outdir: str
    geo: GeoSettings
    cohort: CohortSettings
    replication: tuple[CohortSettings, ...]
    targets: Mapping[str, str | Mapping[str, Any]]  # by name, its entry in the config
    selection: SelectionSettings
    resampling: ResamplingSettings
    network: NetworkSettings = field(repr=False)  # the report does not depend on it
    answer: AnswerSettings
    compare_by: str | None
    draws_targets: bool
    is_example: bool
    config: Mapping[str, Any] = field(repr=False)  # with every default, only to be shown to users
    question: Question = Question()  # noqa: RUF009 (it is frozen)
    links: tuple[tuple[str, tuple[Entry, Entry]], ...] = ()  # by its folder's name, each pair

    @property
    def has_many_targets(self) -> bool:
        """They then share jobs, and each has a page of its own."""
        return len(self.targets) > FEW_TARGETS

    @property
    def cohorts(self) -> tuple[CohortSettings, ...]:
        """Every cohort that the workflow prepares."""
        return (self.cohort, *self.replication)


@dataclass(frozen=True)
class SimulationSettings:
    outdir: str
    tables: tuple[int, ...]
    replicates: int
    roc: bool
    reading: str
    seed: int
