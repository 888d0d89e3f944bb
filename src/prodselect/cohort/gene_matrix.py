"""The cohort as the analysis sees it."""

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np

from prodselect.errors import InputError
from prodselect.matrix_file import MatrixFile
from prodselect.regression.arraytypes import Floats


@dataclass(frozen=True)
class GeneMatrix:
    """`values` has a row a gene and a column a sample."""

    genes: list[str]
    samples: list[str]
    values: Floats

    @classmethod
    def load(cls, path: str | Path) -> Self:
        matrix = MatrixFile(path)
        return cls(matrix.features, matrix.samples, matrix.load())

    def target_row(self, target: str, absences: Mapping[str, str] | None = None) -> int:
        """The target's row, in any letter case. `absences` explains genes that were dropped."""
        rows = {gene.casefold(): row for row, gene in enumerate(self.genes)}
        if target.casefold() not in rows:
            remedy = (absences or {}).get(target.casefold()) or self._suggestion(target)
            raise InputError(f"The target {target} is not among the cohort's genes. {remedy}")
        row = rows[target.casefold()]
        values = self.values[row]
        if np.ptp(values) <= 1e-12 * np.abs(values).max():
            raise InputError(
                f"The target {target} is constant: it is {values[0]:g} in all {values.size} "
                "samples, so no gene can go with it. Choose another target or cohort."
            )
        return row

    def rows_of(self, genes: Sequence[str]) -> list[int]:
        return [self._row_of[gene] for gene in genes]

    def columns_of(self, genes: Sequence[str]) -> Floats:
        """Those genes as a matrix with a row a sample."""
        return self.values[self.rows_of(genes)].T

    @cached_property
    def _row_of(self) -> dict[str, int]:
        return {gene: row for row, gene in enumerate(self.genes)}

    def _suggestion(self, target: str) -> str:
        if target.casefold() in map(str.casefold, self.samples):
            return "A sample has that name: if the table is on its side, set format.samples_in."
        spelling = {gene.upper(): gene for gene in self.genes}
        if near := difflib.get_close_matches(target.upper(), spelling, 5):
            return f"Did you mean {', '.join(spelling[name] for name in near)}?"
        return (
            f"They have names such as {', '.join(self.genes[:3])}. Use the symbol that the "
            "annotation uses, which may be an older one."
        )
