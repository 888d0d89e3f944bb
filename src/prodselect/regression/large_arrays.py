"""Matrices that can wait on disk while other work needs the memory."""

import mmap
import os
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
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
    size, shared = np.dtype(dtype).itemsize * rows * columns, _SHARED_FILE.get()
    if size > LARGE and (mapping := _new_mapping(size)):
        return np.ndarray((rows, columns), dtype, mapping)
    if shared and size > SMALL and (place := shared.room_for(size)):
        return np.ndarray((rows, columns), dtype, *place)
    return np.zeros((rows, columns), dtype)


@contextmanager
def many_matrices(size: float) -> Iterator[None]:
    """If those made in the block have a large `size` together, they wait on disk too.

    Loops over them should use `in_turn`.
    """
    token = _SHARED_FILE.set(_SHARED_FILE.get() or (_SharedFile() if size > LARGE else None))
    try:
        yield
    finally:
        _SHARED_FILE.reset(token)


def in_turn(items: Iterable[Item]) -> Iterator[Item]:
    """After each item, free the memory of the `many_matrices` that were read for it."""
    for item in items:
        yield item
        for mapping in list(_SHARED_MAPPINGS):
            mapping.madvise(mmap.MADV_DONTNEED)


def waiting_copy(matrix: np.ndarray) -> np.ndarray:
    """One that can wait on disk, with the same order of its values."""
    if matrix.ndim != 2 or not _SHARED_FILE.get():
        return matrix
    if not matrix.flags.c_contiguous:
        return waiting_copy(np.ascontiguousarray(matrix.T)).T
    copy = zero_matrix(len(matrix), matrix.shape[1], matrix.dtype)
    copy[:] = matrix
    return copy


def set_aside(matrix: Floats) -> None:
    """Free the memory of a large `zero_matrix`, or a view of one, until it is next read."""
    owner: object = matrix
    while isinstance(owner, np.ndarray):
        owner = owner.base
    if isinstance(owner, _Mapping) and owner not in _SHARED_MAPPINGS:
        owner.madvise(mmap.MADV_DONTNEED)


class _Mapping(mmap.mmap):
    """Marks our own mappings. A caller's may be private, and would then lose its contents."""


@dataclass
class _SharedFile:
    """A file for each matrix would soon use up those that a process may have open."""

    mapping: _Mapping | None = None
    used: int = 0

    def room_for(self, size: int) -> tuple[_Mapping, int] | None:
        if not self.mapping or self.used + size > len(self.mapping):
            self.mapping, self.used = _new_mapping(int(LARGE)), 0
            if not self.mapping:
                return None
            _SHARED_MAPPINGS.add(self.mapping)
        start, self.used = self.used, self.used + size + -size % mmap.PAGESIZE
        return self.mapping, start


_SHARED_FILE = ContextVar[_SharedFile | None]("shared file", default=None)
_SHARED_MAPPINGS = WeakSet[_Mapping]()


def _new_mapping(size: int) -> _Mapping | None:
    if sys.platform != "linux":
        return None
    try:
        with tempfile.TemporaryFile() as file:
            os.posix_fallocate(file.fileno(), 0, size)  # or a full disk would kill the process
            return _Mapping(file.fileno(), size)
    except OSError:
        return None
