"""Shards: the groups of arrays that one job downloads and the next normalizes."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from prodselect.config.settings import GeoSettings
from prodselect.geo.access import GeoAccess
from prodselect.geo.errors import RecordError, ServerError
from prodselect.json_files import read_json
from prodselect.sources.drop_reasons import DropReason
from prodselect.sources.samples import CelFile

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
    """Fetch the arrays that are on GEO. One that is missing or damaged there gets a `failure`.

    A lasting server error stops the job, unless it is `tolerant`: then that is a failure too.
    """
    geo = GeoAccess(settings)

    def download(array: CelFile) -> None:
        try:
            path = geo.client.cel(array.key, array.geo_name)
        except (RecordError, ServerError) as error:
            if isinstance(error, ServerError) and not tolerant:
                raise
            array.failure = DropReason.of_error(error)
        else:
            array.path, array.address = str(path), geo.downloader.source(path).address
            array.is_disposable = path == geo.client.cel_path(array.key, array.geo_name)

    with ThreadPoolExecutor(geo.workers) as pool:
        # Leaving `map` on an error cancels the downloads that have not begun.
        list(pool.map(download, (array for array in arrays if array.geo_name)))
