"""GEO records from NCBI's file server or from any mirror with its layout."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote

from prodselect.compression import MEGABYTE
from prodselect.decisions import Decision
from prodselect.geo.addresses import (
    checked_accession,
    checked_name,
    checked_server,
    local_path,
    record_folder,
)
from prodselect.geo.download import Downloader
from prodselect.geo.errors import CorruptError, MissingError, UnavailableError
from prodselect.geo.integrity import GIGABYTE, Expected, check_geo_text

if TYPE_CHECKING:
    from prodselect.geo.table import GeoTable

_CEL = Expected(256 * MEGABYTE, 512 * MEGABYTE)
_ANNOTATION = Expected(256 * MEGABYTE, 512 * MEGABYTE, check_geo_text)
_MATRIX = Expected(2 * GIGABYTE, 4 * GIGABYTE, check_geo_text)
_SOFT = Expected(check=check_geo_text)
_MOST_PARTS = 200


class GeoClient:
    """Reads GEO through `downloader`. `base_url` is the URL or folder that holds `series/`."""

    def __init__(self, base_url: str | Path, downloader: Downloader) -> None:
        self._base = checked_server(str(base_url), "geo.url")
        self._downloader = downloader
        self._folder = local_path(self._base)

    def samples(self, accession: str, platform: str, *, soft: bool = False) -> "GeoTable":
        """The metadata and CEL file names of a series' or dataset's samples on `platform`.

        `soft` reads the family SOFT file, which is larger but has the series' clinical tables.
        """
        return self._read(accession, platform, soft, values=False)

    def values(self, accession: str, platform: str, *, soft: bool = False) -> "GeoTable":
        """As `samples`, with the deposited values."""
        return self._read(accession, platform, soft, values=True)

    def cel(self, sample: str, file_name: str) -> Path:
        """Fetch one of `GeoTable.cel_files`."""
        return self._fetch(_cel_place(sample, file_name), _CEL)

    def cel_path(self, sample: str, file_name: str) -> Path:
        """Where `cel` keeps that file. It is always in the cache, and so safe to delete."""
        return self._cached(_cel_place(sample, file_name))

    def annotation(self, platform: str) -> Path:
        """Fetch the platform's .annot file."""
        platform = checked_accession(platform, "GPL")
        try:
            return self._fetch(f"{record_folder(platform)}/annot/{platform}.annot.gz", _ANNOTATION)
        except MissingError as error:
            # The platform's family file is no fallback: it holds every sample, and is gigabytes.
            raise MissingError(
                f"{platform} has no annotation file. {error} Not every platform has one; "
                "set annotation to a table of probe sets and genes."
            ) from None

    def _read(self, accession: str, platform: str, soft: bool, values: bool) -> "GeoTable":
        from prodselect.geo.matrix import read_matrix
        from prodselect.geo.soft import read_soft

        accession = checked_accession(accession, "GSE", "GDS")
        platform = checked_accession(platform, "GPL")
        series = accession.startswith("GSE")
        if series and soft and not self._cached(_soft_place(accession)).exists():
            # Or later runs would take this SOFT file to mean that the series has no matrix.
            self._mark_unsettled(accession, "matrix")
        paths = self._matrices(accession, platform) if series and not soft else []
        if paths:
            table = read_matrix(paths, platform, values=values)
        else:
            paths = [self._soft(accession)]
            table = read_soft(paths[0], platform, values=values)
            if series and not soft:
                choice = "read from its family SOFT file"
                table.decisions.append(Decision(accession, choice, "no series matrix was found"))
        table.sources = [self._downloader.source(path) for path in paths]
        return table

    def _soft(self, accession: str) -> Path:
        try:
            return self._fetch(_soft_place(accession), _SOFT)
        except MissingError as error:
            raise MissingError(
                f"{accession} is not on the server: it is unknown, private or withdrawn. {error}"
            ) from None

    def _matrices(self, series: str, platform: str) -> list[Path]:
        """The platform's matrix or its parts; nothing if the SOFT file has to serve."""
        folder = f"{record_folder(series)}/matrix"
        marker = self._marker(series, platform)
        unsettled = marker.exists()  # looked at twice, as another job may be at work
        cached = _matrix_names(
            self._downloader.list_folder(str(self._cached(folder))), series, platform
        )
        split = bool(cached) and not cached[0].endswith("_matrix.txt.gz")
        if cached and not (split and (unsettled or marker.exists())):
            return [self._fetch(f"{folder}/{name}", _MATRIX) for name in cached]
        offline = self._downloader.offline and not self._folder
        if offline and cached:
            raise UnavailableError(
                f"Only some parts of the matrix of {series} are in the cache. "
                "Set geo.offline to false to fetch the others."
            )
        if self._cached(_soft_place(series)).exists() and (
            offline or not self._marker(series, "matrix").exists()
        ):
            return []
        paths = self._search(series, platform, folder)
        if not paths:
            with self._downloader.writing():
                self._marker(series, "matrix").unlink(missing_ok=True)
        return paths

    def _search(self, series: str, platform: str, folder: str) -> list[Path]:
        # Nearly every series has one of two names, and listings are what the server refuses most.
        stems = [f"{folder}/{prefix}_series_matrix" for prefix in (series, f"{series}-{platform}")]
        if whole := self._first([f"{stem}.txt.gz" for stem in stems], guess=True):
            return [whole]
        listed = self._downloader.list_folder(f"{self._base}/{folder}")
        names = _matrix_names(listed, series, platform)
        others = set(re.findall(rf"\b{series}-(GPL\d+)_series_matrix", " ".join(listed)))
        if others and platform not in others:
            raise MissingError(
                f"{series} has no samples on {platform}, only on {', '.join(sorted(others))}. "
                "Check the accession, or set platform."
            )
        # An interrupted run must not leave the first parts looking like the whole series.
        self._mark_unsettled(series, platform)
        if names:
            paths = [self._fetch(f"{folder}/{name}", _MATRIX) for name in names]
        elif whole := self._first([f"{stem}.txt.gz" for stem in stems], guess=False):
            paths = [whole]
        else:
            paths = self._count_parts(stems[0]) or self._count_parts(stems[1])
        self._marker(series, platform).unlink(missing_ok=True)
        return paths

    def _count_parts(self, stem: str) -> list[Path]:
        parts: list[Path] = []
        while len(parts) < _MOST_PARTS and (
            part := self._first([f"{stem}-{len(parts) + 1}.txt.gz"], guess=not parts)
        ):
            parts.append(part)
        return parts

    def _first(self, places: list[str], guess: bool) -> Path | None:
        for place in places:
            with suppress(MissingError):
                return self._fetch(place, _MATRIX, guess)
        return None

    def _marker(self, series: str, subject: str) -> Path:
        return self._cached(record_folder(series)) / f".unsettled-{subject}"

    def _mark_unsettled(self, series: str, subject: str) -> None:
        """Note that the cache alone cannot yet say which matrix files the server has."""
        if self._folder or not self._downloader.offline:
            with self._downloader.writing():
                self._marker(series, subject).parent.mkdir(parents=True, exist_ok=True)
                self._marker(series, subject).touch()

    def _cached(self, place: str) -> Path:
        return self._downloader.path(f"geo/{place}")

    def _fetch(self, place: str, expected: Expected, guess: bool = False) -> Path:
        url = f"{self._base}/{quote(place)}"
        try:
            return self._downloader.fetch(
                url, f"geo/{place}", expected=expected, guess=guess, same_host=True
            )
        except MissingError:
            if self._folder and not self._folder.is_dir():
                raise UnavailableError(
                    f"The mirror {self._folder} is not a folder. Mount it, or correct geo.url."
                ) from None
            raise


def _cel_place(sample: str, file_name: str) -> str:
    # Both names come from a downloaded file, so a bad one is that record's fault.
    if not re.fullmatch(r"GSM[0-9]{1,10}", sample):
        raise CorruptError(f"{sample[:80]!r} is not a sample accession, so it has no CEL file.")
    return f"{record_folder(sample)}/suppl/{checked_name(file_name)}"


def _soft_place(accession: str) -> str:
    family = "_family" if accession.startswith("GSE") else ""
    return f"{record_folder(accession)}/soft/{accession}{family}.soft.gz"


def _matrix_names(names: Sequence[str], series: str, platform: str) -> list[str]:
    """Which of a folder's `names` hold the series matrix: one file, or its numbered pieces."""
    for prefix in (f"{series}-{platform}", series):
        stem = f"{prefix}_series_matrix"
        if f"{stem}.txt.gz" in names:
            return [f"{stem}.txt.gz"]
        parts = (re.fullmatch(rf"{stem}-(\d{{1,3}})\.txt\.gz", name) for name in names)
        if last := max((int(part[1]) for part in parts if part), default=0):
            return [f"{stem}-{number}.txt.gz" for number in range(1, last + 1)]
    return []
