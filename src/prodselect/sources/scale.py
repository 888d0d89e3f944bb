"""Telling what kind of numbers a dataset holds. docs/your-data.md states these rules for users."""

from collections.abc import Sequence

import numpy as np

from prodselect.genes.names import are_probes, are_transcripts, parse_name
from prodselect.sources import scale_checks
from prodselect.sources.scale_checks import WHOLE_GENOME, quantiles
from prodselect.storage.notes import Notes

LARGEST_LOG2 = 50
SAMPLES_INSPECTED = 250
_CHOICES = {
    "log2": "took the values as log2",
    "linear": "took log2 of the values, with a floor of 1",
    "counts": "took the values as read counts, for TMM and log2 counts per million",
    "tpm": "took the values as TPM, FPKM or CPM, for log2 after adding 0.1",
    "log_counts": "took the values as logged read counts, and undid the logarithm for TMM",
    "zscores": "took the values as z-scores, which are used as they are",
}
_DEPTH = "all genes rise and fall together from sample to sample, as with sequencing depth"
_MAYBE_DEPTH = (
    "nothing proves them logged counts, though most genes rise and fall together; if that is depth "
    "or loading, log_counts corrects it"
)
_EXACT = "nearly every row has the same centre and spread"
_ROUGH = "the rows lie around zero and spread by about 1 or more, as log ratios seldom do"

Verdict = tuple[str, str]  # a value of the setting `scale`, and the reason for it


def decide_scale(
    values: np.ndarray, rows: Sequence[str], scale: str, is_array: bool, subject: str, notes: Notes
) -> tuple[str, np.ndarray]:
    """Detect the scale, unless `scale` gives it, and record the decision.

    Returns the values too: with logged counts undone, and without zeros that stand for gaps.
    """
    reason = "the config says so"
    if scale == "auto":
        is_array, some = is_array or are_probes(rows), _some_samples(values)
        is_logged = _of_array(some)[0] == "log2"
        if scale_checks.zeros_are_missing(some, is_logged):
            reason = "their rows' other values are nowhere near zero"
            warn_of_missing(subject, f"{np.sum(values == 0):,} zeros", reason, notes)
            values, is_array = np.where(values == 0, np.nan, values), True
            some = _some_samples(values)
        if evidence := scale_checks.standardization(values):
            scale, reason = "zscores", _EXACT if evidence == "exact" else _ROUGH
        else:
            scale, reason = _detect(some, rows, is_array)
    say = notes.warn if reason in (_DEPTH, _MAYBE_DEPTH, _ROUGH) else notes.decide
    say(subject, _CHOICES[scale], reason, "scale", scale)
    if scale != "log_counts":
        return scale, values
    found = scale_checks.logarithm_of_counts(_some_samples(values))
    base, offset, is_whole = found or (2, 1, False)
    counts = np.maximum(base ** np.where(values > LARGEST_LOG2, np.nan, values) - offset, 0)
    return "counts", counts.round() if is_whole else counts


def warn_of_missing(subject: str, what: str, reason: str, notes: Notes) -> None:
    """Such values are kept if the config gives the scale, so that scale cannot be pinned."""
    choice = f"took {what} as missing"
    notes.warn(f"{subject}, Missing values", choice, f"{reason}; to keep them, set scale")


