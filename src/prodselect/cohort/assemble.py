"""The cohort's matrix of probe sets: shared rows, gaps filled, quantiles made equal."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import compress, groupby
from pathlib import Path

import numpy as np

from prodselect.arrays.quantiles import target_by_rank
from prodselect.cohort.outliers import warn_of_outlying_samples
from prodselect.cohort.ranks import rank_values, sort_values
from prodselect.cohort.sample_table import describe_metadata
from prodselect.cohort.sequencing import LogTransform, plan_transform
from prodselect.cohort.summary import CohortSummary, LostValues
from prodselect.cohort.values import read_values, shared_features
from prodselect.config.settings import AssemblySettings
from prodselect.core.errors import InputError, listed
from prodselect.sources.dataset import Datasets
from prodselect.sources.samples import Sample, ValueKind, members_of
from prodselect.storage.input_files import InputFile
from prodselect.storage.matrix_file import SpooledMatrix
from prodselect.storage.notes import Notes

PERCENTILES = (5, 25, 50, 75, 95)
FEWEST_ROWS_FOR_QUANTILES = 3000  # benchmarks/quantiles.py measures where false findings stop
_SEQUENCED = ValueKind.COUNTS, ValueKind.TPM
_MOST_MISSING, _QUANTILE = "cohort.max_missing_per_probe_set", "normalization.quantile"


@dataclass(frozen=True)
class _RowStatistics:
    """Facts about each row, over `count` samples."""

    count: int
    gaps: np.ndarray
    means: np.ndarray
    is_constant: np.ndarray


def assemble_probe_sets(
    samples: Sequence[Sample],
    datasets: Datasets,
    settings: AssemblySettings,
    notes: Notes,
    scratch: Path | None = None,
) -> tuple[SpooledMatrix, CohortSummary, LostValues]:
    """The matrix has those `samples` that are in."""
    members, limit = members_of(samples), settings.max_missing_per_probe_set
    features, most = shared_features(members, datasets)
    if len(features) < most:
        choice = f"kept {len(features):,} of up to {most:,} rows"
        say = notes.warn if len(features) < most / 2 else notes.decide
        say("Cohort", choice, "only those are in all its datasets")
    matrix, plan = _log2_values(members, datasets, features, settings.min_count, notes, scratch)
    are_calls = all(map(_are_calls, matrix.columns()))
    normalize = _decide_on_quantiles(members, len(features), are_calls, settings.quantile, notes)
    filtered = {features[row]: remedy for row, remedy in plan.filtered.items()}
    features = matrix.features
    statistics = _row_statistics(matrix.columns(), len(features))
    gaps, means = statistics.gaps, statistics.means
    kept = (gaps <= limit * statistics.count) & (gaps < statistics.count)
    names, dropped = list(compress(features, kept)), list(compress(features, ~kept))
    _record_gaps(names, gaps[kept], dropped, statistics.count, limit, notes)
    for name, count in zip(dropped, gaps[~kept], strict=True):
        filtered[name] = (
            f"It was dropped because {count:,} of the {statistics.count:,} samples lack its value. "
            f"To keep it, set {_MOST_MISSING} to {math.ceil(100 * count / statistics.count) / 100}."
        )
    warn_of_outlying_samples(members, matrix.columns, notes)
    dataset_means = _means_by_dataset(members, matrix.columns(), means) if gaps[kept].any() else {}

    def filled(at: int, values: np.ndarray) -> np.ndarray:
        usual = dataset_means.get(members[at].matrix, means)
        return np.where(np.isnan(values), usual, values)[kept]

    lacking: dict[str, list[str]] = defaultdict(list)
    for sample, values in zip(members, matrix.columns() if gaps[kept].any() else (), strict=False):
        for row in np.flatnonzero(np.isnan(values[kept])).tolist():
            lacking[names[row]].append(sample.name)
    if gaps.any() or not normalize:
        percentiles = [_percentiles(sort_values(raw[~np.isnan(raw)])) for raw in matrix.columns()]
    if gaps.any():
        matrix.rewrite(filled, names)
    if normalize:
        found = _normalize_quantiles(matrix, statistics.is_constant[kept], means[kept])
        percentiles = percentiles if gaps.any() else found
    notes.inputs += [
        InputFile(array.address or str(Path(array.path, array.member)), array.sha256)
        for sample in members
        if (array := sample.array)
    ]
    summary = CohortSummary(
        n_samples=len(members),
        probe_sets=len(names),
        quantile_normalized=normalize,
        percentiles=percentiles,
        metadata=describe_metadata(samples),
    )
    return matrix, summary, LostValues(filtered, dict(lacking))


def _normalize_quantiles(
    matrix: SpooledMatrix, is_constant: np.ndarray, means: np.ndarray
) -> list[list[float]]:
    """Returns each sample's earlier percentiles, since it is sorted here anyway."""
    percentiles, total = [], np.zeros(means.size)

    def ranks(_: int, values: np.ndarray) -> np.ndarray:
        doubled, ordered = rank_values(values)
        np.add(total, ordered, out=total)
        percentiles.append(_percentiles(ordered))
        return doubled

    matrix.rewrite(ranks)
    by_rank = target_by_rank(total / len(matrix.samples), total.size)
    # Ranking would give a constant row the noise of its neighbours, and pass it as signal.
    matrix.rewrite(lambda _, doubled: np.where(is_constant, means, by_rank[doubled.astype(int)]))
    return percentiles


