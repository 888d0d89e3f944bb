"""GEO records from NCBI's file server or from any mirror with its layout."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from prodselect.core.decisions import Decision
from prodselect.geo.addresses import checked_accession, checked_name, record_folder
from prodselect.geo.download import Downloader
from prodselect.geo.errors import CorruptError, MissingError
from prodselect.geo.integrity import Expected, check_geo_text
from prodselect.geo.record_files import RecordFiles, RecordSearch
from prodselect.geo.tree import GeoTree
from prodselect.storage.compression import MEGABYTE

if TYPE_CHECKING:
    from prodselect.geo.table import GeoTable

_CEL = Expected(256 * MEGABYTE, 512 * MEGABYTE)
_ANNOTATION = Expected(256 * MEGABYTE, 512 * MEGABYTE, check_geo_text)


class GeoClient:
    """Reads GEO through `downloader`. `base_url` is the URL or folder that holds `series/`."""

    def __init__(self, base_url: str | Path, downloader: Downloader) -> None:
        self.tree = GeoTree(base_url, downloader)

    def samples(self, accession: str, platform: str, *, soft: bool = False) -> "GeoTable":
        """The metadata and CEL file names of a series' or dataset's samples on `platform`.

        `soft` reads the family SOFT file, which is larger but has the series' clinical tables.
        """
        return self.read(self.locate(accession, platform, soft=soft), values=False)

    def values(self, accession: str, platform: str, *, soft: bool = False) -> "GeoTable":
        """As `samples`, with the deposited values."""
        return self.read(self.locate(accession, platform, soft=soft), values=True)

    def cel(self, sample: str, file_name: str) -> Path:
        """Fetch one of `GeoTable.cel_files`."""
        return self.tree.fetch(_cel_place(sample, file_name), _CEL)

    def cel_path(self, sample: str, file_name: str) -> Path:
        """Where `cel` keeps that file. It is always in the cache, and so safe to delete."""
        return self.tree.cached(_cel_place(sample, file_name))

    def annotation(self, platform: str) -> Path:
        """Fetch the platform's .annot file."""
        platform = checked_accession(platform, "GPL")
        place = f"{record_folder(platform)}/annot/{platform}.annot.gz"
        try:
            return self.tree.fetch(place, _ANNOTATION)
        except MissingError as error:
            # The platform's family file is no fallback: it holds every sample, and is gigabytes.
            raise MissingError(
                f"GEO gave no annotation file for {platform}. {error} Its refusals come and go, so "
                "the same command may work later, but not every platform has such a file."
            ) from None

    def locate(self, accession: str, platform: str, *, soft: bool = False) -> RecordFiles:
        """Fetch the files of a series or dataset, for `read`."""
        accession = checked_accession(accession, "GSE", "GDS")
        return RecordSearch(self.tree, accession, checked_accession(platform, "GPL")).files(soft)

    def read(self, files: RecordFiles, *, values: bool) -> "GeoTable":
        from prodselect.geo.matrix import read_matrix
        from prodselect.geo.soft import read_soft

        if files.is_soft:
            table = read_soft(files.paths[0], files.platform, values=values)
        else:
            table = read_matrix(files.paths, files.platform, values=values)
        if files.lacks_matrix:
            choice = "read from its family SOFT file"
            table.decisions.append(Decision(files.accession, choice, "no series matrix was found"))
        table.sources = [self.tree.downloader.source(path) for path in files.paths]
        return table


def _cel_place(sample: str, file_name: str) -> str:
    # Both names come from a downloaded file, so a bad one is that record's fault.
    if not re.fullmatch(r"GSM[0-9]{1,10}", sample):
        raise CorruptError(f"{sample[:80]!r} is not a sample accession, so it has no CEL file.")
    return f"{record_folder(sample)}/suppl/{checked_name(file_name)}"
