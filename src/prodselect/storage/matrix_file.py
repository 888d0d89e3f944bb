"""Parquet files with a row a feature and a column a sample, handled a few samples at a time."""

import json
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from prodselect.core.errors import InputError
from prodselect.storage.atomic import atomic_path

FORMAT_VERSION = 1
VALUES_AT_ONCE, SAMPLES_TRANSPOSED = 1 << 22, 64
MOST_PACKED = 20_000_000  # values; packing saves little room, and takes much of the time
ROWS_IN_A_GROUP = 2048  # at least; the footer grows with samples times groups


class MatrixFile:
    """The first column names the features. `about` is whatever the writer wanted to add."""

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        try:
            self._file = pq.ParquetFile(self.path, page_checksum_verification=True)
            self.about: dict[str, Any] = json.loads(self._file.schema_arrow.metadata[b"prodselect"])
        except (OSError, pa.ArrowException, KeyError, TypeError) as error:
            raise self._damaged(error) from error
        if self.about["version"] > FORMAT_VERSION:
            raise InputError(f"{path} was written by a later prodselect. Upgrade to read it.")
        self._label, *self.samples = self._file.schema_arrow.names

    @property
    def features(self) -> list[str]:
        return self._read([self._label]).column(0).to_pylist()

    def columns(self, samples: Sequence[str] | None = None) -> Iterator[np.ndarray]:
        """The values of each sample in turn."""
        samples = self.samples if samples is None else samples
        step = max(1, VALUES_AT_ONCE // max(self._file.metadata.num_rows, 1))
        for start in range(0, len(samples), step):
            names = samples[start : start + step]
            table = self._read(list(dict.fromkeys(names)))
            yield from (_as_vector(table.column(name)) for name in names)

    def load(self, out: np.ndarray | None = None) -> np.ndarray:
        """All values, features by samples."""
        values = np.empty((self._file.metadata.num_rows, len(self.samples))) if out is None else out
        columns = self.columns()
        for start in range(0, len(self.samples), SAMPLES_TRANSPOSED):
            block = list(islice(columns, SAMPLES_TRANSPOSED))
            values[:, start : start + len(block)] = np.transpose(block)
        pa.default_memory_pool().release_unused()
        return values

    def _read(self, names: Sequence[str]) -> pa.Table:
        try:
            return self._file.read(names, use_threads=False)
        except (OSError, pa.ArrowException) as error:
            raise self._damaged(error) from error

    def _damaged(self, error: Exception) -> InputError:
        return InputError(
            f"{self.path} is missing or damaged ({error}). Delete it, and run again with "
            "--forceall to rebuild it."
        )


class SpilledMatrix:
    """Sample vectors in a nameless file, so that memory does not grow with their number."""

    def __init__(self, folder: Path, vectors: Iterable[np.ndarray]) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115 (closed on exit)
        self._count = self._length = 0
        try:
            for vector in vectors:
                self._file.write(np.ascontiguousarray(vector, dtype=np.float64).data)
                self._count, self._length = self._count + 1, vector.size
        except BaseException:
            self._file.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def vectors(self, start: int = 0, stop: int | None = None) -> Iterator[np.ndarray]:
        """The features from `start` to `stop`, of each sample in turn."""
        stop = self._length if stop is None else min(stop, self._length)
        for sample in range(self._count):
            self._file.seek(8 * (sample * self._length + start))
            yield np.frombuffer(self._file.read(8 * (stop - start)))


def write_matrix(
    path: Path,
    label: str,
    features: Sequence[str],
    samples: Sequence[str],
    vectors: Iterable[np.ndarray],
    about: dict[str, Any] | None = None,
) -> None:
    """Write one of `vectors` for each of `samples`, after a column `label` of the features."""
    if label in samples:
        raise InputError(f"A sample is named '{label}', as the first column is. Rename it.")
    fields = [(label, pa.string()), *((sample, pa.float64()) for sample in samples)]
    metadata = {"prodselect": json.dumps({"version": FORMAT_VERSION, **(about or {})})}
    schema = pa.schema(fields, metadata=metadata)
    step = max(ROWS_IN_A_GROUP, VALUES_AT_ONCE // max(len(samples), 1))
    options = {"use_dictionary": False, "write_statistics": False, "write_page_checksum": True}
    packing = "snappy" if len(features) * len(samples) <= MOST_PACKED else "none"
    with (
        SpilledMatrix(path.parent, vectors) as spilled,
        atomic_path(path) as scratch,
        pq.ParquetWriter(scratch, schema, compression=packing, **options) as writer,
    ):
        for start in range(0, len(features), step):
            names = _text_column(features[start : start + step])
            columns = [names, *map(_number_column, spilled.vectors(start, start + step))]
            writer.write_table(pa.Table.from_arrays(columns, schema=schema))


# `pa.array` and `to_numpy` import pandas, which takes longer than writing or reading a cohort.
def _text_column(texts: Sequence[str]) -> pa.Array:
    encoded = [text.encode() for text in texts]
    ends = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    return pa.StringArray.from_buffers(
        len(texts), pa.py_buffer(ends), pa.py_buffer(b"".join(encoded))
    )


def _number_column(vector: np.ndarray) -> pa.Array:
    return pa.Array.from_buffers(pa.float64(), vector.size, [None, pa.py_buffer(vector)])


def _as_vector(column: pa.ChunkedArray) -> np.ndarray:
    return np.concatenate([np.from_dlpack(chunk) for chunk in column.chunks] or [np.empty(0)])
