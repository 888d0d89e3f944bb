"""The steps of `pipeline.cohort`, taken in turn in this process."""

from collections.abc import Callable
from functools import partial

from prodselect.cohort.cohort import Cohort
from prodselect.cohort.overlap import EarlierCohort
from prodselect.cohort.record import CohortRecord
from prodselect.cohort.sheet import ParsedSheet
from prodselect.config.settings import CohortSettings, GeoSettings, Settings
from prodselect.core.wording import listing
from prodselect.normalization.references import convert_references, fetch_references
from prodselect.normalization.shards import download_shard
from prodselect.pipeline.cohort import annotate_rows, finish_cohort, review
from prodselect.pipeline.cohort_records import ArrayRequest, Membership
from prodselect.sources.dataset import Datasets
from prodselect.sources.registry import has_arrays
from prodselect.storage.matrix_file import Matrix

Inputs = tuple[Datasets, ParsedSheet | None]


def run_steps(settings: Settings, read: Callable[[CohortSettings], Inputs]) -> list[Cohort]:
    """`read` gives a cohort's datasets and sample sheet, when its turn has come."""
    finished: list[tuple[Matrix, CohortRecord]] = []
    earlier: list[EarlierCohort] = []
    for cohort in settings.cohorts:
        finished.append(_finish(cohort, settings.geo, *read(cohort), earlier))
        name = cohort.name or listing((dataset.name for dataset in cohort.datasets), 1)
        earlier.append(EarlierCohort.in_memory(name, finished[-1][0], finished[-1][1].index))
    earlier.clear()
    # Large matrices are loaded only now, and each small one is freed once it has been copied.
    return [Cohort.of(*finished.pop(0)) for _ in settings.cohorts]


def review_in_rounds(
    cohort: CohortSettings, geo: GeoSettings, datasets: Datasets, sheet: ParsedSheet | None
) -> Membership:
    """Reviews alternate with normalization, until one asks for no more arrays."""
    references = None
    if has_arrays(cohort):
        files = fetch_references(cohort.references, geo)
        references = convert_references(cohort.references, geo.cache, files)
    next_round = partial(review, cohort.membership, datasets, sheet, references)
    outcome = next_round()
    while isinstance(outcome, ArrayRequest):
        from prodselect.normalization.normalize import normalize_shard  # needs numba

        assert references
        for arrays in outcome.shards:
            download_shard(arrays, geo, cohort.membership.all_arrays)
            normalize_shard(arrays, references, cohort.keep_raw)
        outcome = next_round(outcome)
    return outcome


def _finish(
    cohort: CohortSettings,
    geo: GeoSettings,
    datasets: Datasets,
    sheet: ParsedSheet | None,
    earlier: list[EarlierCohort],
) -> tuple[Matrix, CohortRecord]:
    membership = review_in_rounds(cohort, geo, datasets, sheet)
    annotation = annotate_rows(cohort.annotation, geo, membership, datasets)
    return finish_cohort(cohort.finish, membership, annotation, datasets, earlier)[:2]
