"""The cohort as the analysis sees it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.large_arrays import release_pages, releasing_pages, zero_matrix
from prodselect.regression.submatrix import COLUMNS_AT_ONCE, Submatrix
from prodselect.storage.matrix_file import Matrix, MatrixFile


@dataclass(frozen=True)
class GeneMatrix:
    """`values` has a row a gene and a column a sample."""

    genes: list[str]
    samples: list[str]
    values: Floats

    @classmethod
    def load(cls, path: str | Path) -> Self:
        return cls.of(MatrixFile(path))

    @classmethod
    def of(cls, matrix: Matrix) -> Self:
        genes, samples = matrix.features, matrix.samples
        return cls(genes, samples, matrix.load(zero_matrix(len(genes), len(samples))))

    def with_row(self, name: str, row: Floats) -> "GeneMatrix":
        values = zero_matrix(len(self.genes) + 1, len(self.samples))
        values[:-1], values[-1] = self.values, row
        return GeneMatrix([*self.genes, name], self.samples, values)

    def part(self, columns: Indices, excluded: Collection[str]) -> "GeneMatrix":
        rows = [at for at, gene in enumerate(self.genes) if gene not in excluded]
        names = [self.genes[at] for at in rows], [self.samples[at] for at in columns]
        return GeneMatrix(*names, Submatrix(self.values.T, columns, np.array(rows, int)).take().T)

    def split(self, parts: Sequence[Indices]) -> list["GeneMatrix"]:
        """A matrix for each set of samples, from one reading of this one."""
        pieces = [zero_matrix(len(self.genes), columns.size) for columns in parts]
        for start in releasing_pages(range(0, len(self.genes), COLUMNS_AT_ONCE)):
            rows = slice(start, start + COLUMNS_AT_ONCE)
            for piece, columns in zip(pieces, parts, strict=True):
                piece[rows] = self.values[rows, columns]
            release_pages(self.values)
        names = ([self.samples[at] for at in columns] for columns in parts)
        return [GeneMatrix(self.genes, *pair) for pair in zip(names, pieces, strict=True)]

    def has(self, gene: str) -> bool:
        return gene in self._row_of

    def rows_of(self, genes: Sequence[str]) -> list[int]:
        return [self._row_of[gene] for gene in genes]

    def columns_of(self, genes: Sequence[str]) -> Floats:
        """Those genes as a matrix with a row a sample."""
        return self.values[self.rows_of(genes)].T

    def columns_at(self, rows: Indices) -> Floats:
        """The same by position, for one reading of a matrix that need not stay in memory."""
        columns = self.values[rows].T
        release_pages(self.values)
        return columns

    @cached_property
    def _row_of(self) -> dict[str, int]:
        return {gene: row for row, gene in enumerate(self.genes)}
