"""The folds and subsamples that every target and method shares."""

from dataclasses import dataclass

import numpy as np

from prodselect.cohort.summary import CohortSummary
from prodselect.config.settings import ResamplingSettings
from prodselect.core.errors import InputError
from prodselect.core.wording import count_of
from prodselect.regression.arraytypes import Indices
from prodselect.regression.seeding import assign_folds, random_stream

FEWEST_IN_A_FIT = 4


@dataclass(frozen=True)
class Subset:
    """Samples on which selection is run: the whole cohort, a training set or a subsample."""

    number: int
    rows: Indices
    is_subsample: bool = False


@dataclass(frozen=True)
class Resamples:
    folds: Indices  # each sample's, from 0
    whole: Subset
    training: list[Subset]  # for each fold, the samples outside it
    subsamples: list[Subset]

    def shard(self, number: int, shards: int) -> list[Subset]:
        """The subsets that one of several jobs takes."""
        return [self.whole, *self.training, *self.subsamples][number::shards]


def whole_cohort(n: int) -> Subset:
    return Subset(0, np.arange(n))


def draw_resamples(
    n: int, settings: ResamplingSettings, groups: Indices | None = None
) -> Resamples:
    """`groups` numbers the samples from 0. Those with the same number are never separated."""
    units = np.arange(n) if groups is None else groups
    count = int(units.max()) + 1
    if count < settings.folds:
        raise _too_few_groups(count, settings)
    folds = assign_folds(
        n, settings.folds, random_stream(settings.seed, "prediction folds"), groups
    )
    training = [Subset(1 + k, np.flatnonzero(folds != k)) for k in range(settings.folds)]
    generator = random_stream(settings.seed, "subsamples")
    size, subsamples = _subsample_size(count, settings.fraction), []
    for k in range(settings.subsamples):
        rows = np.flatnonzero(np.isin(units, generator.permutation(count)[:size]))
        subsamples.append(Subset(1 + settings.folds + k, rows, is_subsample=True))
    for subset in () if groups is None else (*training, *subsamples):
        if subset.rows.size < FEWEST_IN_A_FIT or np.ptp(units[subset.rows]) == 0:
            raise _too_few_groups(count, settings)
    return Resamples(folds, whole_cohort(n), training, subsamples)


def _too_few_groups(count: int, settings: ResamplingSettings) -> InputError:
    return InputError(
        f"resampling.group, {settings.group}, makes {count_of(count, 'group')}, which is too few "
        f"for {settings.folds} folds. Name the field that says which patient a sample is from, or "
        "lower resampling.folds. A batch or a hospital belongs under covariates."
    )


def check_cohort_size(summary: CohortSummary, folds: int, fraction: float) -> None:
    n, needed = summary.n_samples, folds
    while min(needed * (folds - 1) // folds, _subsample_size(needed, fraction)) < FEWEST_IN_A_FIT:
        needed += 1
    if n < needed:
        raise InputError(
            f"The cohort is too small: it has {n} samples, and {folds} folds need at least "
            f"{needed}. Loosen cohort.include, cohort.exclude or cohort.size, or add data; "
            f"cohort/samples.tsv says why each sample is out. {summary.metadata}"
        )


def _subsample_size(n: int, fraction: float) -> int:
    return min(round(fraction * n), n - 1)
