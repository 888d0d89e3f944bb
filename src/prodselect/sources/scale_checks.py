"""Values that fit none of the usual scales."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from prodselect.regression.arraytypes import Floats, Mask
from prodselect.tables.blocks import blocks, copy_of, extreme

FEWEST_ROWS, FEWEST_SAMPLES = 10, 5
FEWEST_ROWS_FOR_DEPTH = 100  # a smaller panel's genes may rise together for biological reasons
WHOLE_GENOME, MOST_PROTEINS = 3000, 12_000  # rows
_ROWS_INSPECTED = 3000
_LOGARITHMS = list(product((2, np.e, 10), (1, 0.5, 0.25, 0.1, 2)))  # bases and offsets


def quantiles(values: Floats, shares: Sequence[float], axis: int | None = None) -> Floats:
    """As `np.nanquantile`, which is several times slower."""
    if axis is None:
        flat = values.ravel("K")
        return np.quantile(flat[~np.isnan(flat)], shares, overwrite_input=True)
    ordered = np.array(np.moveaxis(values, axis, -1), order="C")
    ordered.sort()
    # np.nanquantile loops in Python. Sorting puts NaN last.
    is_complete = ordered.size and not np.isnan(ordered[..., -1]).any()
    quantile = np.quantile if is_complete else np.nanquantile
    return quantile(ordered, shares, axis=-1, overwrite_input=True)


def _inspected_rows(values: Floats) -> Floats:
    some = copy_of(values[:: len(values) // _ROWS_INSPECTED + 1], "C")
    is_filled = (~np.isnan(some)).sum(axis=1) >= min(FEWEST_SAMPLES, values.shape[1])
    return some if is_filled.all() else some[is_filled]


def standardization(values: Floats) -> Literal["exact", "rough"] | None:
    """Whether each row was put on one scale: as z-scores, or to one range."""
    some = _inspected_rows(values[:: len(values) // 500 + 1])
    some = some[np.nanmax(some, axis=1) > np.nanmin(some, axis=1)]
    if len(some) < FEWEST_ROWS or values.shape[1] < FEWEST_SAMPLES:
        return None
    low, first, middle, third, high = quantiles(some, [0, 0.25, 0.5, 0.75, 1], axis=1)
    if all(
        np.ptp(np.quantile(end, [0.1, 0.9])) < 0.01 * np.median(high - low) for end in (low, high)
    ):
        return "exact" if np.median(high) == 1 or np.median(low) < 0 else None
    spreads = np.nanstd(some, axis=1)
    if any(
        np.quantile(np.abs(centre), 0.9) < 0.006 for centre in (middle, np.nanmean(some, axis=1))
    ):
        # Rows that were centred on these very samples would have been scaled on them too.
        widths = spreads, third - first, np.nanmedian(np.abs(some - middle[:, None]), axis=1)
        is_even = any(
            np.quantile(width, 0.75) < 1.05 * np.quantile(width, 0.25) for width in widths
        )
        return "exact" if is_even else None
    # In a part of a cohort, z-scores spread by about 1. Against normal tissue, they spread more.
    least, narrow, usual, wide = np.quantile(spreads, [0.02, 0.25, 0.5, 0.75])
    if len(some) >= 100 and usual < 1.6 and narrow / least < (wide / narrow) ** 0.35:
        return None  # the spreads end at a sharp edge, which a filter on the variance leaves
    is_even = wide < 1.5 * narrow and 0.7 < usual < 1.6 and np.median(np.abs(middle)) < 0.5
    is_wide = narrow > 0.8 and usual > 0.95 and np.mean((low < 0) & (high > 0)) > 0.8
    is_wide &= len(values) >= WHOLE_GENOME  # a panel of the most variable genes spreads as widely
    is_centred = np.median(first) < 0 < np.median(third)
    return "rough" if is_centred and (is_even or is_wide) else None


class Logarithm(NamedTuple):
    base: float
    offset: float
    is_whole: bool  # false of estimated counts, which are whole only where no read is shared


def logarithm_of_counts(values: Floats) -> Logarithm | None:
    """The one whose undoing gives more whole numbers, within the rounding, than chance would."""
    known = pd.unique(values.ravel("K"))  # hashing is far quicker than sorting rounded values
    known = np.sort(known[known < 25])
    rounded = (places for places in range(1, 5) if np.allclose(known, known.round(places), 0, 1e-6))
    slack = 0.6 * 10.0 ** -next(rounded, 5)

    def undone(logs: Floats, base: float, offset: float) -> tuple[Floats, Mask, Floats]:
        """The nearest counts, whether they fit, and how often they would by chance."""
        amounts = base**logs
        counts, tolerance = amounts - offset, amounts * np.log(base) * slack
        fits = (np.abs(counts - counts.round()) <= tolerance) & (counts > -0.5)
        return counts.round(), fits, 2 * tolerance

    for base, offset in _LOGARITHMS:
        _, fits, chance = undone(known[:300], base, offset)
        for is_precise in (chance < 0.2, chance < 1):
            if (
                is_precise.sum() >= 8
                and fits[is_precise].all()
                and np.log(chance[is_precise]).sum() < -9
            ):
                return Logarithm(base, offset, is_whole=True)
    some = values[:: values.size // 50_000 + 1]
    for base, offset in _LOGARITHMS:
        counts, fits, chance = undone(some[some < 5], base, offset)
        # Each small count is judged alone, since a floor can pile values on one whole number.
        is_small = (counts >= 1) & (counts <= 20)
        groups = counts[is_small].astype(int)
        cells, excess = np.bincount(groups), np.bincount(groups, (fits - chance)[is_small])
        if np.sum((cells >= 5) & (excess > 0.25 * cells)) >= 12:
            return Logarithm(base, offset, is_whole=False)
    return None


def library_size_effect(logs: Floats) -> Literal["surely", "perhaps"] | None:
    """Whether the samples' levels differ widely, and all genes follow them alike."""
    logs = logs[~np.isnan(logs).any(axis=1)]
    if len(logs) < FEWEST_ROWS_FOR_DEPTH or logs.shape[1] < 10 or logs.min() < 0:
        return None
    residuals = logs - logs.mean(axis=1, keepdims=True)
    levels = np.median(residuals, axis=0)
    if (levels := levels - levels.mean()).std() < 0.33:
        return None
    slopes = residuals @ levels / (levels @ levels)
    lowest, low, high = np.quantile(slopes, [0.1, 0.25, 0.75])
    # Depth moves even the steadiest genes in full. A shared regulator moves those least.
    noise = (residuals - np.outer(slopes, levels)).std(axis=1)
    is_full = np.median(slopes[noise <= np.quantile(noise, 0.25)]) > 0.92
    are_reads = np.median(logs) < 20  # Ct values and protein intensities lie higher
    if levels.std() >= 0.5 and lowest > 0.4 and low > 0.7 and high < 1.3 and is_full and are_reads:
        return "surely"
    return "perhaps" if low > 0.7 else None


