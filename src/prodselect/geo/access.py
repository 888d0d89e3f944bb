"""GEO's clients, with the retry policy that the config gives them."""

import os
from collections.abc import Sequence
from pathlib import Path

from prodselect.config.settings import GeoSettings
from prodselect.core.errors import InputError
from prodselect.geo.client import GeoClient
from prodselect.geo.download import Downloader
from prodselect.geo.errors import RecordError, RefusedError, UnavailableError, UnknownRecordError
from prodselect.geo.eutils import list_series
from prodselect.geo.record_files import RecordFiles
from prodselect.geo.retry_policy import SKIP_SETTING, RetryPolicy, refusal_error
from prodselect.storage.atomic import atomic_path
from prodselect.storage.notes import Notes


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
        # What a mirror in a folder lacks does not come by waiting.
        self.patience = 0 if self.client.tree.is_folder else geo.patience
        self.is_incomplete = False  # true once it has gone on after a refusal

    def series_of(self, platform: str, notes: Notes) -> list[str]:
        """The platform's series today. Offline, or if refusals are skipped, the last list."""
        geo, kept = self._geo, self.downloader.path(f"listings/{platform}.txt")
        if not geo.offline:
            try:
                return self._list_series(platform, kept)
            except UnavailableError as error:
                if not kept.is_file():
                    raise
                if not geo.skip_unavailable:
                    raise UnavailableError(
                        f"{error}\nTo use the earlier list in {kept}, which may lack series, set "
                        f"{SKIP_SETTING} or geo.offline to true."
                    ) from None
                self.is_incomplete = True
        elif not kept.is_file():
            raise UnavailableError(
                f"Downloads are off, and {kept} must then list the series of {platform}, one "
                "a line. Write it, or set geo.offline to false."
            )
        setting = "geo.offline" if geo.offline else SKIP_SETTING
        say = notes.decide if geo.offline else notes.warn  # offline, that is what was asked for
        say(platform, f"took its series from {kept}", "E-utilities was not reached", setting)
        return kept.read_text(encoding="utf-8-sig").split()

    def records(
        self, accessions: Sequence[str], platform: str, soft: bool, *, are_listed: bool
    ) -> dict[str, RecordFiles | InputError]:
        """Fetch each record's files, or say why it has none.

        Records that `are_listed` by GEO exist. Others were typed by the user, so an unknown one
        fails at once, and none is ever skipped.
        """
        found: dict[str, RecordFiles | InputError] = {}

        def locate(accession: str) -> None:
            try:
                found[accession] = files = self.client.locate(accession, platform, soft=soft)
            except (RecordError, RefusedError) as error:
                found[accession] = error
                is_mistyped = isinstance(error, UnknownRecordError) and not are_listed
                if isinstance(error, RefusedError) and not is_mistyped:
                    raise
            else:
                if files.doubt:
                    raise files.doubt

        skips = self._geo.skip_unavailable
        policy = RetryPolicy(locate, self.patience, goes_on=skips, workers=self.workers)
        if refusals := policy.lasting_refusals(accessions):
            if not are_listed and any(isinstance(found[name], InputError) for name in refusals):
                other_way = f"{SKIP_SETTING} never skips a whole dataset: take it out of datasets."
                raise refusal_error(refusals, self.patience, other_way)
            if not skips:
                other_way = f"To go on with what the server does give, set {SKIP_SETTING} to true."
                raise refusal_error(refusals, self.patience, other_way)
            self.is_incomplete = True
        return found

    def _list_series(self, platform: str, kept: Path) -> list[str]:
        geo, series = self._geo, list[str]()

        def ask(_: str) -> None:
            series[:] = list_series(
                platform,
                geo.eutils_url,
                api_key=os.environ.get("NCBI_API_KEY"),
                email=geo.email,
                timeout=geo.timeout,
                retries=geo.retries,
            )

        policy = RetryPolicy(ask, geo.patience, goes_on=False)
        if refusals := policy.lasting_refusals([f"The list of {platform}'s series"]):
            other_way = f"{SKIP_SETTING} can stand in only with a list from an earlier run."
            raise refusal_error(refusals, geo.patience, other_way)
        with self.downloader.writing(), atomic_path(kept) as scratch:
            scratch.write_text("\n".join(series), encoding="utf-8")
        return series
