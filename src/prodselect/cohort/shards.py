"""The two jobs that take a shard of arrays into the store: download, then normalize.

Each passes on its samples; one whose array failed carries the reason in `dropped`.
"""

import hashlib
import logging
import math
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from prodselect.cohort.samples import Sample
from prodselect.errors import InputError
from prodselect.geo.errors import RecordError, ServerError, UnavailableError

if TYPE_CHECKING:
    from prodselect.cohort.geo_access import GeoAccess
    from prodselect.cohort.references import References

SMALLEST_SHARD, LARGEST_SHARD = 25, 200
logger = logging.getLogger(__name__)


def split_into_shards(arrays: Sequence[Sample], as_one: bool) -> list[list[Sample]]:
    """Enough shards to keep 16 cores busy, but each worth a job's start-up."""
    size = min(max(math.ceil(len(arrays) / 16), SMALLEST_SHARD), LARGEST_SHARD)
    count = min(len(arrays), 1) if as_one else math.ceil(len(arrays) / size)
    bare = [replace(sample, fields={}, dropped="") for sample in arrays]
    return [bare[len(bare) * k // count : len(bare) * (k + 1) // count] for k in range(count)]


def download_shard(samples: Sequence[Sample], geo: "GeoAccess", tolerant: bool) -> None:
    """With `tolerant`, a lasting server error fails only its own array."""

    def download(sample: Sample) -> None:
        try:
            path = geo.client.cel(sample.array_key, sample.cel)
        except (RecordError, ServerError) as error:
            if isinstance(error, ServerError) and not tolerant:
                raise
            sample.dropped = str(error)
        else:
            sample.cel, sample.address = str(path), geo.downloader.source(path).address

    with ThreadPoolExecutor(geo.workers) as pool:
        # Leaving `map` on an error cancels the downloads that have not begun.
        list(pool.map(download, filter(_is_on_geo, samples)))


def normalize_shard(samples: Sequence[Sample], references: "References", keep_raw: bool) -> None:
    from prodselect.arrays.cel import parse_cel
    from prodselect.arrays.frma import frma
    from prodselect.arrays.frozen import load_frozen_vectors
    from prodselect.arrays.layout import load_layout
    from prodselect.arrays.probes import pm_intensities
    from prodselect.arrays.rma import RmaBatch
    from prodselect.cohort.array_store import ArrayStore

    cache, store = Path(references.cache), ArrayStore(references)
    layout = load_layout(Path(references.layout), cache)
    if not store.is_batch:
        vectors = load_frozen_vectors(Path(references.frozen_vectors), layout, cache)
    fetched = [sample for sample in samples if not sample.dropped]
    # An earlier attempt may have stored this shard and deleted its files before it was stopped.
    is_done = not all(Path(sample.cel).exists() for sample in fetched)
    arrays: dict[str, dict[str, Any]] = {}
    expression = []
    with RmaBatch(layout, cache) as batch:
        for sample, content in _contents(store.locate(fetched) if is_done else fetched):
            about = {"sha256": hashlib.sha256(content).hexdigest(), "address": sample.address}
            try:
                cel = parse_cel(content, Path(sample.member or sample.cel).name)
                pm = pm_intensities(cel, layout, references.chip)
                if store.is_batch:
                    batch.add(pm)
                else:
                    result = frma(pm, layout, vectors)
                    expression.append(result.expression)
                    quality = asdict(result.gnuse).items()
                    about |= {f"gnuse_{k}": v for k, v in quality if not math.isnan(v)}
            except InputError as error:
                sample.dropped = str(error)
            else:
                arrays[sample.array_key] = about
        if arrays:
            store.add(
                layout.probe_sets, arrays, batch.expression().T if store.is_batch else expression
            )
    logger.info("Normalized %d of %d arrays.", len(arrays), len(samples))
    for sample in samples:
        if sample.dropped:
            logger.warning("Note: left out %s: %s", sample.name, sample.dropped)
        elif _is_on_geo(sample) and not keep_raw:
            Path(sample.cel).unlink(missing_ok=True)


def _is_on_geo(sample: Sample) -> bool:
    return sample.array_key.startswith("GSM")


def _contents(samples: Sequence[Sample]) -> Iterator[tuple[Sample, bytes]]:
    from prodselect.arrays.sources import CelSource, read_sources

    by_key = {sample.array_key: sample for sample in samples}
    sources = (CelSource(key, sample.cel, sample.member) for key, sample in by_key.items())
    for source, content in read_sources(sources):
        sample = by_key[source.sample]
        if isinstance(content, bytes):
            yield sample, content
        elif _is_on_geo(sample):
            raise UnavailableError(
                f"{sample.cel} has left the cache since it was downloaded. Check that all nodes "
                "see the same cache folder, then run again with --forcerun review_cohort."
            )
        else:
            sample.dropped = str(content)
