"""Matrices that can wait on disk while other work needs the memory."""

import mmap
import os
import sys
import tempfile

import numpy as np

from prodselect.regression.arraytypes import Floats

LARGE = 400e6  # bytes: all genes of about 4,000 samples


def zero_matrix(rows: int, columns: int) -> Floats:
    """A row-major matrix. A large one lives in a nameless temporary file, if there is room."""
    size = 8 * rows * columns
    if size > LARGE and sys.platform == "linux":
        try:
            with tempfile.TemporaryFile() as file:
                os.posix_fallocate(file.fileno(), 0, size)  # or a full disk would kill the process
                return np.ndarray((rows, columns), buffer=_Mapping(file.fileno(), size))
        except OSError:
            pass
    return np.zeros((rows, columns))


def set_aside(matrix: Floats) -> None:
    """Free the memory of a large `zero_matrix`, or a view of one, until it is next read."""
    owner: object = matrix
    while isinstance(owner, np.ndarray):
        owner = owner.base
    if isinstance(owner, _Mapping):
        owner.madvise(mmap.MADV_DONTNEED)


class _Mapping(mmap.mmap):
    """Marks our own mappings. A caller's may be private, and would then lose its contents."""
