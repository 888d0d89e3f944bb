"""What the analysis knows about a cohort's samples besides their genes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import filterfalse
from pathlib import Path
from typing import IO, NamedTuple, Self

import numpy as np

from prodselect.cohort.covariates import MANY_MISSING, covariate_columns
from prodselect.cohort.dependence import Repeats, find_repeats, groups_of, strata_of
from prodselect.cohort.nearest_neighbours import find_nearest_neighbours, profiles, spaced_rows
from prodselect.cohort.sample_kinds import KIND_FIELD, has_several_kinds
from prodselect.cohort.sample_table import describe_metadata
from prodselect.config.settings import CovariateSettings, DesignSettings
from prodselect.core.errors import InputError, listed
from prodselect.regression.arraytypes import Floats, Indices
from prodselect.sources.samples import Sample
from prodselect.storage.json_files import read_json, write_json
from prodselect.storage.notes import Notes

_ARRAYS, _FACTS = "design.npz", "design.json"
FEWEST_FOR_COVARIATES = 10  # samples; fewer test no gene, so a faulty covariate does no harm


class DesignFacts(NamedTuple):
    """All of a design that is no array."""

    column_names: list[str]
    repeats: Repeats | None
    copy_correlation: float | None


@dataclass(frozen=True)
class Design:
    """Each array has a row for each sample."""

    covariates: Floats
    strata: Indices | None = None  # its dataset
    groups: Indices | None = None  # samples with the same number are not independent
    column_names: list[str] = field(default_factory=list)  # the covariate behind each column
    repeats: Repeats | None = None  # that the groups do not cover
    suspected: Indices | None = None  # groups that do cover those
    copy_correlation: float | None = None  # from which a row counts as a copy of the target

    @classmethod
    def of(
        cls,
        members: Sequence[Sample],
        columns: Iterable[Floats],
        settings: DesignSettings,
        notes: Notes,
        group_key: str,
    ) -> Self:
        """`columns` gives each member's genes, and `group_key` is the setting that groups them."""
        if len(members) < 2:
            return cls.plain(len(members))
        covariates, group = _with_shared(settings, members, notes)
        is_lenient = settings.is_lenient or len(members) < FEWEST_FOR_COVARIATES
        blocks = covariate_columns(members, covariates, notes, is_lenient)
        strata, groups = strata_of(members), _checked_groups(members, group, notes)
        neighbours = find_nearest_neighbours(profiles(spaced_rows(columns), strata))
        repeats, suspected = find_repeats(members, neighbours, groups, group_key)
        if repeats:
            choice = "doubted that the samples are independent, and so claimed no prediction"
            # The answer warns of it, unless a trait lets it count a patient's samples as one.
            notes.decide("Repeated samples", choice, repeats.evidence, repeats.setting)
        return cls(
            np.hstack([np.empty((len(members), 0)), *blocks.values()]),
            strata,
            groups,
            [name for name, block in blocks.items() for _ in block.T],
            repeats,
            suspected,
            settings.copy_correlation,
        )

    @classmethod
    def plain(cls, n: int) -> Self:
        """n independent samples of one dataset, with no covariates."""
        return cls(np.empty((n, 0)))

    @property
    def n_independent(self) -> int:
        return len(self.covariates) if self.groups is None else np.unique(self.groups).size

    @property
    def patients(self) -> Indices:
        """The groups, joined wherever there are signs that samples share a patient."""
        known = self.groups if self.suspected is None else self.suspected
        return np.arange(len(self.covariates)) if known is None else known

    @property
    def covariate_names(self) -> list[str]:
        return list(dict.fromkeys(self.column_names))

    def without_covariates(self) -> Self:
        return replace(self, covariates=self.covariates[:, :0], column_names=[])

    def without(self, name: str) -> Self:
        kept = [at for at, column in enumerate(self.column_names) if column != name]
        names = [self.column_names[at] for at in kept]
        return replace(self, covariates=self.covariates[:, kept], column_names=names)

    def of_rows(self, rows: Indices) -> Self:
        arrays = self.strata, self.groups, self.suspected
        strata, groups, suspected = (None if array is None else array[rows] for array in arrays)
        if groups is not None:
            groups = np.unique(groups, return_inverse=True)[1]
        return replace(
            self,
            covariates=self.covariates[rows],
            strata=strata,
            groups=groups,
            suspected=suspected,
        )

    @property
    def arrays(self) -> dict[str, np.ndarray]:
        return {key: value for key, value in vars(self).items() if isinstance(value, np.ndarray)}

    @property
    def facts(self) -> DesignFacts:
        return DesignFacts(self.column_names, self.repeats, self.copy_correlation)

    def save(self, folder: str | Path) -> None:
        write_json(Path(folder, _FACTS), self.facts)
        np.savez(Path(folder, _ARRAYS), allow_pickle=False, **self.arrays)

    @classmethod
    def load(cls, folder: str | Path) -> Self:
        return cls.from_stored(read_json(Path(folder, _FACTS), DesignFacts), Path(folder, _ARRAYS))

    @classmethod
    def from_stored(cls, facts: DesignFacts, arrays: Path | IO[bytes]) -> Self:
        with np.load(arrays) as stored:
            return cls(**stored, **facts._asdict())


def _with_shared(
    settings: DesignSettings, members: Sequence[Sample], notes: Notes
) -> tuple[CovariateSettings, str | None]:
    """The cohort's own covariates and group, and those of all cohorts that its samples have."""

    def has(name: str | None) -> bool:
        return bool(name) and any(sample.value(name or "") for sample in members)

    specific, shared = settings.covariates, settings.shared_covariates
    for name in filterfalse(has, shared.names):
        notes.warn(
            f"Covariate {name}",
            "left out, and so not adjusted for",
            "no sample has that field",
            "fields",
        )
    names = tuple(dict.fromkeys((*specific.names, *filter(has, shared.names))))
    if KIND_FIELD not in names and has_several_kinds(members, notes):
        names += (KIND_FIELD,)
    group = settings.group or (settings.shared_group if has(settings.shared_group) else None)
    return CovariateSettings(names, specific.categorical + shared.categorical), group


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
        say = notes.warn if len(absent) > MANY_MISSING * len(members) else notes.decide
        say(f"Groups by {name}", choice, "they have no value for it", "sample_sheet")
    return groups_of(members, name)
