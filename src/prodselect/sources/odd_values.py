"""Values that fit none of the usual scales. docs/your-data.md states these rules for users."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from prodselect.regression.arraytypes import Floats, Mask

FEWEST_ROWS, FEWEST_SAMPLES = 10, 5
FEWEST_ROWS_FOR_DEPTH = 100  # a smaller panel's genes may rise together for biological reasons
_ROWS_JUDGED = 3000


def _judged(values: Floats) -> Floats:
    some = values[:: len(values) // _ROWS_JUDGED + 1]
    return some[(~np.isnan(some)).sum(axis=1) >= min(FEWEST_SAMPLES, values.shape[1])]


def are_standardized(values: Floats) -> bool:
    """Whether each row was put on one scale: as z-scores, or to one range."""
    some = _judged(values[:: len(values) // 500 + 1])
    some = some[np.nanmax(some, axis=1) > np.nanmin(some, axis=1)]
    if len(some) < FEWEST_ROWS or values.shape[1] < FEWEST_SAMPLES:
        return False
    low, first, middle, third, high = np.nanquantile(some, [0, 0.25, 0.5, 0.75, 1], axis=1)
    if all(
        np.ptp(np.quantile(own, [0.1, 0.9])) < 0.01 * np.median(high - low) for own in (low, high)
    ):
        return bool(np.median(high) == 1 or np.median(low) < 0)
    # Z-scores against some of the samples, or of a part of a cohort, are only roughly 0 and 1.
    spreads = np.quantile(np.nanstd(some, axis=1), [0.25, 0.5, 0.75])
    is_even = spreads[2] < 1.4 * spreads[0] and 0.7 < spreads[1] < 1.6
    return bool(
        is_even and np.median(np.abs(middle)) < 0.5 and np.median(first) < 0 < np.median(third)
    )


def logarithm_of_counts(values: Floats) -> tuple[float, float] | None:
    """The base and the offset, if undoing a logarithm gives whole numbers within the rounding."""
    known = np.unique(values[~np.isnan(values)])
    rounded = (places for places in range(1, 5) if np.allclose(known, known.round(places), 0, 1e-6))
    slack = 0.6 * 10.0 ** -next(rounded, 5)
    for base, offset in product((2, np.e, 10), (1, 0.5, 0.25, 0.1, 2)):
        amounts = base ** known[known < 25][:300]
        counts, tolerance = amounts - offset, amounts * np.log(base) * slack
        is_telling = tolerance < 0.1
        fits = (np.abs(counts - counts.round()) <= tolerance) & (counts > -0.5)
        if is_telling.sum() >= 8 and fits[is_telling].all():
            return base, offset
    return None


def move_with_depth(logs: Floats) -> bool:
    """Whether the samples' levels differ widely, and all genes follow them alike."""
    logs = logs[~np.isnan(logs).any(axis=1)]
    if len(logs) < FEWEST_ROWS_FOR_DEPTH or logs.shape[1] < 10 or logs.min() < 0:
        return False
    departures = logs - logs.mean(axis=1, keepdims=True)
    levels = np.median(departures, axis=0)
    if (levels := levels - levels.mean()).std() < 0.5:
        return False
    lowest, low, high = np.quantile(departures @ levels / (levels @ levels), [0.1, 0.25, 0.75])
    return bool(lowest > 0.4 and low > 0.7 and high < 1.3)


def zeros_are_gaps(values: Floats, is_logged: bool) -> bool:
    """Where a gene has true zeros, its other values come down close to zero too."""
    values = values[:, (values > 0).any(axis=0)]
    rows = values[(values == 0).any(axis=1) & (values > 0).any(axis=1)]
    if not len(rows) or (values < 0).any():
        return False
    faintest = np.where(rows > 0, rows, np.inf).min(axis=1)
    bits = faintest if is_logged else np.log2(faintest)
    overall = values[values > 0].min()
    if (overall if is_logged else np.log2(overall)) >= 10:
        return True
    return len(rows) >= max(5, len(values) / 20) and bool(np.quantile(bits, 0.25) >= 4)


def two_scales(values: Floats) -> tuple[Mask, Sequence[str]] | None:
    """Which samples form one of two groups on different scales, and words for it and the rest."""
    some = _judged(values)
    is_usable = (~np.isnan(some)).sum(axis=0) >= 2 * FEWEST_ROWS
    if is_usable.sum() < 4:
        return None
    some = some[:, is_usable]
    for is_low, words in _splits(some):
        if min(is_low.sum(), (~is_low).sum()) >= 2 and _measure_the_same(some, is_low):
            found = np.zeros(is_usable.size, bool)
            found[is_usable] = is_low
            return found, words
    return None


def _splits(values: Floats) -> Iterator[tuple[Mask, Sequence[str]]]:
    low, top = np.nanquantile(values, [0.01, 0.99], axis=0)
    is_known = ~np.isnan(values) & (values != 0)
    wholes = (is_known & (values == values.round())).sum(axis=0) / np.maximum(
        is_known.sum(axis=0), 1
    )
    is_logged = (top < 25) & (wholes < 0.9)
    if is_logged.any() and (top > 100).any() and _gap(top, is_logged) > 3:
        yield is_logged, ("logarithms", "linear values")
    if not ((wholes > 0.5) & (wholes < 0.999)).any():
        yield wholes > 0.5, ("whole numbers", "values with decimals")
    if is_logged.all() and (spreads := np.sort(top - low))[0] > 0:
        is_narrow = top - low <= spreads[np.argmax(spreads[1:] / spreads[:-1])]
        if _gap(top - low, is_narrow) > 2.2:
            yield is_narrow, ("logarithms with a narrow range", "ones with a wide range")


def _gap(measures: Floats, is_low: Mask) -> float:
    if is_low.all():
        return 0.0
    return float(measures[~is_low].min() / max(measures[is_low].max(), 1e-9))


def _measure_the_same(values: Floats, is_low: Mask) -> bool:
    """Columns that are no samples at all do not rank the genes as the samples do."""
    means = (np.nanmedian(np.nan_to_num(values[:, own]), axis=1) for own in (is_low, ~is_low))
    first, second = (own.argsort().argsort() for own in means)
    is_large = min(is_low.mean(), 1 - is_low.mean()) >= 0.2 and is_low.size >= 20
    return bool(is_large or np.corrcoef(first, second)[0, 1] > 0.5)
