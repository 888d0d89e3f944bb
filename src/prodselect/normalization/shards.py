"""Shards: the groups of arrays that one job downloads and the next normalizes."""

import math
from collections.abc import Sequence
from pathlib import Path

from prodselect.config.settings import GeoSettings
from prodselect.geo.access import GeoAccess
from prodselect.geo.errors import RecordError, RefusedError
from prodselect.geo.retry_policy import SKIP_SETTING, RetryPolicy, refusal_error
from prodselect.sources.drop_reasons import DropKind, DropReason
from prodselect.sources.samples import CelFile
from prodselect.storage.json_files import read_json

SMALLEST_SHARD, LARGEST_SHARD = 25, 200


def split_into_shards(arrays: list[CelFile], as_one: bool) -> list[list[CelFile]]:
    """Make enough shards to keep 16 cores busy, but each worth a job's start-up."""
    total = len(arrays)
    size = min(max(math.ceil(total / 16), SMALLEST_SHARD), LARGEST_SHARD)
    count = min(total, 1) if as_one else math.ceil(total / size)
    return [arrays[total * k // count : total * (k + 1) // count] for k in range(count)]


def read_shard(path: str | Path) -> list[CelFile]:
    return read_json(path, list[CelFile])


def download_shard(arrays: Sequence[CelFile], settings: GeoSettings, tolerant: bool) -> None:
    """Fetch the arrays that are on GEO. One whose file is damaged there gets a `failure`.

    A lasting refusal stops the job, unless it is `tolerant` or the settings skip such files: then
    that is a failure too. Such a job waits only for arrays that come to it with a `failure`, from
    an earlier round. The review gathers those from all shards, so that their waits do not add up.
    """
    geo, goes_on = GeoAccess(settings), tolerant or settings.skip_unavailable
    wanted = {array.key: array for array in arrays if array.geo_name}
    waits = not goes_on or any(array.failure for array in wanted.values())

    def download(key: str) -> None:
        array = wanted[key]
        array.failure = None
        try:
            path = geo.client.cel(key, array.geo_name)
        except RefusedError:
            raise
        except RecordError as error:
            array.failure = DropReason.of_error(error)
        else:
            array.path, array.address = str(path), geo.downloader.source(path).address
            array.is_disposable = path == geo.client.cel_path(key, array.geo_name)

    seconds = geo.patience if waits else 0
    policy = RetryPolicy(download, seconds, goes_on=goes_on, workers=geo.workers)
    refusals = policy.lasting_refusals(list(wanted))
    if refusals and not goes_on:
        other_way = (
            f"To go on without whatever is refused, set {SKIP_SETTING} to true. If a file is gone "
            "for good, leave its sample out by adding "
            f"`sample: ^({'|'.join(list(refusals)[:10])})$` to cohort.exclude."
        )
        raise refusal_error(refusals, seconds, other_way)
    for key, refusal in refusals.items():
        wanted[key].failure = DropReason.of(
            DropKind.REFUSED_ARRAY, error=refusal.fact, cause=refusal.cause
        )
