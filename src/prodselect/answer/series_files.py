"""The work on the parts of split cohorts, which jobs share out and every target then takes up."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from prodselect.answer.agreement import Tally, agreement_of, tally
from prodselect.answer.cohort_set import CohortSet
from prodselect.answer.scan import shared_model
from prodselect.core.progress import with_progress
from prodselect.regression.large_arrays import memory_mapped_copy, releasing_pages

_TALLY = "tally.npz"


def write_share(cohorts: CohortSet, share: int, shares: int, folder: Path) -> None:
    """Decompose every `shares`-th part, and scan it for the targets that judge its agreement."""
    numbers, settings = range(share, len(cohorts.parts), shares), cohorts.settings
    folder.mkdir(parents=True, exist_ok=True)
    with cohorts.memory_mapped():
        counted = with_progress(numbers, len(numbers), "series")
        np.savez(folder / _TALLY, *tally(cohorts.parts, counted, cohorts.union, settings))
    for number in releasing_pages(numbers):
        work = shared_model(cohorts.parts[number], settings.ranks).work()
        np.savez(folder / f"{number}.npz", allow_pickle=False, **work)


def with_shares(cohorts: CohortSet, folders: Sequence[str]) -> CohortSet:
    """Take up what `write_share` wrote. Without any folders, the work is done when it is needed."""
    if not folders:
        return cohorts
    tallies = (Tally(*_arrays(Path(folder, _TALLY)).values()) for folder in folders)
    cohorts.agreement = agreement_of(tallies, len(cohorts.parts))
    with cohorts.memory_mapped():
        for number, part in releasing_pages(enumerate(cohorts.parts)):
            stored = _arrays(Path(folders[number % len(folders)], f"{number}.npz"))
            work = {name: memory_mapped_copy(array) for name, array in stored.items()}
            shared_model(part, cohorts.settings.ranks).restore(work)
    return cohorts


def _arrays(path: Path) -> dict[str, np.ndarray]:
    with np.load(path) as stored:
        return dict(stored)
