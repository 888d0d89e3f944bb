"""Finding a mistyped target or covariate before any costly work."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

from prodselect.answer.cohort_set import CohortSet
from prodselect.cohort.cohort import Cohort
from prodselect.cohort.design import Design
from prodselect.comparison.resampling import check_cohort_size
from prodselect.config.question import Entry
from prodselect.config.settings import CohortSettings, Settings
from prodselect.core.errors import InputError
from prodselect.network.shards import split_targets
from prodselect.pipeline.cohort import group_key
from prodselect.pipeline.comparison import first_view
from prodselect.pipeline.link import check_linkable
from prodselect.pipeline.question import as_asked
from prodselect.storage.notes import Notes
from prodselect.targets.registry import target_of
from prodselect.targets.target import Target, UnusableCohortError, likeliest_cause
from prodselect.targets.view import FEWEST_SAMPLES, TargetView

Asked = TypeVar("Asked")
Data = TypeVar("Data")


def check_question(
    settings: Settings,
    cohorts: Sequence[Cohort],
    answered: Collection[str],
    compared: Collection[str],
    has_network: bool,
    links: Collection[tuple[Entry, Entry]] = (),
) -> None:
    """The `cohorts` may have been made with other covariates. Targets are given by name."""
    cohorts = list(map(_with_design, cohorts, settings.cohorts))
    first, resampling = as_asked(cohorts, settings.question)[0], settings.resampling
    if answered or links:
        cohort_set = CohortSet(cohorts, settings.answer).asked(settings.question)
        _ = cohort_set.gene_sets, settings.compare_by and cohort_set.subgroups(settings.compare_by)
        check_each(check_answerable, targets_named(answered, settings), cohort_set)
        check_each(check_linkable, links, cohort_set)
    if compared:
        check_each(first_view, targets_named(compared, settings), first)
        check_cohort_size(first.summary, resampling.folds, resampling.fraction)
    if has_network:
        split_targets(settings.network.targets, first.index, len(first.members))


def targets_named(names: Iterable[str], settings: Settings) -> list[Target]:
    return [target_of(settings.targets[name]) for name in names]


def check_each(
    check: Callable[[Asked, Data], object], targets: Iterable[Asked], data: Data
) -> None:
    """Name all the faulty targets or links at once."""
    faults = []
    for target in targets:
        try:
            check(target, data)
        except InputError as error:
            faults.append(str(error))
    if faults:
        raise InputError("\n".join(dict.fromkeys(faults)))


def check_answerable(target: Target, cohorts: CohortSet) -> None:
    target, obstacles = target.settled(cohorts.parts), []
    cohorts.check_role(target)
    for part in cohorts.parts:
        try:
            TargetView.of(target, part, FEWEST_SAMPLES)
            return
        except UnusableCohortError as obstacle:
            obstacles.append(obstacle.with_traceback(None))
    raise likeliest_cause(obstacles, cohorts.parts)


def _with_design(cohort: Cohort, asked: CohortSettings) -> Cohort:
    columns, key = cohort.matrix.values.T, group_key(asked.name)
    return replace(cohort, design=Design.of(cohort.members, columns, asked.design, Notes(), key))
