"""Normalizing a shard of arrays into the store. One that cannot be used gets a `failure`."""

import hashlib
import logging
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from prodselect.arrays.cel import parse_cel
from prodselect.arrays.finding import CelSource, read_sources
from prodselect.arrays.frma import frma
from prodselect.arrays.frozen import load_frozen_vectors
from prodselect.arrays.layout import Layout, load_layout
from prodselect.arrays.probes import pm_intensities
from prodselect.arrays.rma import RmaBatch
from prodselect.core.errors import InputError
from prodselect.core.progress import with_progress
from prodselect.geo.errors import UnavailableError
from prodselect.normalization.references import References
from prodselect.normalization.store import ArrayStore
from prodselect.sources.drop_reasons import DropReason
from prodselect.sources.samples import CelFile

Entries = dict[str, dict[str, Any]]  # by array key, what the store records about it
logger = logging.getLogger(__name__)


def normalize_shard(arrays: Sequence[CelFile], references: References, keep_raw: bool) -> None:
    store = ArrayStore(references)
    layout = load_layout(Path(references.layout), Path(references.cache))
    fetched = [array for array in arrays if not array.failure]
    entries, expression = _normalized(fetched, layout, references)
    if entries:
        store.add(layout.probe_sets, entries, expression)
    logger.info("Normalized %d of %d arrays.", len(entries), len(arrays))
    for array in arrays:
        if array.failure:
            logger.warning("Note: did not normalize %s: %s", array.sample, array.failure)
        elif array.is_disposable and not keep_raw:
            Path(array.path).unlink(missing_ok=True)


def _normalized(
    arrays: Sequence[CelFile], layout: Layout, references: References
) -> tuple[Entries, list[np.ndarray]]:
    """An earlier attempt, or a run that shares the cache, may store arrays and delete the files."""
    store = ArrayStore(references)
    try:
        return (_by_rma if store.is_batch else _by_frozen_rma)(arrays, layout, references)
    except UnavailableError:
        lacking = store.lacking(arrays)
        if len(lacking) == len({array.key for array in arrays}):
            raise
    return _normalized(lacking, layout, references)


def _by_frozen_rma(
    arrays: Sequence[CelFile], layout: Layout, references: References
) -> tuple[Entries, list[np.ndarray]]:
    vectors = load_frozen_vectors(Path(references.frozen_vectors), layout, Path(references.cache))
    expression = []

    def add(intensities: np.ndarray) -> dict[str, float]:
        result = frma(intensities, layout, vectors)
        expression.append(result.expression)
        quality = asdict(result.gnuse).items()
        return {f"gnuse_{name}": value for name, value in quality if not math.isnan(value)}

    return _add_each(arrays, layout, references.chip, add), expression


def _by_rma(
    arrays: Sequence[CelFile], layout: Layout, references: References
) -> tuple[Entries, list[np.ndarray]]:
    with RmaBatch(layout, Path(references.cache)) as batch:
        entries = _add_each(arrays, layout, references.chip, batch.add)
        return entries, list(batch.expression().T) if entries else []


def _add_each(
    arrays: Sequence[CelFile],
    layout: Layout,
    chip: str,
    add: Callable[[np.ndarray], dict[str, float] | None],
) -> Entries:
    """Pass each readable array's intensities to `add`, which may return measures of quality."""
    entries: Entries = {}
    for array, content in with_progress(_contents(arrays), len(arrays), "arrays"):
        try:
            cel = parse_cel(content, Path(array.member or array.path).name)
            quality = add(pm_intensities(cel, layout, chip)) or {}
        except InputError as error:
            array.failure = DropReason.of_error(error)
        else:
            digest = hashlib.sha256(content).hexdigest()
            entries[array.key] = {"sha256": digest, "address": array.address, **quality}
    return entries


def _contents(arrays: Sequence[CelFile]) -> Iterator[tuple[CelFile, bytes]]:
    by_key = {array.key: array for array in arrays}
    files = (CelSource(key, array.path, array.member) for key, array in by_key.items())
    for file, content in read_sources(files):
        array = by_key[file.sample]
        if isinstance(content, bytes):
            yield array, content
        elif array.geo_name:
            raise UnavailableError(
                f"{array.path} has left the cache since it was downloaded. Check that all nodes "
                "see the same cache folder, and set normalization.keep_raw to true in other runs "
                "that use it at the same time. Then run again with --forcerun review_cohort."
            )
        else:
            array.failure = DropReason.of_error(content)
