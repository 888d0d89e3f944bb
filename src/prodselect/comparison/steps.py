"""The comparison's steps for one target. The workflow runs each as a job."""

from collections.abc import Sequence
from dataclasses import replace

from prodselect.cohort.cohort import Cohort
from prodselect.comparison.comparison import Comparison, SubsetFits
from prodselect.comparison.evaluation import evaluate
from prodselect.comparison.problems import prepared_for
from prodselect.comparison.replication import replicate_list
from prodselect.comparison.resampling import Resamples, draw_resamples
from prodselect.comparison.selections import select_in_subsets
from prodselect.config.settings import ResamplingSettings, SelectionSettings
from prodselect.core.errors import InputError
from prodselect.methods.registry import methods_of, preparations_of
from prodselect.targets.target import Target, UnusableCohortError
from prodselect.targets.view import TargetView, views_of


def first_view(target: Target, first: Cohort) -> TargetView:
    """The comparison is of the first cohort alone."""
    try:
        return TargetView.of(target, first)
    except UnusableCohortError as error:
        raise InputError(
            f"{error}\nThe paper's comparison needs the target in the first cohort. If only others "
            "have it, set methods to [] for the answer alone."
        ) from error


def select_part(
    view: TargetView,
    selection: SelectionSettings,
    resampling: ResamplingSettings,
    part: tuple[int, int] = (0, 1),
    stored: str | None = None,
) -> list[SubsetFits]:
    """Run the methods on one of several parts. `stored` is the file that all targets share."""
    methods, subsets = methods_of(selection), _resamples(view, resampling).part(*part)
    if not any(method.uses_subsamples for method in methods):
        subsets = [subset for subset in subsets if not subset.is_subsample]
    prepared = prepared_for(view, preparations_of(methods), stored)
    return select_in_subsets(view, methods, subsets, prepared)


def compare(
    view: TargetView,
    others: Sequence[Cohort],
    selection: SelectionSettings,
    resampling: ResamplingSettings,
    fits: Sequence[SubsetFits],
) -> Comparison:
    """Judge the fits of all parts, and test each method's genes in the other cohorts."""
    result = evaluate(view, methods_of(selection), _resamples(view, resampling), fits)
    views = views_of(view.target, [view.cohort, *others])[1:]
    tests, obstacles = [], {}
    for cohort, there in zip(others, views, strict=True):
        obstacles[cohort.name] = "" if isinstance(there, TargetView) else there.cause
        for method in result.methods:
            tests += replicate_list(view, there, cohort.name, method.name, method.genes)
    return replace(result, obstacles=obstacles, replication=tests)


def as_the_methods_see(cohort: Cohort, uses_covariates: bool) -> Cohort:
    """Covariates that no method uses play no part in judging the methods either."""
    return cohort if uses_covariates else replace(cohort, design=cohort.design.without_covariates())


def _resamples(view: TargetView, settings: ResamplingSettings) -> Resamples:
    return draw_resamples(view.y.size, settings, view.design.groups)
