"""Telling what kind of numbers a dataset holds."""

import re
from collections.abc import Sequence

import numpy as np

from prodselect.genes.names import are_gene_names, are_probes, are_transcripts, parse_name
from prodselect.sources import scale_checks
from prodselect.sources.scale_checks import MOST_PROTEINS, WHOLE_GENOME, quantiles
from prodselect.storage.notes import Notes
from prodselect.tables.blocks import copy_of
from prodselect.tables.headings import CYCLES, NO_HEADINGS, Headings
from prodselect.tables.vocabulary import word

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
_NO_READS = (
    "nothing says that they are reads, so the samples' totals were left to differ; if that is "
    "sequencing depth, counts corrects it"
)
_MAYBE_READS = (
    "they are whole numbers, though nothing else says that they are reads; if the samples' totals "
    "really differ, linear keeps that"
)
_EXACT = "nearly every row has the same centre and spread"
_ROUGH = "the rows lie around zero and spread by about 1 or more, as log ratios seldom do"
_MINUS = re.compile(r"([-\u2212\u2013]|minus)\W*$", re.IGNORECASE)
# As in 40-Ct and 2-ddCt, which rise with expression. R writes X for a leading minus.
_TURNING_START = re.compile(r"(?<![^\W_])(2|[345]\d|x|neg|negative)[\W_]*$", re.IGNORECASE)
_DERIVED = word(r"fold\w*|fc|rq|relative|expression|log\w*|inverted")
# CT and Ct_1 may be controls, and DCT a tubule.
_GROUP = word(r"(?-i:D?CT|ct|Ct[\W_]\d+$)")

Verdict = tuple[str, str]  # a value of the setting `scale`, and the reason for it


def decide_scale(
    values: np.ndarray,
    rows: Sequence[str],
    scale: str,
    is_array: bool,
    subject: str,
    notes: Notes,
    headings: Headings = NO_HEADINGS,
    samples: Sequence[str] = (),
) -> tuple[str, np.ndarray]:
    """Believe `scale`, or else the headings, or else the values, and record the decision.

    Returns the values too: with logged counts undone, Ct values and other logarithms as log2, and
    without zeros that stand for gaps.
    """
    reason = "the config says so"
    some = _some_samples(values) if scale == "auto" else values
    if scale == "auto" and _fit_their_heading(some, headings):
        scale, reason = headings.scale, f"the file calls them {headings.unit}"
    elif scale == "auto":
        is_array = is_array or _are_intensities(some, rows, headings)
        as_array = _of_array(some)
        if scale_checks.zeros_are_missing(some, as_array[0] == "log2"):
            reason = "their rows' other values are nowhere near zero"
            what = f"{np.sum(values == 0):,} zeros"
            note_missing(subject, what, reason, notes, is_sure=headings.scale == "linear")
            values, is_array = np.where(values == 0, np.nan, values), True
            as_array = _of_array(some := _some_samples(values))
        if evidence := scale_checks.standardization(values):
            scale, reason = "zscores", _EXACT if evidence == "exact" else _ROUGH
        else:
            scale, reason = as_array if is_array else _detect(some, rows, headings, as_array)
        # Whole numbers prove the base of logged counts, and z-scores have none.
        is_settled = scale == "zscores" or (scale == "log_counts" and reason != _DEPTH)
        topic = f"{subject}, Measure"
        if factor := _sign_of_cycles(some, headings, samples, topic, notes) or (
            not is_settled and _factor_of_base(some, headings, topic, notes)
        ):
            if factor > 0 and reason in (_DEPTH, _MAYBE_DEPTH):
                notes.warn(subject, "did not correct for depth", _DEPTH)
            # Stray values stay as they are, to be found and reported.
            return "log2", np.where(values > LARGEST_LOG2, values, values * factor)
    say = notes.warn if reason in (_DEPTH, _MAYBE_DEPTH, _NO_READS, _MAYBE_READS) else notes.decide
    say(subject, _CHOICES[scale], reason, "scale", scale)
    if scale != "log_counts":
        return scale, values
    found = scale_checks.logarithm_of_counts(_some_samples(values))
    base, offset, is_whole = found or (2, 1, False)
    counts = np.maximum(base ** np.where(values > LARGEST_LOG2, np.nan, values) - offset, 0)
    return "counts", counts.round() if is_whole else counts


