"""Each kind of dataset, turned into the same folder: its samples, its notes, and any values."""

import hashlib
import logging
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from prodselect.cohort.geo_access import GeoAccess
from prodselect.cohort.samples import Sample, field_name, write_samples
from prodselect.cohort.scale import is_linear, log2_with_floor
from prodselect.errors import InputError
from prodselect.geo.errors import MissingError, RecordError, ServerError
from prodselect.geo.files import is_geo_file, read_geo_file
from prodselect.matrix_file import write_matrix
from prodselect.notes import Notes

if TYPE_CHECKING:
    import pandas as pd

    from prodselect.geo.table import GeoTable

SAMPLES, NOTES = "samples.jsonl", "notes.json"
logger = logging.getLogger(__name__)


def import_table(
    dataset: Mapping[str, Any],
    folder: Path,
    platform: str | None,
    known_samples: Iterable[str] = (),
    known_features: Iterable[str] = (),
) -> None:
    """The known names only help to tell whether the samples are rows or columns."""
    from prodselect.config.table_format import TableFormat
    from prodselect.tables.expression import read_expression

    path, notes = Path(dataset["table"]), Notes()
    if is_geo_file(path):
        samples = _geo_samples(read_geo_file(path, platform), dataset, folder, str(path), notes)
        notes.sources.clear()
    else:
        overrides = TableFormat.from_mapping(dataset["format"])
        table = read_expression(
            path, overrides, known_samples=known_samples, known_features=known_features
        )
        notes.decisions += table.decisions
        samples = _described(table.metadata, dataset["name"])
        _store_values(table.values, samples, dataset, folder, str(path), notes)
    notes.read_local(path)
    _save(folder, samples, notes)


def import_cel_files(dataset: Mapping[str, Any], folder: Path) -> None:
    from prodselect.arrays.sources import list_cel_files, read_sources

    samples = []
    for source, content in read_sources(list_cel_files(Path(dataset["cel"]))):
        sample = Sample(source.sample, dataset["name"], cel=source.path, member=source.member)
        if isinstance(content, InputError):
            sample.dropped = str(content)
        else:
            sample.array_key = sample.sha256 = hashlib.sha256(content).hexdigest()
        samples.append(sample)
    _save(folder, sorted(samples, key=lambda sample: sample.name), Notes())


def import_geo(
    dataset: Mapping[str, Any], folder: Path, geo: GeoAccess, platform: str, deposited: bool
) -> None:
    """A series, a GEO dataset, or all the series of the platform."""

    def fetch(accession: str) -> tuple[list[Sample], Notes]:
        read, notes = geo.client.values if deposited else geo.client.samples, Notes()
        table = read(accession, platform, soft=dataset["soft"])
        return _geo_samples(table, dataset, folder, accession, notes, deposited), notes

    accession = dataset["geo"].upper()
    if accession == platform:
        _import_platform(dataset["name"], folder, geo, platform, fetch)
    else:
        _save(folder, *fetch(accession))


def _import_platform(
    name: str,
    folder: Path,
    geo: GeoAccess,
    platform: str,
    fetch: Callable[[str], tuple[list[Sample], Notes]],
) -> None:
    """A series that fails gets a row with its reason, and the rest go on."""
    notes, failures = Notes(), []
    series = geo.series_of(platform, notes)

    def collect(accession: str, fetched: Future[tuple[list[Sample], Notes]]) -> list[Sample]:
        try:
            samples, own = fetched.result()
        except (RecordError, ServerError) as error:
            notes.warn(accession, "left the series out", f"it failed: {str(error).rstrip('.')}")
            failures.append(str(error))
            return [Sample(accession, name, dropped=f"the series failed: {error}")]
        notes.decisions += own.decisions
        notes.sources += own.sources
        logger.info("%s: %d samples", accession, len(samples))
        return samples

    def all_samples(pool: ThreadPoolExecutor) -> Iterator[Sample]:
        # A short queue bounds the memory, and lets a lost network end the job promptly.
        queue: deque[tuple[str, Future[tuple[list[Sample], Notes]]]] = deque()
        for accession in series:
            queue.append((accession, pool.submit(fetch, accession)))
            if len(queue) > geo.workers:
                yield from collect(*queue.popleft())
        while queue:
            yield from collect(*queue.popleft())

    with ThreadPoolExecutor(geo.workers) as pool:
        _save(folder, all_samples(pool), notes)
    if len(failures) == len(series):
        cause = f"The first failed with: {failures[0]}" if failures else "Check the platform."
        raise InputError(f"None of the {len(series)} series of {platform} could be read. {cause}")


def _geo_samples(
    table: "GeoTable",
    dataset: Mapping[str, Any],
    folder: Path,
    subject: str,
    notes: Notes,
    deposited: bool = True,
) -> list[Sample]:
    notes.decisions += table.decisions
    notes.sources += table.sources
    samples = _described(table.metadata, dataset["name"])
    if deposited and table.values is not None:
        _store_values(table.values, samples, dataset, folder, subject, notes)
    elif deposited:
        notes.warn(subject, "left all samples out", "no values were deposited for them")
    for sample in samples:
        if deposited and not sample.matrix:
            sample.dropped = table.skipped.get(sample.name, "no values were deposited")
        elif not deposited and sample.name in table.cel_files:
            sample.cel, sample.array_key = table.cel_files[sample.name], sample.name
        elif not deposited:
            sample.dropped = (
                "GEO has no CEL file for it (normalization.method: deposited needs none)"
            )
    others = (name for name in table.skipped if name not in table.metadata.index)
    blank = Sample("", dataset["name"])
    return samples + [replace(blank, name=name, dropped=table.skipped[name]) for name in others]


def _described(metadata: "pd.DataFrame", dataset: str) -> list[Sample]:
    names = [field_name(name) for name in metadata.columns]
    return [
        Sample(sample, dataset, {name: cell for name, cell in zip(names, row, strict=True) if cell})
        for sample, row in zip(metadata.index, metadata.to_numpy(), strict=True)
    ]


def _store_values(
    table: "pd.DataFrame",
    samples: list[Sample],
    dataset: Mapping[str, Any],
    folder: Path,
    subject: str,
    notes: Notes,
) -> None:
    values = table.to_numpy()
    missing = np.isnan(values)
    measured = ~missing.all(axis=1)
    if not measured.any():
        raise MissingError(f"{subject} holds no numbers. Check that it is the table you meant.")
    if not measured.all():
        notes.decide(subject, f"dropped {np.sum(~measured):,} rows", "they hold no value")
    convert = log2_with_floor if is_linear(values, dataset["scale"], subject, notes) else np.asarray
    path = folder / f"values-{hashlib.sha256(subject.encode()).hexdigest()[:12]}.parquet"
    vectors = (convert(column[measured]) for column in values.T)
    write_matrix(path, "probe_set", list(table.index[measured]), list(table.columns), vectors)
    shares = dict(zip(table.columns, missing[measured].mean(axis=0).tolist(), strict=True))
    for sample in samples:
        if sample.name in shares:
            sample.matrix, sample.column = str(path), sample.name
            sample.missing_share = shares[sample.name]


def _save(folder: Path, samples: Iterable[Sample], notes: Notes) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    write_samples(folder / SAMPLES, samples)
    notes.save(folder / NOTES)
