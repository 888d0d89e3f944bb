"""What the analysis knows about the cohort's samples besides their genes."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from prodselect.cohort.covariates import covariate_matrix
from prodselect.config.settings import CovariateSettings
from prodselect.notes import Notes
from prodselect.regression.arraytypes import Floats
from prodselect.sources.samples import Sample

_FILE = "design.npz"


@dataclass(frozen=True)
class StudyDesign:
    covariates: Floats  # a row a sample

    @classmethod
    def of(
        cls, members: Sequence[Sample], covariates: CovariateSettings | None, notes: Notes
    ) -> Self:
        """`covariates` is None if no method uses them."""
        return cls(covariate_matrix(members, covariates or CovariateSettings((), ()), notes))

    def save(self, folder: str | Path) -> None:
        Path(folder).mkdir(parents=True, exist_ok=True)
        np.savez(Path(folder, _FILE), **vars(self))

    @classmethod
    def load(cls, folder: str | Path) -> Self:
        with np.load(Path(folder, _FILE)) as stored:
            return cls(**stored)
