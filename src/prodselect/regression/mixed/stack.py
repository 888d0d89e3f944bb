"""One sparse regression over several sets of samples, each whitened in its own way."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.compiled import vectorized
from prodselect.regression.large_arrays import releasing_pages
from prodselect.regression.mixed.blocks import column_blocks
from prodselect.regression.mixed.rotation import Rotation

STRIP = 64  # columns that are transposed together
TALL = 2  # rows for each column, beyond which it pays to shorten the stack


class Block(NamedTuple):
    rotation: Rotation
    target: int
    h_index: int
    columns: Indices  # for each column of the stack, that of the rotation, or -1 to leave it zero


@dataclass(frozen=True)
class _Stack(Rotation):
    """Its coordinates are row-major and in single precision, as the sampler reads them."""

    column_squares: Floats = field(kw_only=True)

    @cached_property
    def squares(self) -> Floats:
        return self.column_squares[np.newaxis]

    @cached_property
    def single(self) -> np.ndarray:
        return self.coordinates


def stack(blocks: Sequence[Block], p: int) -> Rotation:
    """Each block is whitened, and scaled so that its target's noise has a variance of 1.

    The noise is then white, so h is 0. The sampler's prior counts `p` columns, stored or not.
    """
    height, width = sum(len(block.rotation.coordinates) for block in blocks), blocks[0].columns.size
    stacked: np.ndarray = np.empty((height, width), np.float32)
    squares, start = np.zeros(width), 0
    for rotation, target, h_index, columns in releasing_pages(blocks):
        scale, direction, stretch = rotation.whitening(target, h_index)
        factor = np.sqrt(rotation.m / rotation.squares[h_index, target]) / stretch
        rows = stacked[start : (start := start + scale.size)]
        vectors = np.ascontiguousarray(rotation.coordinates.T)
        _whiten_into(rows, squares, vectors, columns, factor * scale, direction, stretch)
    if height > TALL * width:
        stacked = _shortened(stacked)
    m, nothing = sum(block.rotation.m for block in blocks), np.empty((0, 0))
    return _Stack(
        stacked,
        np.zeros(len(stacked)),
        nothing,
        nothing,
        m,
        p,
        h_grid=np.zeros(1),
        column_squares=squares,
    )


def _shortened(stacked: np.ndarray) -> np.ndarray:
    """A square matrix whose columns have the same products, which are all that the sampler uses."""
    gram = np.zeros((stacked.shape[1],) * 2)
    for block in column_blocks(stacked.T):
        gram += (exact := block.astype(np.float64)) @ exact.T
    gram[np.diag_indices_from(gram)] += 1e-10 * gram.max()  # some columns may be zero, or equal
    return np.ascontiguousarray(np.linalg.cholesky(gram).T, np.float32)


@vectorized
def _whiten_into(
    rows: np.ndarray,
    squares: Floats,
    vectors: Floats,
    columns: Indices,
    scale: Floats,
    direction: Floats,
    stretch: float,
) -> None:
    """`Rotation.whiten_coordinates` in one pass. Each column's square is added to `squares`."""
    strip = np.empty((STRIP, scale.size), np.float32)
    for start in range(0, columns.size, STRIP):
        some = columns[start : start + STRIP]
        for j, column in enumerate(some):
            vector, whitened, along, square = vectors[column], strip[j], 0.0, 0.0
            if column < 0:
                whitened[:] = 0
                continue
            for i in range(scale.size):
                along += direction[i] * scale[i] * vector[i]
            for i in range(scale.size):
                value = scale[i] * vector[i] + (stretch - 1) * along * direction[i]
                whitened[i], square = value, square + value * value
            squares[start + j] += square
        for i in range(scale.size):
            row = rows[i, start : start + STRIP]
            for j in range(row.size):
                row[j] = strip[j, i]
