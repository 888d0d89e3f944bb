"""GEO's clients, as the config describes them."""

import os
from pathlib import Path

from prodselect.atomic import atomic_path
from prodselect.config.settings import GeoSettings
from prodselect.geo.client import GeoClient
from prodselect.geo.download import Downloader
from prodselect.geo.errors import UnavailableError
from prodselect.geo.eutils import list_series
from prodselect.notes import Notes


class GeoAccess:
    def __init__(self, geo: GeoSettings) -> None:
        self._geo = geo
        self.downloader = Downloader(
            Path(geo.cache),
            max_parallel=geo.max_parallel,
            timeout=geo.timeout,
            retries=geo.retries,
            offline=geo.offline,
        )
        self.client = GeoClient(geo.url, self.downloader)
        self.workers = geo.max_parallel

    def series_of(self, platform: str, notes: Notes) -> list[str]:
        """The platform's series today; without E-utilities, the last list that the cache has."""
        geo, kept = self._geo, self.downloader.path(f"listings/{platform}.txt")
        try:
            if geo.offline:
                raise UnavailableError(
                    f"Downloads are off, and {kept} must then list the series of {platform}, one "
                    "a line. Write it, or set geo.offline to false."
                )
            series = list_series(
                platform,
                geo.eutils_url,
                api_key=os.environ.get("NCBI_API_KEY"),
                email=geo.email,
                timeout=geo.timeout,
                retries=geo.retries,
            )
        except UnavailableError:
            if not kept.is_file():
                raise
            notes.warn(platform, f"took its series from {kept}", "E-utilities was not reached")
            return kept.read_text(encoding="utf-8-sig").split()
        with self.downloader.writing(), atomic_path(kept) as scratch:
            scratch.write_text("\n".join(series), encoding="utf-8")
        return series