def _log2_values(
    members: Sequence[Sample],
    datasets: Datasets,
    features: list[str],
    min_count: float,
    notes: Notes,
    scratch: Path | None,
) -> tuple[SpooledMatrix, LogTransform]:
    names, vectors = [sample.name for sample in members], read_values(members, datasets, features)
    matrix = SpooledMatrix("probe_set", features, names, vectors, scratch)
    plan = plan_transform(members, matrix.columns, len(features), min_count, notes)
    if any(sample.kind in _SEQUENCED for sample in members):
        kept = list(compress(features, plan.kept))
        matrix.rewrite(lambda at, values: plan.apply(members[at], values), kept)
    return matrix, plan


def _are_calls(values: np.ndarray) -> bool:
    """Whether they are a few small whole numbers, such as the -2 to 2 of copy number."""
    return bool(np.isin(values[~np.isnan(values)], range(-2, 5)).all())


def _decide_on_quantiles(
    members: Sequence[Sample], rows: int, are_calls: bool, quantile: bool | None, notes: Notes
) -> bool:
    deposited = sum(sample.kind is ValueKind.DEPOSITED for sample in members)
    if quantile is None and (
        are_calls or any(sample.kind is ValueKind.STANDARDIZED for sample in members)
    ):
        kind = "calls" if are_calls else "z-scores"
        reason = f"the distribution of a sample's {kind} is part of what was measured"
        notes.decide("Cohort", "left the values as they are", reason, _QUANTILE, False)
        return False
    if quantile is None and deposited and rows < max(FEWEST_ROWS_FOR_QUANTILES, len(members)):
        # The brightest rows compete for a few ranks. And with more samples than rows, a fit could
        # work the target out from the one sum that all samples would have.
        reason = f"with only {rows:,} rows it would make unrelated genes go together"
        notes.decide("Cohort", "skipped quantile normalization", reason, _QUANTILE, False)
        return False
    if quantile is not None:
        reason = "the config says so"
    elif 0 < deposited < len(members):
        reason = "it mixes deposited values with others"
    elif any(sample.kind in _SEQUENCED for sample in members):
        reason = "sequencing values need only a correction for depth"
    else:
        reason = "it holds deposited values" if deposited else "its arrays were normalized here"
    normalize = bool(deposited) if quantile is None else quantile
    choice = "quantile-normalized the samples" if normalize else "left the values as they are"
    notes.decide("Cohort", choice, reason, _QUANTILE, normalize)
    return normalize


def _row_statistics(vectors: Iterable[np.ndarray], length: int) -> _RowStatistics:
    count, gaps, total = 0, np.zeros(length, int), np.zeros(length)
    least, greatest = np.full(length, np.nan), np.full(length, np.nan)
    for values in vectors:
        count += 1
        if (missing := np.isnan(values)).any():
            gaps += missing
        total += np.where(missing, 0, values) if missing.any() else values
        least, greatest = np.fmin(least, values), np.fmax(greatest, values)
    is_constant = least == greatest
    means = np.where(is_constant, least, total / np.maximum(count - gaps, 1))
    return _RowStatistics(count, gaps, means, is_constant)


def _percentiles(present: np.ndarray) -> list[float]:
    """Of sorted values, which is several times as quick as np.percentile."""
    if not present.size:
        return [0] * len(PERCENTILES)
    places = np.divide(PERCENTILES, 100) * (present.size - 1)
    near = np.unique(np.minimum(np.add.outer(places.astype(int), [0, 1]), present.size - 1))
    return np.interp(places, near, present[near]).round(3).tolist()


def _means_by_dataset(
    members: Sequence[Sample], vectors: Iterable[np.ndarray], overall: np.ndarray
) -> dict[str, np.ndarray]:
    """Row means within each file that has gaps, since datasets can lie on different levels."""
    means = {}
    for path, group in groupby(zip(members, vectors, strict=True), lambda pair: pair[0].matrix):
        statistics = _row_statistics((values for _, values in group), overall.size)
        if statistics.gaps.any():
            means[path] = np.where(statistics.gaps < statistics.count, statistics.means, overall)
    return means


def _record_gaps(
    kept: Sequence[str],
    gaps: np.ndarray,
    dropped: Sequence[str],
    samples: int,
    limit: float,
    notes: Notes,
) -> None:
    setting = _MOST_MISSING
    if not kept:
        raise InputError(f"Every row is missing in over {limit:.0%} of samples. Raise {setting}.")
    if dropped:
        reason = f"over {limit:.0%} of the samples lack them"
        notes.decide("Missing values", f"dropped the rows {listed(dropped)}", reason, setting)
    if count := int(gaps.sum()):
        rows = listed(compress(kept, gaps))
        choice = f"filled {count:,} gaps in {rows} with the row's mean in that dataset"
        say = notes.warn if gaps.mean() > 0.1 * samples else notes.decide
        say("Missing values", choice, f"at most {limit:.0%} of each was missing", setting)
