"""Places in GEO's tree of folders, on the server and in the cache."""

from pathlib import Path
from urllib.parse import quote

from prodselect.geo.addresses import checked_server, local_path
from prodselect.geo.download import Downloader
from prodselect.geo.errors import MissingError, UnavailableError
from prodselect.geo.integrity import Expected


class GeoTree:
    """`base_url` is the URL or folder that holds `series/`. A place is a path below it."""

    def __init__(self, base_url: str | Path, downloader: Downloader) -> None:
        self._base = checked_server(str(base_url), "geo.url")
        self._folder = local_path(self._base)
        self.downloader = downloader
        self.is_folder = self._folder is not None
        self.is_out_of_reach = downloader.offline and not self.is_folder

    def cached(self, place: str) -> Path:
        return self.downloader.path(f"geo/{place}")

    def names_in(self, place: str) -> list[str]:
        """What the server lists in a folder; nothing if it refuses to."""
        return self.downloader.list_folder(f"{self._base}/{place}")

    def fetch(self, place: str, expected: Expected, guess: bool = False) -> Path:
        url = f"{self._base}/{quote(place)}"
        try:
            return self.downloader.fetch(
                url, f"geo/{place}", expected=expected, guess=guess, same_host=True
            )
        except MissingError:
            if self._folder and not self._folder.is_dir():
                raise UnavailableError(
                    f"The mirror {self._folder} is not a folder. Mount it, or correct geo.url."
                ) from None
            raise
