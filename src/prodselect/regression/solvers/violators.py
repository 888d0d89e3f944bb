"""Finding the columns outside a fit whose correlation with the residual exceeds lambda.

A pass over all columns is most of a path's cost, so each column remembers its correlation with
the residual r0 at which it was last computed. Write today's residual as a r0 + e: then
|x'r| <= |a x'r0| + |x| |e|, and a column whose bound is below lambda is passed over safely.
"""

import math
from typing import NamedTuple

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices, Mask
from prodselect.regression.compiled import compiled, vectorized
from prodselect.regression.solvers.products import correlate, dot

RELATIVE_TOLERANCE = 1e-9  # a violation, as a share of lambda
ROUNDING = 1e-13  # of a correlation, as a share of rms(x) rms(y); matters as lambda nears 0
SNAPSHOTS = 32
NEAR = 0.9  # columns this close to lambda are the likely next violators


class ScreeningBounds(NamedTuple):
    """Bounds for finding violators: columns outside the fit that are too correlated with its
    residual to stay out.
    """

    rms: Floats
    rounding: float
    inside: Mask  # columns that the solver already handles
    known: Floats  # |x'r0| / n
    snapshot_of: Indices  # which row of `snapshots` is the column's r0
    snapshots: Floats
    shrinkage: Floats  # |a|, for each snapshot
    drift: Floats  # rms(e), for each snapshot
    counts: Indices  # the newest snapshot, and the length of `near`
    near: Indices
    found: Indices  # the violators of the latest search
    correlations: Floats  # and their x'r / n


def new_bounds(rms: Floats, start_correlations: Floats, y: Floats) -> ScreeningBounds:
    p = rms.size
    return ScreeningBounds(
        rms=rms,
        rounding=ROUNDING * math.sqrt(y @ y / y.size),
        inside=rms == 0,
        known=np.abs(start_correlations),
        snapshot_of=np.zeros(p, np.int64),
        snapshots=np.tile(y, (SNAPSHOTS, 1)),
        shrinkage=np.empty(SNAPSHOTS),
        drift=np.empty(SNAPSHOTS),
        counts=np.zeros(2, np.int64),
        near=np.empty(p, np.int64),
        found=np.empty(p, np.int64),
        correlations=np.empty(p),
    )


@compiled
def search_near(bounds: ScreeningBounds, columns: Floats, residual: Floats, lam: float) -> int:
    """Count the violators among the columns that came close in the last full search."""
    near, inside, found = bounds.near, bounds.inside, bounds.found
    count = 0
    for k in range(bounds.counts[1]):
        found[count] = near[k]
        count += not inside[near[k]]
    correlate(columns, found[:count], residual, bounds.correlations)
    return _keep_violators(bounds, count, lam)


@compiled
def search_all(bounds: ScreeningBounds, columns: Floats, residual: Floats, lam: float) -> int:
    """Count the violators among all columns."""
    rms, inside, known, snapshot_of = bounds.rms, bounds.inside, bounds.known, bounds.snapshot_of
    shrinkage, drift, found, near = bounds.shrinkage, bounds.drift, bounds.found, bounds.near
    correlations = bounds.correlations
    newest = _take_snapshot(bounds, residual)
    count = 0
    for j in range(rms.size):
        snapshot = np.uint64(snapshot_of[j])
        bound = shrinkage[snapshot] * known[j] + drift[snapshot] * rms[j]
        found[np.uint64(count)] = j
        count += (bound > lam) & (not inside[j])
    correlate(columns, found[:count], residual, correlations)
    close = 0
    for k in range(count):
        j = found[k]
        known[j], snapshot_of[j], near[close] = abs(correlations[k]), newest, j
        close += known[j] > NEAR * lam
    bounds.counts[1] = close
    return _keep_violators(bounds, count, lam)


@compiled
def search_given(bounds: ScreeningBounds, correlations: Floats, lam: float) -> int:
    """Count the violators, given every column's correlation with the residual."""
    count = 0
    for j in range(correlations.size):
        bounds.found[count], bounds.correlations[count] = j, correlations[j]
        count += not bounds.inside[j]
    return _keep_violators(bounds, count, lam)


@compiled
def release(bounds: ScreeningBounds, column: int) -> None:
    """For a column that has left the fit: the next full search computes it afresh."""
    bounds.inside[column] = False
    bounds.known[column] = math.inf


@vectorized
def _take_snapshot(bounds: ScreeningBounds, residual: Floats) -> int:
    snapshots, n = bounds.snapshots, residual.size
    for k in range(SNAPSHOTS):
        square = dot(snapshots[k], snapshots[k])
        slope = dot(snapshots[k], residual) / square if square > 0 else 0.0
        left = 0.0
        for i in range(n):
            left += (residual[i] - slope * snapshots[k, i]) ** 2
        # Never 0, which would turn a released column's infinite bound into NaN.
        bounds.shrinkage[k], bounds.drift[k] = max(abs(slope), 1e-300), math.sqrt(left / n)
    newest = bounds.counts[0] = (bounds.counts[0] + 1) % SNAPSHOTS
    bounds.drift[newest] = math.inf  # columns that relied on the overwritten residual are renewed
    for i in range(n):
        snapshots[newest, i] = residual[i]
    return newest


@compiled
def _keep_violators(bounds: ScreeningBounds, count: int, lam: float) -> int:
    found, correlations, rms = bounds.found, bounds.correlations, bounds.rms
    threshold, kept = lam * (1 + RELATIVE_TOLERANCE), 0
    for k in range(count):
        if abs(correlations[k]) > threshold + bounds.rounding * rms[found[k]]:
            found[kept], correlations[kept] = found[k], correlations[k]
            kept += 1
    return kept
