"""Part of a large matrix, used without copying it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.large_arrays import release_pages, zero_matrix

COLUMNS_AT_ONCE = 512


@dataclass(frozen=True)
class Submatrix:
    """The `rows` (samples) and `columns` (features) of `whole`, which is quickest column-major."""

    whole: Floats
    rows: Indices
    columns: Indices

    @classmethod
    def of(cls, X: "Floats | Submatrix") -> "Submatrix":
        return (
            X if isinstance(X, Submatrix) else cls(X, np.arange(X.shape[0]), np.arange(X.shape[1]))
        )

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows.size, self.columns.size

    def __len__(self) -> int:
        return self.rows.size

    def take(self, positions: Indices | Sequence[int] | slice = slice(None)) -> Floats:
        """A column-major copy of the columns at `positions`; by default, of them all."""
        chosen = self.columns[positions if isinstance(positions, slice) else list(positions)]
        copy = zero_matrix(chosen.size, self.rows.size)
        for start in range(0, chosen.size, COLUMNS_AT_ONCE):  # in pieces, to need no second copy
            span = slice(start, start + COLUMNS_AT_ONCE)
            self.whole.T[chosen[span]].take(self.rows, axis=1, out=copy[span], mode="clip")
            release_pages(self.whole)
        return copy.T

    def blocks(self) -> Iterator[Floats]:
        """Copies of all the columns, a few at a time."""
        for start in range(0, self.columns.size, COLUMNS_AT_ONCE):
            yield self.take(slice(start, start + COLUMNS_AT_ONCE))
