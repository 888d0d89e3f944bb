"""Samples that may be stray columns: wholly unlike the others, or an average of them."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from prodselect.cohort.nearest_neighbours import evenly_spaced
from prodselect.core.errors import listed
from prodselect.regression.scaling import standardize_columns
from prodselect.sources.samples import Sample
from prodselect.storage.notes import Notes

FEWEST_SAMPLES, FEWEST_ROWS = 5, 20
OUTLIER_CUTOFF = 6  # robust standard deviations from the typical sample
ALIKE, UNRELATED = 0.8, 0.25  # correlations with the typical profile
NEAR_AVERAGE = 0.25  # of the usual distance from the average of all samples
EXACT = 0.1  # what a fit leaves of a sample, against the distance to its nearest neighbour


def warn_of_outlying_samples(
    members: Sequence[Sample], vectors: Callable[[], Iterable[np.ndarray]], notes: Notes
) -> None:
    """Each sample is compared with the others of its dataset."""
    values = np.array([vector[evenly_spaced(vector.size)] for vector in vectors()], np.float32)
    datasets = np.array([sample.dataset for sample in members])
    is_unusual, is_suspect, is_average = np.zeros((3, len(members)), bool)
    for dataset in dict.fromkeys(datasets):
        positions = np.flatnonzero(datasets == dataset)
        if positions.size >= FEWEST_SAMPLES and values.shape[1] >= FEWEST_ROWS:
            is_unusual[positions], is_suspect[positions] = _are_outlying(values[positions])
            is_average[positions] = _are_averages(values[positions])
    if unusual := [members[at].name for at in np.flatnonzero(is_unusual & ~is_suspect).tolist()]:
        choice = f"kept {listed(unusual, 20)}, whose values stand out from the others'"
        notes.decide("Unusual samples", choice, "real samples often do", "cohort.exclude.sample")
    if outliers := [members[at].name for at in np.flatnonzero(is_suspect).tolist()]:
        reason = "they may be real; a column that is no sample belongs under format.text_columns"
        choice = f"kept {listed(outliers, 20)}, whose values are wholly unlike the others'"
        notes.warn("Unusual samples", choice, reason, "cohort.exclude.sample")
    if averages := [members[at].name for at in np.flatnonzero(is_average).tolist()]:
        reason = "an average is no sample, and belongs under format.text_columns"
        choice = f"kept {listed(averages, 20)}, whose values look like an average of other samples"
        notes.warn("Unusual samples", choice, reason, "cohort.exclude.sample")


def _are_averages(values: np.ndarray) -> np.ndarray:
    """The average may have been taken before the logarithm or after it."""
    values = values[:, np.isfinite(values).all(axis=0)].astype(np.float64)
    found = np.zeros(len(values), bool)
    if values.shape[1] < FEWEST_ROWS:
        return found
    unlogged = np.exp2(values - values.max(axis=0))
    for scaled in values, unlogged:
        distances = (scaled - scaled.mean(axis=0)).std(axis=1)
        # Among log ratios or copy numbers the average is flat, as a real sample can be.
        if values.mean(axis=0).std() > np.median(values.std(axis=1)) / 2:
            found |= distances < NEAR_AVERAGE * np.median(distances)
        if 2 * len(values) <= values.shape[1]:  # more samples could fit anything
            found |= _are_weighted_means(scaled)
    return found


def _are_weighted_means(values: np.ndarray) -> np.ndarray:
    """One inverse gives the regression of each sample on all the others."""
    products = np.cov(values)
    variances = products.diagonal()
    inverse = np.linalg.inv(products + 1e-10 * (variances.mean() or 1) * np.eye(len(values)))
    weights = np.eye(len(values)) - inverse / inverse.diagonal()[:, None]
    distances = variances + variances[:, None] - 2 * products
    np.fill_diagonal(distances, np.inf)
    is_fitted = 1 / inverse.diagonal() < EXACT**2 * distances.min(axis=1)
    # The samples behind a mean are fitted too, but by a multiple of that mean.
    return is_fitted & (np.abs(weights.sum(axis=1) - 1) < 0.25) & (weights.max(axis=1) < 1)


def _are_outlying(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Those that stand out by their profile, level or spread, and of these the suspect ones.

    Among log ratios or copy numbers, real samples can be flat, or unlike the typical profile.
    """
    values = values[:, ~np.isnan(values).all(axis=0)]
    gaps = np.isnan(values)
    typical = (np.nanmedian if gaps.any() else np.median)(values, axis=0)
    values = np.where(gaps, typical, values).astype(np.float64)
    profiles = standardize_columns(np.vstack([typical, values]).T)[0]
    correlation = profiles[:, 1:].T @ profiles[:, 0] / typical.size
    spreads = np.log(values.std(axis=1) + 1e-12)
    usual_correlation, usual_spread = np.median(correlation), np.exp(np.median(spreads))
    by_profile = _is_outlier(correlation, max(usual_correlation / 2, 0.25))
    by_profile &= correlation < usual_correlation
    by_spread = _is_outlier(spreads, np.log(3))
    by_level = _is_outlier(values.mean(axis=1), 2 * usual_spread)
    is_suspect = by_level | (by_spread & (spreads > np.median(spreads)))
    if usual_correlation > ALIKE:
        is_suspect |= by_spread | (by_profile & (correlation < UNRELATED))
    return by_profile | by_spread | by_level, is_suspect


def _is_outlier(measures: np.ndarray, least: float) -> np.ndarray:
    distances = np.abs(measures - np.median(measures))
    return distances > max(OUTLIER_CUTOFF * 1.4826 * np.median(distances), least)
