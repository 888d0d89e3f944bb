"""How a run's work is divided among jobs. Results never depend on it."""

import math
import re
from pathlib import Path

from prodselect.config.folders import walk_folder
from prodselect.config.places import files_at
from prodselect.config.settings import FEW_TARGETS, CohortSettings, DatasetSettings, Settings
from prodselect.methods.registry import methods_of
from prodselect.runner.outputs import WORK
from prodselect.sources.registry import has_arrays

# A job must work this many seconds to be worth its start. A kill loses at most the longest.
SHORTEST_LOCAL, SHORTEST_ON_CLUSTER, LONGEST = 4, 60, 900
SMALL_COHORT = 400


def expected_samples(cohort: CohortSettings) -> int:
    """A rough guess, since jobs are planned before any table is read."""
    total = sum(map(_expected_samples, cohort.datasets))
    return min(total, cohort.membership.size or total)


def is_light(settings: Settings) -> bool:
    """Whether making the cohorts takes less time than a cluster's queue would add to it."""
    tables = (
        not has_arrays(cohort) and all(dataset.is_local for dataset in cohort.datasets)
        for cohort in settings.cohorts
    )
    sizes = (sum(map(_expected_samples, cohort.datasets)) for cohort in settings.cohorts)
    return all(tables) and max(sizes) <= SMALL_COHORT


def selects_quickly(settings: Settings) -> bool:
    return _selection_seconds(settings) < SHORTEST_ON_CLUSTER


def count_series_jobs(settings: Settings, workers: int, is_cluster: bool) -> int:
    """None unless the cohorts are split. A series of 100 samples takes about half a second."""
    if not settings.answer.split_by:
        return 0
    seconds = sum(map(expected_samples, settings.cohorts)) / 200
    return max(
        min(workers, int(seconds / (4 * SHORTEST_LOCAL if is_cluster else SHORTEST_LOCAL))), 1
    )


def batch_size(settings: Settings, compares: bool) -> int:
    """How many of many targets one job answers, or `compares`. It must load the cohorts first."""
    samples = sum(map(expected_samples, settings.cohorts))
    seconds = samples / 1000 + compares * _selection_seconds(settings)
    return max(FEW_TARGETS, int(SHORTEST_ON_CLUSTER / seconds))


def count_selection_jobs(settings: Settings, workers: int, is_cluster: bool) -> int:
    """How many jobs share one target's subsets."""
    seconds = _selection_seconds(settings)
    worthwhile = int(seconds / (SHORTEST_ON_CLUSTER if is_cluster else SHORTEST_LOCAL))
    jobs = min(math.ceil(workers / len(settings.targets)), worthwhile)
    return min(max(jobs, math.ceil(seconds / LONGEST), 1), _subsets(settings))


def megabytes_of(path: Path) -> float:
    """A sample's own file has many columns of text, of which one is kept."""
    if not path.is_dir():
        return path.stat().st_size / 1e6
    is_ours = f"/{WORK}/" in path.as_posix()
    return 0 if is_ours else sum(file.stat().st_size for file in files_at(str(path))) / 2e7


def shards_on_disk(folder: Path) -> int | None:
    """The count that an earlier run chose, whose finished shards must not go to waste."""
    names = (re.search(r"\d+of(\d+)(\.\w+)?$", path.name) for path in sorted(folder.glob("*of*")))
    return next((int(found[1]) for found in names if found), None)


def _subsets(settings: Settings) -> int:
    return 1 + settings.resampling.folds + settings.resampling.subsamples


def _selection_seconds(settings: Settings) -> float:
    # Measured with the default methods: 0.15 s a subset for 200 samples, and 1.8 s for 2,000.
    methods, subsets = methods_of(settings.selection), _subsets(settings)
    subsets -= settings.resampling.subsamples * (not any(m.uses_subsamples for m in methods))
    return bool(methods) * subsets * 0.15 * (expected_samples(settings.cohort) / 200) ** 1.1


def _expected_samples(dataset: DatasetSettings) -> int:
    if not dataset.is_local:
        return 6000 if dataset.place.upper() == dataset.platform else 200
    path = Path(dataset.place)
    if path.is_dir():
        return len(walk_folder(path).files)
    per_sample = 4e6 if ".tar" in path.suffixes else 4e4 if path.suffix == ".gz" else 15e4
    return math.ceil(path.stat().st_size / per_sample)
