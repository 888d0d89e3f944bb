"""Ordinary RMA (Irizarry et al. 2003), which normalizes a batch of arrays together."""

import io
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Self

import numpy as np

from prodselect.arrays.background import correct_background
from prodselect.arrays.layout import Layout
from prodselect.arrays.quantiles import rank, target_by_rank
from prodselect.core.errors import InputError
from prodselect.regression.compiled import compiled

_MAX_SWEEPS = 10
_TOLERANCE = 0.01
_RANKS_IN_MEMORY = 1 << 23
_RANK_SIZE = np.dtype(np.int32).itemsize


def rma(arrays: Iterable[np.ndarray], layout: Layout) -> np.ndarray:
    """Log2 expression, probe sets by arrays, from each array's raw `pm_intensities`."""
    with RmaBatch(layout) as batch:
        for pm in arrays:
            batch.add(pm)
        return batch.expression()


class RmaBatch:
    """`rma` step by step, for a caller that wants to go on after an array is refused.

    Only the probes' ranks are kept, four bytes each, in a nameless file in the folder `scratch`.
    """

    def __init__(self, layout: Layout, scratch: Path | None = None) -> None:
        self._layout = layout
        self._ranks = tempfile.TemporaryFile(dir=scratch)  # noqa: SIM115 (closed on exit)
        self._quantile_sums = np.zeros(len(layout.pm_indices))
        self._count = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._ranks.close()

    def add(self, pm: np.ndarray) -> None:
        """Add an array, or raise InputError and leave the batch as it was."""
        self._layout.check_intensities(pm)
        # Correction keeps the order, so one sort serves for the ranks and the quantiles.
        ranks, ordered = rank(np.asarray(pm, np.float64))
        self._quantile_sums += correct_background(ordered)
        self._ranks.seek(0, io.SEEK_END)
        self._ranks.write(ranks.data)
        self._count += 1

    def expression(self) -> np.ndarray:
        """Log2 expression, with a row a probe set and a column for each array added."""
        if not self._count:
            raise InputError("RMA was given no usable array. Check why they were excluded.")
        offsets = self._layout.offsets
        levels = np.log2(target_by_rank(self._quantile_sums / self._count, offsets[-1]))
        expression = np.empty((len(offsets) - 1, self._count))
        for first, stop in self._runs_of_probe_sets():
            ranks = self._read_ranks(offsets[first], offsets[stop])
            block_offsets = offsets[first : stop + 1] - offsets[first]
            _summarize(ranks, levels, block_offsets, expression[first:stop])
        return expression

    def _runs_of_probe_sets(self) -> Iterator[tuple[int, int]]:
        sets = len(self._layout.probe_sets)
        step = max(1, _RANKS_IN_MEMORY * sets // (self._count * len(self._quantile_sums)))
        return ((first, min(first + step, sets)) for first in range(0, sets, step))

    def _read_ranks(self, start: int, stop: int) -> np.ndarray:
        ranks = np.empty((self._count, stop - start), np.int32)
        for array, row in enumerate(ranks):
            self._ranks.seek(_RANK_SIZE * (array * len(self._quantile_sums) + start))
            row[:] = np.frombuffer(self._ranks.read(row.nbytes), np.int32)
        return ranks


@compiled
def _summarize(
    ranks: np.ndarray, levels: np.ndarray, offsets: np.ndarray, expression: np.ndarray
) -> None:
    for i in range(len(expression)):
        values = np.empty((offsets[i + 1] - offsets[i], len(ranks)))
        for array in range(len(ranks)):
            for probe in range(len(values)):
                values[probe, array] = levels[ranks[array, offsets[i] + probe]]
        _median_polish(values, expression[i])


@compiled
def _median_polish(residuals: np.ndarray, expression: np.ndarray) -> None:
    """Tukey's fit of probe (row) plus array (column) effects; the latter go to `expression`."""
    probes, arrays = residuals.shape
    probe_effects, room = np.zeros(probes), np.empty(max(probes, arrays))
    expression[:] = 0
    previous = 0.0
    for _ in range(_MAX_SWEEPS):
        for probe in range(probes):
            probe_effects[probe] += _remove_median(residuals[probe], room)
        for array in range(arrays):
            expression[array] += _remove_median(residuals[:, array], room)
        total = np.abs(residuals).sum()
        if total == 0 or abs(1 - previous / total) < _TOLERANCE:
            break
        previous = total
    expression += _remove_median(probe_effects, room)


@compiled
def _remove_median(values: np.ndarray, room: np.ndarray) -> float:
    count = len(values)
    if count > 32:
        median = np.median(values)
    else:  # an insertion sort in `room` spares the allocation, which is most of a short median
        for i in range(count):
            place = i
            while place and room[place - 1] > values[i]:
                room[place] = room[place - 1]
                place -= 1
            room[place] = values[i]
        median = (room[(count - 1) // 2] + room[count // 2]) / 2
    for i in range(count):
        values[i] -= median
    return median
