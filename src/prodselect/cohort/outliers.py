"""Samples whose values are wholly unlike the others', as those of a stray column would be."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from prodselect.cohort.nearest_neighbours import evenly_spaced
from prodselect.core.errors import listed
from prodselect.regression.scaling import standardize_columns
from prodselect.sources.samples import Sample
from prodselect.storage.notes import Notes

FEWEST_SAMPLES, FEWEST_ROWS = 5, 20
OUTLIER_CUTOFF = 6  # robust standard deviations from the typical sample


def warn_of_outlying_samples(
    members: Sequence[Sample], vectors: Callable[[], Iterable[np.ndarray]], notes: Notes
) -> None:
    """Each sample is compared with the others of its dataset."""
    values = np.array([vector[evenly_spaced(vector.size)] for vector in vectors()], np.float32)
    datasets, outliers = np.array([sample.dataset for sample in members]), []
    for dataset in dict.fromkeys(datasets):
        positions = np.flatnonzero(datasets == dataset)
        if positions.size >= FEWEST_SAMPLES and values.shape[1] >= FEWEST_ROWS:
            outliers += [members[at].name for at in positions[_are_outlying(values[positions])]]
    if outliers:
        reason = "they may be real; a column that is no sample belongs under format.text_columns"
        choice = f"kept {listed(outliers, 20)}, whose values are wholly unlike the others'"
        notes.warn("Unusual samples", choice, reason, "cohort.exclude.sample")


def _are_outlying(values: np.ndarray) -> np.ndarray:
    """By its profile over the genes, or by the level or the spread of its values."""
    values = values[:, ~np.isnan(values).all(axis=0)]
    typical = np.nanmedian(values, axis=0)
    values = np.where(np.isnan(values), typical, values).astype(np.float64)
    profiles = standardize_columns(np.vstack([typical, values]).T)[0]
    correlation = profiles[:, 1:].T @ profiles[:, 0] / typical.size
    spreads = np.log(values.std(axis=1) + 1e-12)
    usual_correlation, usual_spread = np.median(correlation), np.exp(np.median(spreads))
    return (
        (
            _is_outlier(correlation, max(usual_correlation / 2, 0.25))
            & (correlation < usual_correlation)
        )
        | _is_outlier(spreads, np.log(3))
        | _is_outlier(values.mean(axis=1), 2 * usual_spread)
    )


def _is_outlier(measures: np.ndarray, least: float) -> np.ndarray:
    distances = np.abs(measures - np.median(measures))
    return distances > max(OUTLIER_CUTOFF * 1.4826 * np.median(distances), least)
