"""Frozen RMA (McCall, Bolstad and Irizarry 2010), one array at a time, and its GNUSE."""

from dataclasses import dataclass

import numpy as np

from prodselect.arrays.frozen import FrozenVectors
from prodselect.arrays.layout import Layout
from prodselect.arrays.quantiles import rank, target_by_rank
from prodselect.regression.compiled import compiled

_HUBER = 1.345
_MAX_ITERATIONS = 20
_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Gnuse:
    """Standard errors over the training arrays' typical ones: a median above 1 is worse."""

    median: float
    iqr: float
    q95: float
    q99: float


@dataclass(frozen=True, eq=False)
class FrmaResult:
    """Log2 values in the order of `layout.probe_sets`. A lone probe's standard error is NaN."""

    expression: np.ndarray
    standard_error: np.ndarray
    gnuse: Gnuse


def frma(pm: np.ndarray, layout: Layout, vectors: FrozenVectors) -> FrmaResult:
    """Normalize and summarize one array's raw `pm_intensities`, as `frma::frma` does."""
    if vectors.layout_digest != layout.digest:
        raise ValueError("vectors must have been loaded for this layout")
    layout.check_intensities(pm)
    # Background correction keeps the probes' order, and order is all that normalizing to a
    # frozen target uses, so leaving the correction out changes nothing.
    ranks, _ = rank(pm)
    normalized = np.log2(target_by_rank(vectors.target, len(pm))[ranks])
    expression, standard_error = _robust_averages(
        normalized,
        layout.offsets,
        vectors.probe_effects,
        vectors.probe_weights,
        vectors.probe_set_scales,
    )
    expression[vectors.is_lost] = standard_error[vectors.is_lost] = np.nan
    gnuse = _gnuse(standard_error, vectors.median_standard_errors)
    return FrmaResult(expression, standard_error, gnuse)


def _gnuse(standard_error: np.ndarray, typical: np.ndarray) -> Gnuse:
    defined = np.isfinite(standard_error) & (typical > 0)
    if not defined.any():
        return Gnuse(np.nan, np.nan, np.nan, np.nan)
    ratios = standard_error[defined] / typical[defined]
    lower, median, upper, q95, q99 = np.quantile(ratios, [0.25, 0.5, 0.75, 0.95, 0.99]).tolist()
    return Gnuse(median, upper - lower, q95, q99)


@compiled
def _robust_averages(
    values: np.ndarray,
    offsets: np.ndarray,
    effects: np.ndarray,
    priors: np.ndarray,
    scales: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    estimates, standard_errors = np.empty(len(scales)), np.empty(len(scales))
    centred, weights = values - effects, np.empty(len(values))
    for i in range(len(scales)):
        probes = slice(offsets[i], offsets[i + 1])
        cutoff = _HUBER * scales[i] if scales[i] >= 1e-10 else np.inf
        estimates[i], standard_errors[i] = _robust_average(
            values[probes], centred[probes], priors[probes], cutoff, weights[probes]
        )
    return estimates, standard_errors


@compiled
def _robust_average(
    values: np.ndarray, centred: np.ndarray, priors: np.ndarray, cutoff: float, weights: np.ndarray
) -> tuple[float, float]:
    """Huber's reweighted mean and its standard error; `weights` is working space."""
    count = len(values)
    estimate = _weighted_mean(centred, priors)
    for _ in range(_MAX_ITERATIONS):
        squares = 0.0
        for j in range(count):
            residual = abs(centred[j] - estimate)
            squares += residual**2
            weights[j] = priors[j] * (cutoff / residual if residual > cutoff else 1.0)
        # Bioconductor averages the values with their probe effects left in, although the model
        # as usually written takes them out. Matching it keeps our values comparable.
        previous, estimate = estimate, _weighted_mean(values, weights)
        if np.sqrt(count * (estimate - previous) ** 2 / max(squares, 1e-20)) < _TOLERANCE:
            break
    if count == 1:
        return estimate, np.nan
    weighted_squares = 0.0
    for j in range(count):
        weighted_squares += weights[j] * (centred[j] - estimate) ** 2
    return estimate, np.sqrt(weighted_squares / ((count - 1) * weights.sum()))


@compiled
def _weighted_mean(values: np.ndarray, weights: np.ndarray) -> float:
    total = weight = 0.0
    for j in range(len(values)):
        total += weights[j] * values[j]
        weight += weights[j]
    return total / weight
