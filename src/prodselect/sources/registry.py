"""Every source, by the config key that names its data."""

from prodselect.config.settings import CohortSettings
from prodselect.sources.cel import CelFolderSource
from prodselect.sources.geo import GeoSource
from prodselect.sources.samples import ValueKind
from prodselect.sources.source import Source
from prodselect.sources.table import TableSource

SOURCES: dict[str, Source] = {
    source.key: source for source in (TableSource(), CelFolderSource(), GeoSource())
}


def has_arrays(cohort: CohortSettings) -> bool:
    """Whether any of its datasets comes as CEL files, which must be normalized."""
    kinds = (SOURCES[dataset.source].kind(cohort) for dataset in cohort.datasets)
    return ValueKind.RAW_ARRAYS in kinds
