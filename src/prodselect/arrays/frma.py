"""Frozen RMA (McCall, Bolstad and Irizarry 2010), one array at a time, and its GNUSE."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from prodselect.arrays.frozen import FrozenVectors
from prodselect.arrays.layout import Layout
from prodselect.arrays.quantiles import target_by_rank
from prodselect.arrays.ties import rank_by_counting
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
    normalized = _log_target(vectors, len(pm))[rank_by_counting(pm)]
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


@lru_cache(maxsize=1)
def _log_target(vectors: FrozenVectors, length: int) -> np.ndarray:
    return np.log2(target_by_rank(vectors.target, length))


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
    """Each probe set's reweighted mean, after Huber, and its standard error."""
    estimates, standard_errors = np.empty(len(scales)), np.empty(len(scales))
    weights = np.empty(np.diff(offsets).max())
    for i in range(len(scales)):
        probes = slice(offsets[i], offsets[i + 1])
        value, effect, prior = values[probes], effects[probes], priors[probes]
        count, cutoff = len(value), _HUBER * scales[i] if scales[i] >= 1e-10 else np.inf
        total = weight = 0.0
        for j in range(count):
            total += prior[j] * (value[j] - effect[j])
            weight += prior[j]
        estimate = total / weight
        for _ in range(_MAX_ITERATIONS):
            total = weight = squares = 0.0
            for j in range(count):
                residual = abs(value[j] - effect[j] - estimate)
                squares += residual**2
                weights[j] = prior[j] * min(cutoff / residual, 1.0)
                # Bioconductor averages the values with their probe effects left in, although the
                # model as usually written takes them out. Matching it keeps our values comparable.
                total += weights[j] * value[j]
                weight += weights[j]
            previous, estimate = estimate, total / weight
            if np.sqrt(count * (estimate - previous) ** 2 / max(squares, 1e-20)) < _TOLERANCE:
                break
        squares = 0.0
        for j in range(count):
            squares += weights[j] * (value[j] - effect[j] - estimate) ** 2
        estimates[i] = estimate
        standard_errors[i] = np.sqrt(squares / ((count - 1) * weight)) if count > 1 else np.nan
    return estimates, standard_errors
