"""The cohort's matrix of probe sets: shared rows, gaps filled, quantiles made equal."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path

import numpy as np

from prodselect.arrays.quantiles import to_target
from prodselect.cohort.samples import Sample, describe_metadata, members_of
from prodselect.cohort.summary import CohortSummary
from prodselect.cohort.values import read_values, shared_features
from prodselect.errors import InputError, listed
from prodselect.input_files import InputFile
from prodselect.matrix_file import SpilledMatrix, write_matrix
from prodselect.notes import Notes

PERCENTILES = (5, 25, 50, 75, 95)
FEWEST_ROWS_FOR_QUANTILES = 100


def assemble_probe_sets(
    samples: Sequence[Sample], path: Path, max_missing: float, quantile: bool | None, notes: Notes
) -> CohortSummary:
    """Write the matrix of those `samples` that are in."""
    members = members_of(samples)
    features, most = shared_features(members)
    if len(features) < most:
        choice = f"kept {len(features):,} of up to {most:,} rows"
        say = notes.warn if len(features) < most / 2 else notes.decide
        say("Cohort", choice, "only those are in all its datasets")
    normalize = _decide_on_quantiles(members, len(features), quantile, notes)
    with SpilledMatrix(path.parent, read_values(members, features)) as raw:
        missing, means, constant, percentiles = _survey(raw.parts(), len(features))
        kept = (missing <= max_missing * len(members)) & (missing < len(members))
        _record_gaps(features, missing, kept, max_missing, notes)

        own_means = _means_by_dataset(members, raw.parts(), means) if missing[kept].any() else {}

        def filled() -> Iterator[np.ndarray]:
            for sample, values in zip(members, raw.parts(), strict=True):
                yield np.where(np.isnan(values), own_means.get(sample.matrix, means), values)[kept]

        vectors = filled()
        if normalize:
            target = sum(map(np.sort, filled()), np.zeros(kept.sum())) / len(members)
            # Ranking would give a constant row the noise of its neighbours, and pass it as signal.
            flat, level = constant[kept], means[kept]
            vectors = (np.where(flat, level, to_target(values, target)) for values in vectors)
        names = [name for name, keep in zip(features, kept, strict=True) if keep]
        write_matrix(path, "probe_set", names, [sample.name for sample in members], vectors)
    notes.sources += [
        InputFile(sample.address or str(Path(sample.cel, sample.member)), sample.sha256)
        for sample in members
        if sample.array_key
    ]
    return CohortSummary(
        n_samples=len(members),
        probe_sets=len(names),
        too_incomplete=[features[row] for row in np.flatnonzero(~kept)],
        quantile_normalized=normalize,
        percentiles=percentiles,
        metadata=describe_metadata(samples),
    )


def _decide_on_quantiles(
    members: Sequence[Sample], rows: int, quantile: bool | None, notes: Notes
) -> bool:
    deposited = sum(not sample.array_key for sample in members)
    if quantile is None and deposited and rows < max(FEWEST_ROWS_FOR_QUANTILES, len(members)):
        # Equal quantiles give all samples one sum, from which a fit could work the target out.
        reason = f"with only {rows} rows it would make each gene predictable from the others"
        notes.warn("Cohort", "skipped quantile normalization", reason, "normalization.quantile")
        return False
    if quantile is not None:
        reason = "the config says so"
    elif 0 < deposited < len(members):
        reason = "it mixes deposited values with arrays normalized here"
    else:
        reason = "it holds deposited values" if deposited else "its arrays were normalized here"
    normalize = bool(deposited) if quantile is None else quantile
    choice = "quantile-normalized the samples" if normalize else "left the values as they are"
    notes.decide("Cohort", choice, reason, "normalization.quantile")
    return normalize


def _survey(
    vectors: Iterable[np.ndarray], length: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[list[float]]]:
    """Each row's count of gaps, mean and constancy, and each sample's percentiles."""
    missing, total = np.zeros(length, int), np.zeros(length)
    least, greatest = np.full(length, np.nan), np.full(length, np.nan)
    percentiles = []
    for values in vectors:
        gaps = np.isnan(values)
        missing += gaps
        total += np.where(gaps, 0, values)
        least, greatest = np.fmin(least, values), np.fmax(greatest, values)
        present = values[~gaps] if not gaps.all() else np.zeros(1)
        percentiles.append(np.percentile(present, PERCENTILES).round(3).tolist())
    constant = least == greatest
    means = np.where(constant, least, total / np.maximum(len(percentiles) - missing, 1))
    return missing, means, constant, percentiles


def _means_by_dataset(
    members: Sequence[Sample], vectors: Iterable[np.ndarray], overall: np.ndarray
) -> dict[str, np.ndarray]:
    """Row means within each file that has gaps, since datasets can lie on different levels."""
    means = {}
    for path, group in groupby(zip(members, vectors, strict=True), lambda pair: pair[0].matrix):
        missing, own, _, percentiles = _survey((values for _, values in group), overall.size)
        if missing.any():
            means[path] = np.where(missing < len(percentiles), own, overall)
    return means


def _record_gaps(
    features: Sequence[str], missing: np.ndarray, kept: np.ndarray, limit: float, notes: Notes
) -> None:
    setting = "cohort.max_missing_per_probe_set"
    if not kept.any():
        raise InputError(f"Every row is missing in over {limit:.0%} of samples. Raise {setting}.")
    if dropped := [features[row] for row in np.flatnonzero(~kept).tolist()]:
        reason = f"over {limit:.0%} of the samples lack them"
        notes.decide("Missing values", f"dropped the rows {listed(dropped)}", reason, setting)
    if count := int(missing[kept].sum()):
        rows = listed([features[row] for row in np.flatnonzero(kept & (missing > 0)).tolist()])
        choice = f"filled {count:,} gaps in {rows} with the row's mean in that dataset"
        notes.warn("Missing values", choice, f"at most {limit:.0%} of each was missing", setting)
