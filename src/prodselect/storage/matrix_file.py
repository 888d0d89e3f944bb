"""Matrices with a row a feature and a column a sample, handled a few samples at a time."""

import json
import tempfile
import weakref
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from prodselect.core.errors import InputError
from prodselect.storage.atomic import atomic_path

FORMAT_VERSION = 1
VALUES_AT_ONCE, SAMPLES_TRANSPOSED = 1 << 22, 64
VALUES_READ = 1 << 20  # at once; they then stay in the processor's cache
MOST_COMPRESSED = 20_000_000  # values; compression saves little room, and takes much of the time
MOST_IN_MEMORY = 64_000_000  # bytes: all genes of about 500 samples
ROWS_IN_A_GROUP = 4096  # at least; the footer grows with samples times groups


class Matrix(ABC):
    samples: list[str]

    @property
    @abstractmethod
    def features(self) -> list[str]: ...

    @abstractmethod
    def columns(self, samples: Sequence[str] | None = None) -> Iterator[np.ndarray]:
        """The values of each sample in turn."""

    def load(
        self, out: np.ndarray | None = None, samples: Sequence[str] | None = None
    ) -> np.ndarray:
        """The values, features by samples."""
        count, columns = len(self.samples if samples is None else samples), self.columns(samples)
        values = np.empty((len(self.features), count)) if out is None else out
        for start in range(0, count, SAMPLES_TRANSPOSED):
            block = list(islice(columns, SAMPLES_TRANSPOSED))
            values[:, start : start + len(block)] = np.transpose(block)
        pa.default_memory_pool().release_unused()
        return values


class MatrixFile(Matrix):
    """A Parquet file whose first column names the features. `about` is what its writer added."""

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        try:
            self._file = pq.ParquetFile(
                self.path, pre_buffer=False, page_checksum_verification=True
            )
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
        samples = self.samples if samples is None else samples
        step = max(1, VALUES_READ // max(self._file.metadata.num_rows, 1))
        for start in range(0, len(samples), step):
            names = samples[start : start + step]
            table = self._read(list(dict.fromkeys(names)))
            yield from (_as_vector(table.column(name)) for name in names)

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


class UnsavedMatrix(Matrix):
    """One that can be written as a `MatrixFile`. `label` says what the features are."""

    def __init__(self, label: str, features: Sequence[str], samples: Sequence[str]) -> None:
        self._label, self._features, self.samples = label, list(features), list(samples)
        if label in samples:
            raise InputError(f"A sample is named '{label}', as the first column is. Rename it.")

    @property
    def features(self) -> list[str]:
        return self._features

    @property
    def nbytes(self) -> int:
        return 8 * len(self._features) * len(self.samples)

    def columns(self, samples: Sequence[str] | None = None) -> Iterator[np.ndarray]:
        places: Iterable[int] = range(len(self.samples))
        if samples is not None:
            places = map(dict(zip(self.samples, places, strict=True)).__getitem__, samples)
        return map(self._vector, places)

    def save(self, path: str | Path, about: dict[str, Any] | None = None) -> None:
        features, count = self._features, len(self.samples)
        numbers = (pa.field(sample, pa.float64(), nullable=False) for sample in self.samples)
        metadata = {"prodselect": json.dumps({"version": FORMAT_VERSION, **(about or {})})}
        schema = pa.schema([(self._label, pa.string()), *numbers], metadata=metadata)
        step = max(ROWS_IN_A_GROUP, VALUES_AT_ONCE // max(count, 1))
        options = {"use_dictionary": False, "write_statistics": False, "write_page_checksum": True}
        compression = "snappy" if len(features) * count <= MOST_COMPRESSED else "none"
        group = np.empty((count, min(step, len(features))))
        with (
            atomic_path(Path(path)) as scratch,
            pa.output_stream(scratch, compression=None, buffer_size=1 << 22) as stream,
            pq.ParquetWriter(stream, schema, compression=compression, **options) as writer,
        ):
            for start in range(0, len(features), step):
                names = features[start : start + step]
                vectors = (self._fill(group[at, : len(names)], at, start) for at in range(count))
                columns = [_text_column(names), *map(_number_column, vectors)]
                writer.write_table(pa.Table.from_arrays(columns, schema=schema))

    def _vector(self, place: int) -> np.ndarray:
        return self._fill(np.empty(len(self._features)), place, 0)

    @abstractmethod
    def _fill(self, vector: np.ndarray, place: int, start: int) -> np.ndarray:
        """`vector`, with the values of the sample at `place` from the row `start` on."""


class SpooledMatrix(UnsavedMatrix):
    """One of `vectors` for each of `samples`.

    A small one is held in memory, and a large one in a nameless file in the folder `scratch`.
    """

    def __init__(
        self,
        label: str,
        features: Sequence[str],
        samples: Sequence[str],
        vectors: Iterable[np.ndarray],
        scratch: Path | None = None,
    ) -> None:
        super().__init__(label, features, samples)
        self._values: list[np.ndarray] | None = None
        if self.nbytes <= MOST_IN_MEMORY:
            pairs = zip(samples, vectors, strict=True)
            self._values = [_read_only(vector) for _, vector in pairs]
            return
        if scratch:
            scratch.mkdir(parents=True, exist_ok=True)
        self._file = tempfile.TemporaryFile(dir=scratch)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        for vector in vectors:
            self._file.write(_read_only(vector).data)

    def rewrite(
        self, change: Callable[[int, np.ndarray], np.ndarray], features: Sequence[str] | None = None
    ) -> None:
        """Replace each sample's values by what `change` makes of its position and of them.

        `features` are those that remain. No second matrix is made.
        """
        features = self._features if features is None else list(features)
        for place, vector in enumerate(self.columns()):
            changed = _read_only(change(place, vector))
            if self._values is None:
                self._file.seek(8 * place * len(features))
                self._file.write(changed.data)
            else:
                self._values[place] = changed
        self._features = features

    def _vector(self, place: int) -> np.ndarray:
        return super()._vector(place) if self._values is None else self._values[place]

    def _fill(self, vector: np.ndarray, place: int, start: int) -> np.ndarray:
        if self._values is None:
            self._file.seek(8 * (place * len(self._features) + start))
            self._file.readinto(vector.data)
        else:
            vector[:] = self._values[place][start : start + vector.size]
        return vector


def _read_only(vector: np.ndarray) -> np.ndarray:
    """Matrices share the vectors that a step leaves as they are."""
    view = np.ascontiguousarray(vector, np.float64).view()
    view.flags.writeable = False
    return view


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
