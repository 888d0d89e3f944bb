"""The paper's comparison for one target: screen, select and compare."""

from collections.abc import Sequence
from dataclasses import replace

from prodselect.cohort.cohort import Cohort
from prodselect.cohort.dependence import groups_of
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.comparison.comparison import Comparison, SubsetFits
from prodselect.comparison.evaluation import evaluate
from prodselect.comparison.problems import Prepared, prepared_for, preparing
from prodselect.comparison.replication import replicate_list
from prodselect.comparison.resampling import Resamples, Subset, check_cohort_size, draw_resamples
from prodselect.comparison.screening import screen
from prodselect.comparison.selections import select_in_subsets
from prodselect.config.question import Question
from prodselect.config.settings import ResamplingSettings, SelectionSettings, Settings
from prodselect.core.errors import InputError
from prodselect.core.wording import listing
from prodselect.methods.method import Preparation
from prodselect.methods.registry import methods_of, preparations_of
from prodselect.pipeline.cohort_records import Assembly
from prodselect.pipeline.question import describe_question
from prodselect.sources.samples import members_of
from prodselect.targets.target import Target, UnusableCohortError
from prodselect.targets.view import TargetView, views_of

Screen = list[tuple[str, float, float, str]]  # the rows of screen.tsv


def run_comparison(
    target: Target, cohorts: Sequence[Cohort], settings: Settings, factors: str | None = None
) -> tuple[Screen, Comparison]:
    """All three steps in one process. In each, the cohorts are those that `as_asked` gives."""
    first, selection, resampling = cohorts[0], settings.selection, settings.resampling
    screened = screen_genes(target, first, selection.keep, resampling.folds, resampling.fraction)
    fits = select_genes(target, first, selection, resampling, factors=factors)
    uses_covariates = not settings.cohort.design.is_lenient
    rest = selection, resampling, uses_covariates, settings.question
    return screened, compare_methods(target, cohorts, fits, *rest)


def screen_genes(target: Target, first: Cohort, keep: int, folds: int, fraction: float) -> Screen:
    """It also refuses a cohort that is too small to resample."""
    if not first.obstacle:  # which says more
        check_cohort_size(first.summary, folds, fraction)
    return list(screen(first_view(target, first), keep))


def find_factors(
    matrix: GeneMatrix,
    assembly: Assembly,
    shard: tuple[int, int],
    preparations: Sequence[Preparation],
    resampling: ResamplingSettings,
) -> tuple[list[Subset], Prepared]:
    """A shard of the subsets, and the work on each that all targets share, done when asked for."""
    check_cohort_size(assembly.summary, resampling.folds, resampling.fraction)
    members = members_of(assembly.samples)
    resamples = draw_resamples(len(members), resampling, groups_of(members, resampling.group))
    return resamples.shard(*shard), preparing(matrix.values, preparations)


def select_genes(
    target: Target,
    first: Cohort,
    selection: SelectionSettings,
    resampling: ResamplingSettings,
    shard: tuple[int, int] = (0, 1),
    factors: str | None = None,
) -> list[SubsetFits]:
    """Run the methods on one of several shards of the subsets. All targets share `factors`."""
    view, methods = first_view(target, first), methods_of(selection)
    subsets = _resamples(view, resampling).shard(*shard)
    if not any(method.uses_subsamples for method in methods):
        subsets = [subset for subset in subsets if not subset.is_subsample]
    prepared = prepared_for(view, preparations_of(methods), factors)
    return select_in_subsets(view, methods, subsets, prepared)


def compare_methods(
    target: Target,
    cohorts: Sequence[Cohort],
    fits: Sequence[SubsetFits],
    selection: SelectionSettings,
    resampling: ResamplingSettings,
    uses_covariates: bool,
    question: Question = Question(),  # noqa: B008 (it is frozen)
) -> Comparison:
    """Judge the fits of all shards, and test each method's genes in the other cohorts."""
    first, *others = cohorts
    view = first_view(target, as_the_methods_see(first, uses_covariates))
    result = evaluate(view, methods_of(selection), _resamples(view, resampling), fits)
    views = views_of(view.target, [view.cohort, *others])[1:]
    tests, obstacles = [], {}
    for cohort, there in zip(others, views, strict=True):
        obstacles[cohort.name] = "" if isinstance(there, TargetView) else there.cause
        for method in result.methods:
            tests += replicate_list(view, there, cohort.name, method.name, method.genes)
    said = describe_question(question, [first])
    ignoring = [method.label for method in result.methods if not method.uses_covariates]
    if question.adjust_for and ignoring:
        said.append(f"Covariates, and so adjust_for, are ignored by {listing(ignoring)}.")
    return replace(result, obstacles=obstacles, replication=tests, question=said)


def as_the_methods_see(cohort: Cohort, uses_covariates: bool) -> Cohort:
    """Covariates that no method uses play no part in judging the methods either."""
    return cohort if uses_covariates else replace(cohort, design=cohort.design.without_covariates())


def first_view(target: Target, first: Cohort) -> TargetView:
    try:
        return TargetView.of(target, first)
    except UnusableCohortError as error:
        raise InputError(
            f"{error}\nThe paper's comparison needs the first cohort. If only others can answer, "
            "set methods to [] for the answer alone."
        ) from error


def _resamples(view: TargetView, settings: ResamplingSettings) -> Resamples:
    return draw_resamples(view.y.size, settings, view.design.groups)
