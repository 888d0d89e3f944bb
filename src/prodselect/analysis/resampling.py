"""The folds and subsamples that every target and method shares."""

from dataclasses import dataclass

import numpy as np

from prodselect.cohort.summary import CohortSummary
from prodselect.config.settings import ResamplingSettings
from prodselect.errors import InputError
from prodselect.regression.arraytypes import Indices
from prodselect.regression.seeding import assign_folds, random_stream

FEWEST_IN_A_FIT = 4


@dataclass(frozen=True)
class Subset:
    """Samples on which selection is run: the whole cohort, a training set or a subsample."""

    number: int
    rows: Indices


@dataclass(frozen=True)
class Resamples:
    folds: Indices  # each sample's, from 0
    whole: Subset
    training: list[Subset]  # for each fold, the samples outside it
    subsamples: list[Subset]

    def part(self, number: int, parts: int) -> list[Subset]:
        """The subsets that one of several jobs takes."""
        return [self.whole, *self.training, *self.subsamples][number::parts]


def whole_cohort(n: int) -> Subset:
    return Subset(0, np.arange(n))


def draw_resamples(n: int, settings: ResamplingSettings) -> Resamples:
    folds = assign_folds(n, settings.folds, random_stream(settings.seed, "prediction folds"))
    training = [np.flatnonzero(folds != fold) for fold in range(settings.folds)]
    generator = random_stream(settings.seed, "subsamples")
    size = _subsample_size(n, settings.fraction)
    drawn = [np.sort(generator.permutation(n)[:size]) for _ in range(settings.subsamples)]
    subsets = [Subset(number, rows) for number, rows in enumerate([*training, *drawn], 1)]
    return Resamples(folds, whole_cohort(n), subsets[: settings.folds], subsets[settings.folds :])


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
