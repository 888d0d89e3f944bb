"""Finding the files of a series or dataset, without taking a refusal to mean that one is absent."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from prodselect.geo.addresses import record_folder
from prodselect.geo.errors import (
    AbsentError,
    ForbiddenError,
    MissingError,
    RefusedError,
    UnavailableError,
    UnknownRecordError,
)
from prodselect.geo.integrity import GIGABYTE, Expected, check_geo_text
from prodselect.geo.tree import GeoTree

_MATRIX = Expected(2 * GIGABYTE, 4 * GIGABYTE, check_geo_text)
_SOFT = Expected(check=check_geo_text)
_MOST_PIECES = 200


@dataclass(frozen=True)
class RecordFiles:
    accession: str
    platform: str
    paths: list[Path]
    is_soft: bool = False
    lacks_matrix: bool = False  # SOFT stands in for the matrix that was asked for
    doubt: RefusedError | None = None  # set if the server may be holding back a better file


class RecordSearch:
    """One attempt to fetch a record's files. Only what is beyond doubt stays in the cache."""

    def __init__(self, tree: GeoTree, accession: str, platform: str) -> None:
        self._tree, self._accession, self._platform = tree, accession, platform
        self._record_folder = record_folder(accession)
        self._folder = f"{self._record_folder}/matrix"
        family = "_family" if accession.startswith("GSE") else ""
        self._soft_place = f"{self._record_folder}/soft/{accession}{family}.soft.gz"
        self._refusals: list[RefusedError] = []  # of the names that were tried
        self._doubt: RefusedError | None = None

    def files(self, soft: bool) -> RecordFiles:
        series, record = self._accession.startswith("GSE"), (self._accession, self._platform)
        if series and soft and not self._tree.cached(self._soft_place).exists():
            # Or later runs would take this SOFT file to mean that the series has no matrix.
            self._mark_incomplete("matrix")
        if series and not soft and (paths := self._matrices()):
            return RecordFiles(*record, paths, doubt=self._doubt)
        path = self._soft()
        if self._refusals:
            self._confirm_no_matrix()
        return RecordFiles(*record, [path], True, series and not soft, self._doubt)

    def _soft(self) -> Path:
        try:
            return self._tree.fetch(self._soft_place, _SOFT)
        except AbsentError as error:
            if forbidden := self._forbidden():
                raise forbidden from None
            raise UnknownRecordError(
                f"{self._accession} is not on the server: it is unknown, private or withdrawn. "
                + error.fact,
                "Check the accession. If it is public, run again in a few minutes.",
            ) from None

    def _matrices(self) -> list[Path]:
        """The platform's matrix or its pieces; nothing if the SOFT file has to serve."""
        tree, marker = self._tree, self._marker(self._platform)
        incomplete = marker.exists()  # looked at twice, as another job may be at work
        cached = self._matrix_names(tree.downloader.list_folder(str(tree.cached(self._folder))))
        split = bool(cached) and not cached[0].endswith("_matrix.txt.gz")
        if cached and not (split and (incomplete or marker.exists())):
            return [tree.fetch(f"{self._folder}/{name}", _MATRIX) for name in cached]
        if tree.is_out_of_reach and cached:
            raise UnavailableError(
                f"Only some parts of the matrix of {self._accession} are in the cache. "
                "Set geo.offline to false to fetch the others."
            )
        if tree.cached(self._soft_place).exists() and (
            tree.is_out_of_reach or not self._marker("matrix").exists()
        ):
            return []
        if paths := self._search():
            return paths
        self._mark_incomplete("matrix")
        return []

    def _confirm_no_matrix(self) -> None:
        listed = self._tree.names_in(self._record_folder)
        if self._tree.is_folder or ("soft" in listed and "matrix" not in listed):
            self._mark_complete("matrix")
            return
        refusal = self._forbidden() or self._refusals[0]
        self._doubt = RefusedError(
            f"{refusal.fact} No listing shows that {self._accession} has no series matrix. "
            "A dataset with `soft: true` needs none."
        )

    def _search(self) -> list[Path]:
        series, platform, folder = self._accession, self._platform, self._folder
        # Nearly every series has one of two names, and listings are what the server refuses most.
        stems = [f"{folder}/{prefix}_series_matrix" for prefix in (series, f"{series}-{platform}")]
        if whole := self._first([f"{stem}.txt.gz" for stem in stems], guess=True):
            return [whole]
        listed = self._tree.names_in(folder)
        others = set(re.findall(rf"\b{series}-(GPL\d+)_series_matrix", " ".join(listed)))
        if others and platform not in others:
            raise MissingError(
                f"{series} has no samples on {platform}, only on {', '.join(sorted(others))}. "
                "Check the accession, or set platform."
            )
        # An interrupted run must not leave the first pieces looking like the whole series.
        self._mark_incomplete(platform)
        if names := self._matrix_names(listed):
            paths = [self._tree.fetch(f"{folder}/{name}", _MATRIX) for name in names]
        elif whole := self._first([f"{stem}.txt.gz" for stem in stems], guess=False):
            paths = [whole]
        else:
            paths = self._fetch_pieces(stems[0]) or self._fetch_pieces(stems[1])
        if not self._doubt:
            self._mark_complete(platform)
        return paths

    def _fetch_pieces(self, stem: str) -> list[Path]:
        from prodselect.geo.matrix import read_matrix

        pieces: list[Path] = []
        while len(pieces) < _MOST_PIECES and (
            piece := self._first([f"{stem}-{len(pieces) + 1}.txt.gz"], guess=not pieces)
        ):
            pieces.append(piece)
        # Each piece names all samples of the series, and so tells whether any are still to come.
        if pieces and read_matrix(pieces, self._platform, values=False).skipped:
            self._doubt = RefusedError(
                f"{self._refusals[-1].fact} No listing shows that the matrix of {self._accession} "
                "ends before that part. A dataset with `soft: true` needs no matrix."
            )
        return pieces

    def _first(self, places: list[str], guess: bool) -> Path | None:
        for place in places:
            try:
                return self._tree.fetch(place, _MATRIX, guess)
            except (AbsentError, ForbiddenError) as refusal:
                self._refusals.append(refusal)
        return None

    def _forbidden(self) -> RefusedError | None:
        return next((error for error in self._refusals if isinstance(error, ForbiddenError)), None)

    def _matrix_names(self, names: Sequence[str]) -> list[str]:
        """Which of a folder's `names` hold the series matrix: one file, or its numbered pieces."""
        for prefix in (f"{self._accession}-{self._platform}", self._accession):
            stem = f"{prefix}_series_matrix"
            if f"{stem}.txt.gz" in names:
                return [f"{stem}.txt.gz"]
            pieces = (re.fullmatch(rf"{stem}-(\d{{1,3}})\.txt\.gz", name) for name in names)
            if last := max((int(piece[1]) for piece in pieces if piece), default=0):
                return [f"{stem}-{number}.txt.gz" for number in range(1, last + 1)]
        return []

    def _marker(self, subject: str) -> Path:
        return self._tree.cached(self._record_folder) / f".unsettled-{subject}"

    def _mark_incomplete(self, subject: str) -> None:
        """Note that the cache alone cannot yet say which matrix files the server has."""
        if not self._tree.is_out_of_reach:
            with self._tree.downloader.writing():
                self._marker(subject).parent.mkdir(parents=True, exist_ok=True)
                self._marker(subject).touch()

    def _mark_complete(self, subject: str) -> None:
        with self._tree.downloader.writing():
            self._marker(subject).unlink(missing_ok=True)