def _sign_of_cycles(
    values: np.ndarray, headings: Headings, samples: Sequence[str], subject: str, notes: Notes
) -> int:
    """-1 for Ct values, and otherwise 0. No value of `scale` says this, so none is recorded."""
    if not (found := CYCLES.search(headings.measure)):
        return 0
    low, middle, high = np.nanquantile(values, [0.05, 0.5, 0.9])
    fits = high <= LARGEST_LOG2 and (bool(found["delta"]) or (low >= 5 and middle >= 15))
    before = headings.measure[: found.start()]
    if _MINUS.search(before):
        return 0
    may_be_group = found[0] in ("CT", "DCT", "ct", "Ct") and all(map(_GROUP.search, samples))
    may_be_turned = _TURNING_START.search(before) or _DERIVED.search(headings.measure)
    said = f"the file calls them {headings.measure}"
    if fits and not may_be_group and not may_be_turned:
        notes.decide(subject, "took the values as PCR cycles, and negated them", said, "scale")
        return -1
    if fits or (not may_be_group and high <= LARGEST_LOG2):
        reason = f"{said}, which may not mean PCR cycles; if it does, every direction is reversed "
        reason += "until you negate them"
        notes.warn(subject, "took larger values as more expression", reason, "scale")
    return 0


def _factor_of_base(values: np.ndarray, headings: Headings, subject: str, notes: Notes) -> float:
    """What turns the logarithms that the headings name into log2, or 0 if there are none."""
    factor = float(np.log2(headings.base or 1))
    if not factor or factor * np.nanquantile(values, 0.99) > LARGEST_LOG2:
        return 0
    choice = f"took the values as {'log10' if headings.base == 10 else 'ln'}, and converted to log2"
    notes.decide(subject, choice, f"the file calls them {headings.measure}", "scale")
    return factor


def note_missing(subject: str, what: str, reason: str, notes: Notes, is_sure: bool = False) -> None:
    """Such values are kept if the config gives the scale, so that scale cannot be pinned."""
    say = notes.decide if is_sure else notes.warn
    say(
        f"{subject}, Missing values",
        f"took {what} as missing",
        f"{reason}; to keep them, set scale",
    )


