"""Every source, by the config key that names its data."""

from prodselect.sources.cel import CelFolderSource
from prodselect.sources.geo import GeoSource
from prodselect.sources.source import Source
from prodselect.sources.table import TableSource

SOURCES: dict[str, Source] = {
    source.key: source for source in (TableSource(), CelFolderSource(), GeoSource())
}
