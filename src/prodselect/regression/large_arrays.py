"""Memory-mapped matrices, whose pages can be released while other work needs the memory."""

import mmap
import os
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar
from weakref import WeakSet

import numpy as np
from numpy.typing import DTypeLike

from prodselect.regression.arraytypes import Floats

LARGE = 400e6  # bytes: all genes of about 4,000 samples
SMALL = 1e6  # bytes, which are not worth a place on disk
Item = TypeVar("Item")


def zero_matrix(rows: int, columns: int, dtype: DTypeLike = np.float64) -> Floats:
    """A row-major matrix. A large one lives in a nameless temporary file, if there is room."""
    size, pool = np.dtype(dtype).itemsize * rows * columns, _POOL.get()
    if size > LARGE and (mapping := _new_mapping(size)):
        return np.ndarray((rows, columns), dtype, mapping)
    if pool and size > SMALL and (place := pool.allocate(size)):
        return np.ndarray((rows, columns), dtype, *place)
    return np.zeros((rows, columns), dtype)


@contextmanager
def pooled_mappings(size: float) -> Iterator[None]:
    """If those made in the block have a large `size` together, they are memory-mapped too.

    Loops over them should use `releasing_pages`.
    """
    token = _POOL.set(_POOL.get() or (_Pool() if size > LARGE else None))
    try:
        yield
    finally:
        _POOL.reset(token)


def releasing_pages(items: Iterable[Item]) -> Iterator[Item]:
    """After each item, release the pages of the `pooled_mappings` that were read for it."""
    for item in items:
        yield item
        for mapping in list(_POOLED_MAPPINGS):
            mapping.madvise(mmap.MADV_DONTNEED)


def memory_mapped_copy(matrix: np.ndarray) -> np.ndarray:
    """Within `pooled_mappings`, a copy in the pool, with the same order of its values."""
    if matrix.ndim != 2 or not _POOL.get():
        return matrix
    if not matrix.flags.c_contiguous:
        return memory_mapped_copy(np.ascontiguousarray(matrix.T)).T
    copy = zero_matrix(len(matrix), matrix.shape[1], matrix.dtype)
    copy[:] = matrix
    return copy


def map_file(path: str | None) -> mmap.mmap | None:
    """Within `pooled_mappings`, a file as a member of the pool. Its arrays must not be changed."""
    if not (path and _POOL.get() and sys.platform == "linux"):
        return None
    with Path(path).open("rb") as file:  # numba would compile anew for arrays that are read-only
        mapping = _Mapping(file.fileno(), 0, access=mmap.ACCESS_COPY)
    _POOLED_MAPPINGS.add(mapping)
    return mapping


def release_pages(matrix: Floats) -> None:
    """Free the memory of a large `zero_matrix`, or a view of one, until it is next read."""
    owner: object = matrix
    while isinstance(owner, np.ndarray):
        owner = owner.base
    if isinstance(owner, _Mapping) and owner not in _POOLED_MAPPINGS:
        owner.madvise(mmap.MADV_DONTNEED)


class _Mapping(mmap.mmap):
    """Marks our own mappings. A caller's may be private, and would then lose its contents."""


@dataclass
class _Pool:
    """A file for each matrix would soon use up those that a process may have open."""

    mapping: _Mapping | None = None
    used: int = 0

    def allocate(self, size: int) -> tuple[_Mapping, int] | None:
        if not self.mapping or self.used + size > len(self.mapping):
            self.mapping, self.used = _new_mapping(int(LARGE)), 0
            if not self.mapping:
                return None
            _POOLED_MAPPINGS.add(self.mapping)
        start, self.used = self.used, self.used + size + -size % mmap.PAGESIZE
        return self.mapping, start


_POOL = ContextVar[_Pool | None]("pool", default=None)
_POOLED_MAPPINGS = WeakSet[_Mapping]()


def _new_mapping(size: int) -> _Mapping | None:
    if sys.platform != "linux":
        return None
    try:
        with tempfile.TemporaryFile() as file:
            os.posix_fallocate(file.fileno(), 0, size)  # or a full disk would kill the process
            return _Mapping(file.fileno(), size)
    except OSError:
        return None