def missing_value_code(values: Floats) -> float | None:
    """A whole number far below all others, such as -999, or -1 among amounts."""
    least = extreme(np.fmin, values)
    if least >= 0 or not least.is_integer() or ((values > least) & (values < least / 3)).any():
        return None
    if np.mean(values > 100) > 0.01:  # one far value may be an array's noise
        if np.sum(values == least) < 2:
            return None
        # A true minimum is reached only by genes whose other values come down close to it.
        rows = values[(values == least).any(axis=1)]
        faintest = np.where(rows > least, rows, np.inf).min(axis=1)
        return least if least <= -9 or np.mean(faintest > 10) > 0.1 else None
    return least if least <= -99 and (values > least).any() else None  # -1 may be log2 of a half


def zeros_are_missing(values: Floats, is_logged: bool) -> bool:
    """Where a gene has true zeros, its other values come down close to zero too."""
    is_positive = values > 0
    measured = np.outer(is_positive.any(axis=1), is_positive.any(axis=0))
    if not ((values == 0) & measured).any() or ((values < 0) & measured).any():
        return False
    values = values[measured.any(axis=1)][:, measured.any(axis=0)]
    rows = values[(values == 0).any(axis=1)]
    # One read can be a large number, as in FPKM-UQ or a panel's CPM. Then the zeros spare the
    # brighter genes. A panel shows its single reads by the genes that share a sample's least value.
    ties = (values == np.where(values > 0, values, np.inf).min(axis=0)).sum(axis=0)
    if len(values) > MOST_PROTEINS or np.median(ties) >= 3:
        levels = np.nanmedian(np.where(values > 0, values, np.nan), axis=1)
        if np.mean(values[levels >= np.median(levels)] == 0) < 0.25 * np.mean(values == 0):
            return False
    faintest = np.where(rows > 0, rows, np.inf).min(axis=1)
    bits = faintest if is_logged else np.log2(faintest)
    overall = values[values > 0].min()
    if (overall if is_logged else np.log2(overall)) >= 10:
        return True
    return len(rows) >= max(5, len(values) / 20) and bool(np.quantile(bits, 0.25) >= 4)


def two_scales(values: Floats) -> tuple[Mask, Sequence[str]] | None:
    """Which samples form one of two groups on different scales, and words for it and the rest."""
    some = _inspected_rows(values)
    is_usable = (~np.isnan(some)).sum(axis=0) >= 2 * FEWEST_ROWS
    if is_usable.sum() < 4:
        return None
    some = some if is_usable.all() else some[:, is_usable]
    for is_low, words in _splits(some):
        if is_low.any() and not is_low.all() and _measure_the_same(some, is_low):
            found = np.zeros(is_usable.size, bool)
            found[is_usable] = is_low
            return found, words
    return None


def _splits(values: Floats) -> Iterator[tuple[Mask, Sequence[str]]]:
    def facts(block: Floats) -> Floats:
        is_known = ~np.isnan(block) & (block != 0)
        wholes = (is_known & (block == block.round())).sum(axis=0)
        shares = wholes / np.maximum(is_known.sum(axis=0), 1)
        return np.vstack([quantiles(block, [0.01, 0.5, 0.99], axis=0), shares])

    low, middle, top, wholes = np.hstack(list(map(facts, blocks(values, axis=1))))
    is_logged = (top < 25) & (wholes < 0.9)
    if is_logged.any() and (top > 100).any() and _gap(top, is_logged) > 3:
        yield is_logged, ("logarithms", "linear values")
    if not ((wholes > 0.5) & (wholes < 0.999)).any():
        yield wholes > 0.5, ("whole numbers", "values with decimals")
    is_centred = (np.abs(middle) < 1) & (low < 0)
    if is_logged.all() and (is_centred | ((middle > 4) & (low >= 0))).all():
        yield is_centred, ("centred on zero", "all positive")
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
    means = (np.nanmedian(np.nan_to_num(values[:, mask]), axis=1) for mask in (is_low, ~is_low))
    first, second = (mean.argsort().argsort() for mean in means)
    is_large = min(is_low.mean(), 1 - is_low.mean()) >= 0.2 and is_low.size >= 20
    return bool(is_large or np.corrcoef(first, second)[0, 1] > 0.5)
