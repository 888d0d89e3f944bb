"""What the analysis knows about a cohort's samples besides their genes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

import numpy as np

from prodselect.cohort.covariates import covariate_columns
from prodselect.cohort.dependence import Repeats, find_repeats, groups_of, strata_of
from prodselect.cohort.likeness import evenly_spaced, find_partners, profiles
from prodselect.cohort.sample_table import describe_metadata
from prodselect.config.settings import CovariateSettings
from prodselect.errors import InputError, listed
from prodselect.json_files import read_json, write_json
from prodselect.notes import Notes
from prodselect.regression.arraytypes import Floats, Indices
from prodselect.sources.samples import Sample

_ARRAYS, _REST = "design.npz", "design.json"


@dataclass(frozen=True)
class StudyDesign:
    """Each array has a row for each sample."""

    covariates: Floats
    strata: Indices | None = None  # its dataset
    groups: Indices | None = None  # samples with the same number are not independent
    column_names: list[str] = field(default_factory=list)  # the covariate behind each column
    repeats: Repeats | None = None  # that the groups do not cover

    @classmethod
    def of(
        cls,
        members: Sequence[Sample],
        covariates: CovariateSettings,
        group: str | None,
        notes: Notes,
    ) -> Self:
        columns = covariate_columns(members, covariates, notes)
        return cls(
            np.hstack([np.empty((len(members), 0)), *columns.values()]),
            strata_of(members),
            _checked_groups(members, group, notes),
            [name for name, block in columns.items() for _ in block.T],
        )

    @classmethod
    def plain(cls, n: int) -> Self:
        """n independent samples of one dataset, with no covariates."""
        return cls(np.empty((n, 0)))

    def with_repeats(
        self,
        members: Sequence[Sample],
        columns: Iterable[Floats],
        notes: Notes,
        key: str = "resampling.group",
    ) -> Self:
        """Warn of one patient's samples that are not in one group. Each column is a sample's."""
        spaced = (own[evenly_spaced(own.size)] for own in columns)
        partners = find_partners(profiles(spaced, self.strata))
        if repeats := find_repeats(members, partners, self.groups):
            setting = key + (f" to {repeats.field}" if repeats.field else "")
            choice = "doubted that the samples are independent, and so claimed no prediction"
            notes.warn("Repeated samples", choice, repeats.evidence, setting)
        return replace(self, repeats=repeats)

    def of_rows(self, rows: Indices) -> Self:
        strata, groups = (None if a is None else a[rows] for a in (self.strata, self.groups))
        if groups is not None:
            groups = np.unique(groups, return_inverse=True)[1]
        return replace(self, covariates=self.covariates[rows], strata=strata, groups=groups)

    def save(self, folder: str | Path) -> None:
        write_json(Path(folder, _REST), (self.column_names, self.repeats))
        arrays = {key: value for key, value in vars(self).items() if isinstance(value, np.ndarray)}
        np.savez(Path(folder, _ARRAYS), allow_pickle=False, **arrays)

    @classmethod
    def load(cls, folder: str | Path) -> Self:
        names, repeats = read_json(Path(folder, _REST), tuple[list[str], Repeats | None])
        with np.load(Path(folder, _ARRAYS)) as stored:
            return cls(**stored, column_names=names, repeats=repeats)


def _checked_groups(members: Sequence[Sample], name: str | None, notes: Notes) -> Indices | None:
    if not name:
        return None
    absent = [sample.name for sample in members if not sample.value(name)]
    if len(absent) == len(members):
        raise InputError(
            f"No sample of the cohort has the field '{name}'. Correct resampling.group, or add "
            f"that column to the sample sheet. {describe_metadata(members)}"
        )
    if absent:
        choice = f"took {listed(absent)} as independent of all others"
        notes.warn(f"Groups by {name}", choice, "they have no value for it", "sample_sheet")
    return groups_of(members, name)
