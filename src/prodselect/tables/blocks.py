"""Passes over a table's values, a block at a time.

They need no temporary as large as the table, and a memory-mapped one is never in memory at once.
"""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from prodselect.regression.arraytypes import Floats
from prodselect.regression.large_arrays import release_pages

BLOCK_BYTES = 1 << 22


def block_slices(values: Floats, axis: int | None = None) -> Iterator[tuple[slice, slice]]:
    """Blocks of rows or of columns. By default, of those that lie together in memory."""
    axis = int(np.argmax(np.abs(values.strides))) if axis is None else axis
    span = max(abs(values.strides[axis]), values.itemsize * values.shape[1 - axis], 1)
    step = BLOCK_BYTES // span + 1
    for start in range(0, values.shape[axis], step):
        part = slice(start, start + step)
        yield (slice(None), part) if axis else (part, slice(None))
        release_pages(values)


def blocks(values: Floats, axis: int | None = None) -> Iterator[Floats]:
    return (values[block] for block in block_slices(values, axis))


def copy_of(values: Floats, order: Literal["C", "F"]) -> Floats:
    copy = np.empty(values.shape, values.dtype, order)
    for block in block_slices(values):
        copy[block] = values[block]
    return copy


def holds_no_value(values: Floats) -> bool:
    return all(np.isnan(block).all() for block in blocks(values))


def extreme(choose: np.ufunc, values: Floats) -> float:
    """`choose` is `np.fmin` or `np.fmax`, which pass over missing values."""
    return float(choose.reduce([choose.reduce(block, None) for block in blocks(values)]))
