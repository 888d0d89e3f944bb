"""A cohort as one target sees it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from prodselect.analysis.design import StudyDesign
from prodselect.analysis.problems import Prepared, preparing, reading_prepared
from prodselect.cohort.gene_index import GeneIndex
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.decisions import Decision
from prodselect.errors import InputError, listed
from prodselect.methods.method import Preparation
from prodselect.wording import count_of


@dataclass(frozen=True)
class TargetCohort:
    """The cohort without the samples that lack the target's value, or any second row of it."""

    name: str  # as the user wrote it
    gene: str  # as the cohort names it
    matrix: GeneMatrix
    design: StudyDesign
    unmeasured: list[str] = field(default_factory=list)
    twins: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, name: str, matrix: GeneMatrix, index: GeneIndex, design: StudyDesign) -> Self:
        try:
            gene = index.find(name)
        except InputError as error:
            if name.casefold() not in map(str.casefold, matrix.samples):
                raise
            raise InputError(
                f"The target {name} is not among the cohort's genes. A sample has that name: if "
                "the table is on its side, set format.samples_in."
            ) from error
        gaps, twins = set(index.genes[gene].gaps), index.twins_of(gene)
        unmeasured = [sample for sample in matrix.samples if sample in gaps]
        if unmeasured:
            design = design.of_rows(np.flatnonzero([s not in gaps for s in matrix.samples]))
        return cls(name, gene, matrix.without(twins, gaps), design, unmeasured, twins)

    @property
    def row(self) -> int:
        return self.matrix.target_row(self.gene)

    @property
    def decisions(self) -> list[Decision]:
        subject, made = f"Target {self.name}", []
        if self.gene.casefold() != self.name.casefold():
            made.append(Decision(subject, f"took {self.gene}", "that is its name in this cohort"))
        if self.unmeasured:
            choice = f"left out {count_of(len(self.unmeasured), 'sample')}"
            reason = f"it has no value in {listed(self.unmeasured)}"
            made.append(Decision(subject, choice, reason))
        if self.twins:
            choice = f"did not use {listed(self.twins)} to explain it"
            made.append(Decision(subject, choice, "that is the same gene under another name"))
        return made

    def prepared(self, preparations: Sequence[Preparation], shared: str | None = None) -> Prepared:
        """`shared` is the file of the whole cohort's preparations, which serves if they fit."""
        if shared and not self.unmeasured and not self.twins:
            return reading_prepared(shared)
        return preparing(self.matrix.values, preparations)
