"""Finding the same array under another name or scale, which would leak across folds."""

from collections.abc import Iterator, Sequence

import numpy as np

from prodselect.arrays.quantiles import rank
from prodselect.cohort.samples import Sample
from prodselect.cohort.values import read_values, shared_features

ALIKE = "their rank correlation is"
ROWS_COMPARED = 2000
FEWEST_ROWS = 100  # with fewer, different samples can rank their rows alike by chance
SAMPLES_AT_ONCE = 256
# Rows that differ far more than samples do make all samples correlate. Copies also agree in how
# they depart from the average sample.
DEPARTURE_CORRELATION = 0.8


def find_duplicates(samples: Sequence[Sample], threshold: float) -> Iterator[tuple[Sample, str]]:
    """Each sample whose rank correlation with an earlier, kept one reaches `threshold`."""
    features, _ = shared_features(samples)
    features = features[:: len(features) // ROWS_COMPARED + 1]
    profiles = np.empty((len(samples), len(features)), np.float32)
    by_file = sorted(range(len(samples)), key=lambda position: samples[position].matrix)
    vectors = read_values([samples[position] for position in by_file], features)
    for position, values in zip(by_file, vectors, strict=True):
        profiles[position] = values
    pairs = _equal(profiles) if len(features) < FEWEST_ROWS else _alike(profiles, threshold)
    for later, earlier, evidence in pairs:
        yield samples[later], f"a duplicate of {samples[earlier].name}: {evidence}"


def _equal(profiles: np.ndarray) -> Iterator[tuple[int, int, str]]:
    first_with: dict[bytes, int] = {}
    for position, profile in enumerate(profiles):
        if (first := first_with.setdefault(profile.tobytes(), position)) != position:
            yield position, first, "the values are equal"


def _alike(profiles: np.ndarray, threshold: float) -> Iterator[tuple[int, int, str]]:
    present = ~np.isnan(profiles)
    typical = np.zeros(profiles.shape[1])
    for profile, known in zip(profiles, present, strict=True):
        profile[known] = rank(profile[known])[0] / max(known.sum(), 1)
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
                departure = _unit(ours - usual) @ _unit(theirs - usual)
                if correlation >= threshold - 1e-9 and (
                    departure >= DEPARTURE_CORRELATION or np.array_equal(ours, theirs)
                ):
                    kept[later] = False
                    yield later, int(earlier), f"{ALIKE} {correlation:.4f}"
                    break


def _unit(vector: np.ndarray) -> np.ndarray:
    centred = vector.astype(np.float64) - (vector.mean() if vector.size else 0)
    return centred / (np.linalg.norm(centred) or 1)
