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

from prodselect.cohort.references import References
from prodselect.cohort.samples import Sample
from prodselect.errors import InputError
from prodselect.matrix_file import MatrixFile, write_matrix

STORE_VERSION = "v1"
logger = logging.getLogger(__name__)


class ArrayStore:
    def __init__(self, references: References) -> None:
        name = f"{references.method}-{references.recipe[:16]}"
        self._folder = Path(references.cache, "normalized", STORE_VERSION, name)
        self.is_batch = references.method == "rma"
        self._index: dict[str, tuple[str, dict[str, Any]]] | None = None

    def locate(self, samples: Sequence[Sample]) -> list[Sample]:
        """Point the samples at their stored values; return one for each array that has none.

        RMA's values depend on the whole batch, so only a shard of exactly these arrays counts.
        """
        if self.is_batch:
            self._index = _index_of([self._shard_path(sample.array_key for sample in samples)])
        elif self._index is None:
            self._index = _index_of(sorted(self._folder.glob("*.parquet")))
        missing: dict[str, Sample] = {}
        for sample in samples:
            if sample.array_key not in self._index:
                missing.setdefault(sample.array_key, sample)
                continue
            sample.matrix, about = self._index[sample.array_key]
            sample.column, sample.sha256 = sample.array_key, about["sha256"]
            sample.address, sample.gnuse = about["address"], about.get("gnuse_median")
        return list(missing.values())

    def add(
        self,
        probe_sets: Sequence[str],
        arrays: dict[str, dict[str, Any]],
        vectors: Iterable[np.ndarray],
    ) -> None:
        """`arrays` maps each array's key to its `sha256`, `address` and any `gnuse_*`."""
        path = self._shard_path(arrays)
        write_matrix(path, "probe_set", probe_sets, list(arrays), vectors, {"arrays": arrays})

    def _shard_path(self, keys: Iterable[str]) -> Path:
        digest = hashlib.sha256(" ".join(sorted(set(keys))).encode()).hexdigest()
        return self._folder / f"{digest[:24]}.parquet"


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
