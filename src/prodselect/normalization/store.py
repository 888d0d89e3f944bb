"""Normalized arrays, kept in the cache as Parquet shards that every config shares.

A shard has a column an array, and lists each one's file and quality in its footer. Shards never
change, so an interrupted run loses only those in progress, and new arrays only add shards.
"""

import hashlib
import logging
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from prodselect.core.errors import InputError
from prodselect.normalization.references import References
from prodselect.sources.samples import CelFile, Sample
from prodselect.storage.matrix_file import MatrixFile, SpooledMatrix

STORE_VERSION = "v1"
logger = logging.getLogger(__name__)


class ArrayStore:
    def __init__(self, references: References) -> None:
        name = f"{references.method}-{references.recipe[:16]}"
        self._folder = Path(references.cache, "normalized", STORE_VERSION, name)
        self.is_batch = references.method == "rma"
        self._index: dict[str, tuple[str, dict[str, Any]]] = {}

    def lacking(self, arrays: Sequence[CelFile]) -> list[CelFile]:
        """Those of `arrays` that have no stored values, each once.

        RMA's values depend on the whole batch, so only a shard of exactly these arrays counts.
        """
        if self.is_batch:
            self._index = _index_of([self._shard_path(array.key for array in arrays)])
        elif not self._index:
            self._index = _index_of(sorted(self._folder.glob("*.parquet")))
        missing: dict[str, CelFile] = {}
        for array in arrays:
            if array.key not in self._index:
                missing.setdefault(array.key, array)
        return list(missing.values())

    def locate(self, samples: Sequence[Sample]) -> list[CelFile]:
        """Point the samples at their arrays' stored values, and return the arrays that lack any."""
        missing = self.lacking([sample.array for sample in samples if sample.array])
        for sample in samples:
            if (array := sample.array) and array.key in self._index:
                sample.matrix, about = self._index[array.key]
                sample.column, array.sha256 = array.key, about["sha256"]
                array.address, array.gnuse = about["address"], about.get("gnuse_median")
        return missing

    def add(
        self,
        probe_sets: Sequence[str],
        arrays: dict[str, dict[str, Any]],
        vectors: Iterable[np.ndarray],
    ) -> None:
        """`arrays` maps each array's key to its `sha256`, `address` and any `gnuse_*`."""
        matrix = SpooledMatrix("probe_set", probe_sets, list(arrays), vectors, self._folder)
        matrix.save(self._shard_path(arrays), {"arrays": arrays})

    def _shard_path(self, keys: Iterable[str]) -> Path:
        return self._folder / f"{digest_of_keys(keys)}.parquet"


def digest_of_keys(keys: Iterable[str]) -> str:
    """A name for a set of arrays."""
    return hashlib.sha256(" ".join(sorted(set(keys))).encode()).hexdigest()[:24]


def _index_of(paths: Iterable[Path]) -> dict[str, tuple[str, dict[str, Any]]]:
    index: dict[str, tuple[str, dict[str, Any]]] = {}
    for path in filter(Path.is_file, paths):
        try:
            arrays, name = MatrixFile(path).about["arrays"], str(path)
        except InputError:
            logger.warning("Note: %s cannot be read, so its arrays count as not normalized.", path)
            continue
        index |= {key: (name, about) for key, about in arrays.items()}
    return index