def _some_samples(values: np.ndarray) -> np.ndarray:
    """A regular subset of the columns gives the same answer without a second full copy."""
    some = values[:, :: values.shape[1] // SAMPLES_INSPECTED + 1]
    return some[:, ~np.isnan(some).all(axis=0)]


def _detect(values: np.ndarray, rows: Sequence[str], is_array: bool) -> Verdict:
    if is_array:
        return _of_array(values)
    scale, reason = _of_genes(values, rows)
    is_small = scale == "log2" or np.nanmax(values) < LARGEST_LOG2
    if is_small and (found := scale_checks.logarithm_of_counts(values)):
        counts = (found.base ** np.minimum(values, LARGEST_LOG2) - found.offset).round()
        if _of_genes(counts, rows)[0] == "counts":
            return "log_counts", f"that gives {'many ' * (not found.is_whole)}whole numbers"
    # Quantile normalization evens out the depth of a larger table.
    is_panel = scale == "log2" and len(values) < WHOLE_GENOME
    if is_panel and (sign := scale_checks.library_size_effect(values)):
        return ("log_counts", _DEPTH) if sign == "surely" else (scale, _MAYBE_DEPTH)
    return scale, reason


def log2_with_floor(values: np.ndarray) -> np.ndarray:
    return np.log2(np.maximum(values, 1))


def _of_array(values: np.ndarray) -> Verdict:
    """The rule of NCBI's GEO2R, made robust to one outlying row or column among log2 values."""
    low, quartile, top, high = np.nanquantile(values, [0, 0.25, 0.99, 1])
    middle, usual_top = np.median(quantiles(values, [0.5, 0.99], axis=0), axis=1)
    is_linear = top > 100 or (high - low > 50 and quartile > 0)
    if values.shape[1] >= 5 and usual_top < 25:
        is_linear = False
    # Most genes of a sequenced sample can be zero, and then only the longest tail shows the scale.
    if low >= 0 and high > LARGEST_LOG2 and usual_top > min(8 * middle, 25):
        is_linear = True
    reason = f"they run from {low:.4g} to {high:.6g}, with a 99th percentile of {top:.5g}"
    return "linear" if is_linear else "log2", reason


def has_stray_negatives(values: np.ndarray) -> bool:
    """Whether any negative values lie in so few rows or columns that those are no measurements."""
    rows, columns = (np.any(values < 0, axis=axis) for axis in (1, 0))
    return bool(rows.sum() <= 1 + rows.size // 200 or columns.sum() <= columns.size // 10)


def _of_genes(values: np.ndarray, rows: Sequence[str]) -> Verdict:
    scale, reason = _of_array(values)
    if not has_stray_negatives(values):
        return scale, reason
    negative = values < 0
    by_row = negative.any(axis=1).sum() <= negative.any(axis=0).sum()
    values = values[~negative.any(axis=1)] if by_row else values[:, ~negative.any(axis=0)]
    if not (positive := values[values > 0]).size:
        return scale, reason
    zeros, totals = np.mean(values == 0), np.nansum(values, axis=0)
    is_whole = np.mean(positive == positive.round()) > 0.9
    if not is_whole and any(np.all(np.abs(totals / whole - 1) < 0.02) for whole in (1, 1e6)):
        return "tpm", f"each sample adds up to {'a million' if totals[0] > 2 else 'one'}"
    if scale == "log2" and _spread_grows_with_level(values):
        return "counts" if is_whole else "tpm", "the brightest genes vary as no logarithms do"
    if scale == "log2" and not (is_whole and zeros):
        return scale, reason
    faintest, typical = np.quantile(positive, [0.01, 0.5])
    if len(values) >= WHOLE_GENOME and not zeros and 20 * faintest > typical:
        return scale, reason  # an array's background hides the faint genes that sequencing shows
    depth = _spread_of_depth(values)
    if is_whole and (zeros or depth > 0.25):
        return "counts", "they are whole numbers, with zeros or totals that differ"
    if depth > 0.5 and typical >= 20:
        return "counts", "the samples' totals differ as much as only sequencing depth makes them"
    has_ensembl_ids = parse_name(rows[len(rows) // 2]).identifier.startswith("ENS")
    has_ensembl_ids |= rows[len(rows) // 2].startswith("ENS") and are_transcripts(rows)
    if zeros > 0.01 or has_ensembl_ids:
        sign = "Ensembl ids" if has_ensembl_ids else "many zeros"
        if np.median(totals) > 3e6 or (typical >= 50 and np.mean(positive < 1) < 0.05):
            return "counts", f"the table has {sign}, and values as large as read counts"
        return "tpm", f"the table has {sign}, and values smaller than read counts"
    if typical < 50 and np.any(np.mean(values < 1, axis=1) > 0.5):
        return "tpm", "some genes lie below 1 in most samples, as array intensities do not"
    return scale, reason


def _spread_grows_with_level(values: np.ndarray) -> bool:
    values = values[~np.isnan(values).any(axis=1)]
    if min(values.shape) < 10:
        return False
    low, level, high = np.quantile(values, [0.25, 0.5, 0.75], axis=1)
    is_bright = level >= np.quantile(level, 0.9)
    is_skewed = np.quantile(level, 0.99) > 5 * np.median(level)
    return bool(is_skewed and np.median((high - low - level / 2)[is_bright]) > 0)


def _spread_of_depth(values: np.ndarray) -> float:
    """The standard deviation of the samples' log2 levels, over the genes that all have."""
    logs = np.log2(values[(values > 0).all(axis=1)])
    if not logs.size:
        return 0.0
    return float(np.median(logs - logs.mean(axis=1, keepdims=True), axis=0).std())
