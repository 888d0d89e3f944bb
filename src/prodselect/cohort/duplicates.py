"""Finding the same array under another name or scale, which would leak across folds."""

from collections.abc import Iterator, Sequence

import numpy as np

from prodselect.cohort.ranks import rank_values
from prodselect.cohort.values import read_values, shared_features
from prodselect.sources.dataset import Datasets
from prodselect.sources.drop_reasons import DropKind, DropReason
from prodselect.sources.samples import Sample

ROWS_COMPARED = 2000
FEWEST_ROWS = 100  # with fewer, different samples can rank their rows alike by chance
SAMPLES_AT_ONCE = 256
# Rows that differ far more than samples do make all samples correlate. Copies also agree in how
# they depart from the average sample.
RESIDUAL_CORRELATION = 0.8


def find_duplicates(
    samples: Sequence[Sample], datasets: Datasets, threshold: float
) -> Iterator[tuple[Sample, DropReason]]:
    """Each sample whose rank correlation with an earlier, kept one reaches `threshold`."""
    features, _ = shared_features(samples, datasets)
    features = features[:: len(features) // ROWS_COMPARED + 1]
    profiles = np.empty((len(samples), len(features)), np.float32)
    by_file = sorted(range(len(samples)), key=lambda position: samples[position].matrix)
    vectors = read_values([samples[position] for position in by_file], datasets, features)
    for position, values in zip(by_file, vectors, strict=True):
        profiles[position] = values
    if len(features) < FEWEST_ROWS:
        for later, earlier in _equal(profiles):
            original = samples[earlier].name
            yield samples[later], DropReason.of(DropKind.SAME_VALUES, original=original)
    else:
        for later, earlier, r in _correlated(profiles, threshold):
            original = samples[earlier].name
            reason = DropReason.of(DropKind.ALIKE_VALUES, original=original, correlation=r)
            yield samples[later], reason


def _equal(profiles: np.ndarray) -> Iterator[tuple[int, int]]:
    first_with: dict[bytes, int] = {}
    for position, profile in enumerate(profiles):
        if (first := first_with.setdefault(profile.tobytes(), position)) != position:
            yield position, first


def _correlated(profiles: np.ndarray, threshold: float) -> Iterator[tuple[int, int, float]]:
    present = ~np.isnan(profiles)
    typical = np.zeros(profiles.shape[1])
    for profile, known in zip(profiles, present, strict=True):
        profile[known] = rank_values(profile[known])[0] / max(known.sum(), 1)
        typical[known] += profile[known]
    typical /= np.maximum(present.sum(axis=0), 1)
    for profile, known in zip(profiles, present, strict=True):
        profile[:] = _unit(np.where(known, profile, typical))
    average, filled = profiles.mean(axis=0), 1 - present.mean(axis=1)

    kept = np.ones(len(profiles), bool)
    for start in range(0, len(profiles), SAMPLES_AT_ONCE):
        stop = start + SAMPLES_AT_ONCE
        for later, rough in enumerate(profiles[start:stop] @ profiles[:stop].T, start):
            # Filled-in values lower a copy's correlation by up to about their share.
            bar = threshold - filled[later] - filled[:later] - 1e-5
            close = np.flatnonzero((rough[:later] >= bar) & kept[:later])
            for earlier in close[np.argsort(-rough[close])][:5]:
                both = present[later] & present[earlier]
                ours, theirs, usual = profiles[later, both], profiles[earlier, both], average[both]
                correlation = float(_unit(ours) @ _unit(theirs))
                residual = _unit(ours - usual) @ _unit(theirs - usual)
                if correlation >= threshold - 1e-9 and (
                    residual >= RESIDUAL_CORRELATION or np.array_equal(ours, theirs)
                ):
                    kept[later] = False
                    yield later, int(earlier), correlation
                    break


def _unit(vector: np.ndarray) -> np.ndarray:
    centred = vector.astype(np.float64) - (vector.mean() if vector.size else 0)
    return centred / (np.linalg.norm(centred) or 1)