def _some_samples(values: np.ndarray) -> np.ndarray:
    """A regular subset of the columns gives the same answer without a second full copy."""
    some = copy_of(values[:, :: values.shape[1] // SAMPLES_INSPECTED + 1], "F")
    is_empty = np.isnan(some).all(axis=0)
    if is_empty.mean() > 0.5:  # as when every other column is left blank
        filled = np.flatnonzero(~np.isnan(values).all(axis=0))
        return values[:, filled[:: filled.size // SAMPLES_INSPECTED + 1]]
    return some[:, ~is_empty] if is_empty.any() else some


def _fit_their_heading(values: np.ndarray, headings: Headings) -> bool:
    """Whether they are said to be sequencing values, and can be."""
    if headings.scale not in ("counts", "tpm") or not has_stray_negatives(values):
        return False
    if headings.scale == "counts" and _fixed_total(values):
        return False
    if _of_array(values)[0] == "linear":
        return True
    return headings.is_quantified and not scale_checks.logarithm_of_counts(values)


def _are_intensities(values: np.ndarray, rows: Sequence[str], headings: Headings) -> bool:
    # A word that all samples' names share is a weak witness against many counts below ten.
    if headings.scale == "linear":
        return not (_are_whole(values) and np.mean((values > 0) & (values < 10)) > 0.05)
    # Numbers may name probes, or the genes of any species.
    is_open = rows[len(rows) // 2].isdecimal() and not headings.names_probes
    return are_probes(rows) and not (is_open and (headings.names_genes or _are_whole(values)))


def _are_whole(values: np.ndarray) -> bool:
    positive = values[values > 0]
    return bool(np.sum(positive == positive.round()) > 0.9 * positive.size)


def _fixed_total(values: np.ndarray) -> str:
    """What every sample's decimals add up to, in words, if that is one or a million."""
    totals, wholes = np.nansum(values, axis=0), {"one": 1, "a million": 1e6}
    found = (name for name, whole in wholes.items() if np.all(np.abs(totals / whole - 1) < 0.02))
    return "" if _are_whole(values) else next(found, "")


def _detect(
    values: np.ndarray, rows: Sequence[str], headings: Headings, as_array: Verdict
) -> Verdict:
    """Samples of metabolites or cells really differ in their totals, so those are no depth."""

    def are_genes() -> bool:
        is_stated = headings.names_genes or headings.scale == "counts"
        return is_stated or len(rows) > MOST_PROTEINS or are_gene_names(rows)

    scale, reason = _of_genes(values, rows, as_array)
    is_small = scale == "log2" or np.nanmax(values) < LARGEST_LOG2
    if is_small and (found := scale_checks.logarithm_of_counts(values)):
        counts = (found.base ** np.minimum(values, LARGEST_LOG2) - found.offset).round()
        if _of_genes(counts, rows, _of_array(counts))[0] == "counts":
            return "log_counts", f"that gives {'many ' * (not found.is_whole)}whole numbers"
    # Quantile normalization evens out the depth of a larger table.
    is_panel = scale == "log2" and len(values) < WHOLE_GENOME
    if is_panel and (sign := scale_checks.library_size_effect(values)):
        return ("log_counts", _DEPTH) if sign == "surely" and are_genes() else (scale, _MAYBE_DEPTH)
    if scale == "counts" and not are_genes():
        # Peak areas are whole numbers too, but do not come down to a few reads.
        if not _are_whole(values) or np.quantile(values[values > 0], 0.01) >= 100:
            return "linear", _NO_READS
        return scale, reason if np.mean(values == 0) > 0.01 else _MAYBE_READS
    return scale, reason


def log2_with_floor(values: np.ndarray) -> np.ndarray:
    return np.log2(np.maximum(values, 1))


def _of_array(values: np.ndarray) -> Verdict:
    """The rule of NCBI's GEO2R, made robust to one outlying row or column among log2 values."""
    low, high = np.nanmin(values) + 0, np.nanmax(values) + 0  # adding turns -0 into 0
    (top,) = quantiles(values, [0.99])
    is_linear = top > 100 or (high - low > 50 and quantiles(values, [0.25])[0] > 0)
    if is_linear or high > LARGEST_LOG2:
        middle, usual_top = np.median(quantiles(values, [0.5, 0.99], axis=0), axis=1)
        if values.shape[1] >= 5 and usual_top < 25:
            is_linear = False
        # Most genes of a sequenced sample can be zero; then only the longest tail shows the scale.
        if low >= 0 and high > LARGEST_LOG2 and usual_top > min(8 * middle, 25):
            is_linear = True
    reason = f"they run from {low:.4g} to {high:.6g}, with a 99th percentile of {top:.5g}"
    return "linear" if is_linear else "log2", reason


def has_stray_negatives(values: np.ndarray) -> bool:
    """Whether any negative values lie in so few rows or columns that those are no measurements."""
    rows, columns = (np.any(values < 0, axis=axis) for axis in (1, 0))
    return bool(rows.sum() <= 1 + rows.size // 200 or columns.sum() <= columns.size // 10)


def _of_genes(values: np.ndarray, rows: Sequence[str], as_array: Verdict) -> Verdict:
    scale, reason = as_array
    if not has_stray_negatives(values):
        return scale, reason
    negative = values < 0
    by_row = negative.any(axis=1).sum() <= negative.any(axis=0).sum()
    values = values[~negative.any(axis=1)] if by_row else values[:, ~negative.any(axis=0)]
    if not (positive := values[values > 0]).size:
        return scale, reason
    zeros, totals = np.mean(values == 0), np.nansum(values, axis=0)
    is_whole = _are_whole(positive)
    if total := _fixed_total(values):
        return "tpm", f"each sample adds up to {total}"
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
    levels = np.median(logs - logs.mean(axis=1, keepdims=True), axis=0)
    # A column that is a thousand times off is no library, but a number of peptides or the like.
    return float(levels[np.abs(levels - np.quantile(levels, 0.5, method="lower")) < 10].std())
