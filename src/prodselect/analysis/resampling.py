"""The folds and subsamples that every target and method shares."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from prodselect.cohort.summary import CohortSummary
from prodselect.errors import InputError
from prodselect.regression.arraytypes import Indices
from prodselect.regression.seeding import assign_folds, random_stream

FEWEST_IN_A_FIT = 4


@dataclass(frozen=True)
class Resamples:
    """`subsets` are the whole cohort, then each fold's training samples, then the subsamples."""

    folds: Indices
    subsets: list[Indices]

    @property
    def training(self) -> range:
        return range(1, int(self.folds.max()) + 2)

    @property
    def subsamples(self) -> range:
        return range(self.training.stop, len(self.subsets))

    def part(self, number: int, parts: int) -> range:
        """The subsets that one of several jobs takes."""
        return range(number, len(self.subsets), parts)


def draw_resamples(n: int, seed: int, folds: int, subsamples: int, fraction: float) -> Resamples:
    assigned = assign_folds(n, folds, random_stream(seed, "prediction folds"))
    training = [np.flatnonzero(assigned != fold) for fold in range(folds)]
    generator = random_stream(seed, "subsamples")
    size = _subsample_size(n, fraction)
    drawn = [np.sort(generator.permutation(n)[:size]) for _ in range(subsamples)]
    return Resamples(assigned, [np.arange(n), *training, *drawn])


def check_cohort_size(summary: CohortSummary, resampling: Mapping[str, Any]) -> None:
    n, folds, fraction = summary.n_samples, resampling["folds"], resampling["fraction"]
    needed = folds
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
