"""An accession on GEO: a series, one of GEO's curated datasets, or all series of a platform."""

import logging
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from typing import TYPE_CHECKING

from prodselect.config.settings import CohortSettings, DatasetSettings, GeoSettings
from prodselect.core.errors import InputError
from prodselect.geo.errors import RecordError, RefusedError
from prodselect.geo.retry_policy import SKIP_SETTING
from prodselect.sources.dataset import Dataset
from prodselect.sources.drop_reasons import DropKind, DropReason
from prodselect.sources.samples import CelFile, Sample, ValueKind
from prodselect.sources.source import Request, Source
from prodselect.storage.notes import Notes

if TYPE_CHECKING:
    from prodselect.geo.table import GeoTable
    from prodselect.storage.matrix_store import MatrixStore

Fetched = tuple[list[Sample], Notes]
logger = logging.getLogger(__name__)


class GeoSource(Source):
    key = "geo"
    rule = "import_geo"
    uses_network = True
    megabytes = 1000
    minutes = 600

    def kind(self, cohort: CohortSettings) -> ValueKind:
        is_deposited = cohort.references.method == "deposited"
        return ValueKind.DEPOSITED if is_deposited else ValueKind.RAW_ARRAYS

    def faults(self, dataset: DatasetSettings, cohort: CohortSettings) -> Iterator[str]:
        accession = dataset.place.upper()
        if accession.startswith("GPL") and accession != dataset.platform:
            yield (
                f"Dataset {dataset.name} lists the series of {accession}, so set platform to that "
                "too."
            )

    def request(
        self, dataset: DatasetSettings, cohort: CohortSettings, geo: GeoSettings
    ) -> Request:
        # A compendium goes on without a refused series, as it does without a refused array.
        if cohort.membership.all_arrays:
            geo = replace(geo, skip_unavailable=True)
        return super().request(dataset, cohort, geo)

    def read(self, request: Request, matrices: "MatrixStore") -> Dataset:
        from prodselect.geo.access import GeoAccess

        assert request.geo
        dataset, geo = request.dataset, GeoAccess(request.geo)
        notes, place = Notes(), dataset.place.upper()
        is_platform = place == dataset.platform
        series = geo.series_of(place, notes) if is_platform else [place]
        records = geo.records(series, dataset.platform, dataset.soft, are_listed=is_platform)

        def fetch(accession: str) -> Fetched:
            if isinstance(files := records[accession], InputError):
                raise files
            record = geo.client.read(files, values=request.kind is not ValueKind.RAW_ARRAYS)
            series_notes = Notes(inputs=record.sources)
            if files.doubt:
                choice = "went on with the files that the server gave"
                series_notes.warn(accession, choice, files.doubt.fact.rstrip("."), SKIP_SETTING)
            return samples_of_record(
                record, request, matrices, accession, series_notes
            ), series_notes

        if not is_platform:
            return Dataset(*fetch(place), matrices, is_incomplete=geo.is_incomplete)
        samples = _samples_of_platform(_fetch_ahead(series, fetch, geo.workers), dataset, notes)
        return Dataset(samples, notes, matrices, is_incomplete=geo.is_incomplete)


def samples_of_record(
    record: "GeoTable", request: Request, matrices: "MatrixStore", subject: str, notes: Notes
) -> list[Sample]:
    """The samples of one GEO record, with their values or their CEL files as requested."""
    from prodselect.sources.frames import samples_of_frame, store_values

    def skipped(name: str) -> DropReason:
        cause = record.skipped.get(name, "no values were deposited")
        return DropReason.of(DropKind.SKIPPED_BY_GEO, cause=cause)

    dataset = request.dataset
    notes.decisions += record.decisions
    samples = samples_of_frame(record.metadata, dataset.name)
    if request.kind is ValueKind.RAW_ARRAYS:
        for sample in samples:
            if sample.name in record.cel_files:
                sample.array = CelFile(sample.name, sample.name, record.cel_files[sample.name])
            else:
                sample.dropped = DropReason.of(DropKind.NO_CEL_FILE)
    else:
        if record.values is None:
            reason = (
                "no values were deposited for them; give the series' supplementary table as a "
                "table, and its series matrix as the sample sheet"
            )
            notes.warn(subject, "left all samples out", reason)
        else:
            store_values(record.values, samples, dataset.scale, matrices, subject, notes)
        for sample in samples:
            if not sample.matrix:
                sample.dropped = skipped(sample.name)
    others = (name for name in record.skipped if name not in record.metadata.index)
    return samples + [Sample(name, dataset.name, dropped=skipped(name)) for name in others]


def _fetch_ahead(
    series: Sequence[str], fetch: Callable[[str], Fetched], workers: int
) -> Iterator[tuple[str, Future[Fetched]]]:
    # A short queue bounds the memory.
    queue: deque[tuple[str, Future[Fetched]]] = deque()
    with ThreadPoolExecutor(workers) as pool:
        for accession in series:
            queue.append((accession, pool.submit(fetch, accession)))
            if len(queue) > workers:
                yield queue.popleft()
        yield from queue


def _samples_of_platform(
    pending: Iterator[tuple[str, Future[Fetched]]], dataset: DatasetSettings, notes: Notes
) -> Iterator[Sample]:
    """A series that fails gets a row with its reason, and the rest go on."""
    count, failures = 0, []
    for accession, fetched in pending:
        count += 1
        try:
            samples, series_notes = fetched.result()
        except (RecordError, RefusedError) as error:
            cause = f"it failed: {str(error).rstrip('.')}"
            setting = SKIP_SETTING if isinstance(error, RefusedError) else ""
            notes.warn(accession, "left the series out", cause, setting)
            failures.append(str(error))
            reason = DropReason.of_error(error, DropKind.SERIES_FAILED)
            yield Sample(accession, dataset.name, dropped=reason)
        else:
            notes.decisions += series_notes.decisions
            notes.inputs += series_notes.inputs
            logger.info("%s: %d samples", accession, len(samples))
            yield from samples
    if len(failures) == count:
        cause = f"The first failed with: {failures[0]}" if failures else "Check the platform."
        raise InputError(f"None of the {count} series of {dataset.platform} could be read. {cause}")
