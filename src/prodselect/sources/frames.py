"""From the data frames that the readers give to samples, and to a matrix of their values."""

import hashlib
from collections.abc import Callable
from itertools import compress

import numpy as np
import pandas as pd

from prodselect.core.errors import InputError, listed
from prodselect.geo.errors import MissingError
from prodselect.regression.large_arrays import release_pages
from prodselect.sources.samples import Sample, ValueKind, field_name
from prodselect.sources.scale import (
    LARGEST_LOG2,
    decide_scale,
    has_stray_negatives,
    log2_with_floor,
    note_missing,
)
from prodselect.sources.scale_checks import missing_value_code, two_scales
from prodselect.storage.matrix_file import UnsavedMatrix
from prodselect.storage.matrix_store import MatrixStore
from prodselect.storage.notes import Notes
from prodselect.tables.blocks import block_slices, extreme, holds_no_value
from prodselect.tables.headings import NO_HEADINGS, Headings

_SAMPLES_MAPPED = 256  # at once, of a memory-mapped table
_KINDS = {"counts": ValueKind.COUNTS, "tpm": ValueKind.TPM, "zscores": ValueKind.STANDARDIZED}


class _TableMatrix(UnsavedMatrix):
    """The `kept` rows of a table, which are converted as they are read, and so never copied."""

    def __init__(
        self,
        values: np.ndarray,
        rows: list[str],
        samples: list[str],
        kept: np.ndarray,
        convert: Callable[[np.ndarray], np.ndarray],
    ) -> None:
        super().__init__("probe_set", list(compress(rows, kept.tolist())), samples)
        self._values, self._rows, self._convert = values, np.flatnonzero(kept), convert

    def _fill(self, vector: np.ndarray, place: int, start: int) -> np.ndarray:
        vector[:] = self._convert(self._values[:, place][self._rows[start : start + vector.size]])
        if place % _SAMPLES_MAPPED == 0:
            release_pages(self._values)
        return vector


def samples_of_frame(metadata: pd.DataFrame, dataset: str) -> list[Sample]:
    """A sample for each row of `metadata`, whose cells are text."""
    names = [field_name(name) for name in metadata.columns]
    return [
        Sample(sample, dataset, {name: cell for name, cell in zip(names, row, strict=True) if cell})
        for sample, row in zip(metadata.index, metadata.to_numpy(), strict=True)
    ]


def store_values(
    table: pd.DataFrame,
    samples: list[Sample],
    scale: str,
    matrices: MatrixStore,
    subject: str,
    notes: Notes,
    is_array: bool = True,
    headings: Headings = NO_HEADINGS,
    length_scaled: np.ndarray | None = None,
) -> None:
    """Store `table` (features by samples), and point the samples at it.

    Sequencing values are stored as they are, since their log2 depends on who is in the cohort.
    `length_scaled` takes the place of sums of transcripts, if those prove to be counts.
    """
    values, rows, names = table.to_numpy(), table.index.tolist(), table.columns.tolist()
    if holds_no_value(values):
        raise MissingError(f"{subject} holds no numbers. Check that it is the table you meant.")
    is_detected = scale == "auto"
    if is_detected and (code := missing_value_code(values)):
        what = f"the {np.sum(values == code):,} values of {code:g}"
        note_missing(subject, what, "no other value is near that", notes)
        values = np.where(values == code, np.nan, values)
    if is_detected:
        _check_one_scale(values, names, is_array, subject, notes)
    scale, values = decide_scale(values, rows, scale, is_array, subject, notes, headings, names)
    if scale == "counts" and length_scaled is not None:
        values = np.where(values >= 0, length_scaled, values)
        choice = "corrected the genes' counts for length, as tximport's lengthScaledTPM does"
        reason = "a sample that uses longer transcripts gets more reads from the same expression"
        notes.decide(f"{subject}, Transcripts", choice, reason)
    kind = _KINDS.get(scale, ValueKind.DEPOSITED)
    if kind in (ValueKind.COUNTS, ValueKind.TPM):
        values = _checked_sequencing(values, scale, subject, notes)
    elif scale == "log2" and extreme(np.fmax, values) > LARGEST_LOG2:
        impossible = values > LARGEST_LOG2
        row, column = np.unravel_index(np.nanargmax(values), values.shape)
        reason = f"no log2 expression is as large as {values[row, column]:g}, "
        reason += f"which {rows[row]} has in {names[column]}"
        if is_detected:
            note_missing(subject, f"{impossible.sum():,} values", reason, notes)
            values = np.where(impossible, np.nan, values)
        else:
            notes.warn(subject, "may be linear, although its scale is set to log2", reason)
    elif scale == "linear" and (share := np.mean((values > 0) & (values < 1))) > 0.1:
        reason = "that is the floor of a linear scale; to keep them apart, give their log2"
        notes.warn(subject, f"raised {share:.0%} of the values to 1", reason)
    measured, gaps = np.zeros(len(rows), bool), np.zeros(len(names), int)
    for block in block_slices(values):
        is_missing = np.isnan(values[block])
        measured[block[0]] |= ~is_missing.all(axis=1)
        gaps[block[1]] += np.count_nonzero(is_missing, axis=0) if is_missing.any() else 0
    if not measured.all():
        notes.decide(subject, f"dropped {np.sum(~measured):,} rows", "they hold no value")
    convert = log2_with_floor if scale == "linear" else np.asarray
    name = f"values-{hashlib.sha256(subject.encode()).hexdigest()[:12]}.parquet"
    matrices.add(name, _TableMatrix(values, rows, names, measured, convert))
    missing = (gaps - np.sum(~measured)) / np.sum(measured)
    shares = dict(zip(names, missing.tolist(), strict=True))
    for sample in samples:
        if sample.name in shares:
            sample.matrix, sample.column = f"{sample.dataset}/{name}", sample.name
            sample.kind, sample.missing_share = kind, shares[sample.name]


def _check_one_scale(
    values: np.ndarray, names: list[str], is_from_geo: bool, subject: str, notes: Notes
) -> None:
    if not (found := two_scales(values)):
        return
    is_first, (first, second) = found
    groups = (listed(compress(names, mask), 3) for mask in (is_first, ~is_first))
    fact = f"{next(groups)} are {first}, but {next(groups)} are {second}"
    # Nobody can split GEO's table, and one series or one sample must not stop a compendium.
    if is_from_geo or min(is_first.sum(), (~is_first).sum()) == 1:
        notes.warn(subject, "kept samples that seem to be on two scales", fact, "cohort.exclude")
    else:
        raise InputError(
            f"{subject} has samples on two scales: the values of {fact}. Save each group as a "
            "table of its own, and give both, or only one if they are the same samples. If they "
            "are on one scale after all, set scale to it."
        )


def _checked_sequencing(values: np.ndarray, scale: str, subject: str, notes: Notes) -> np.ndarray:
    """A sample with no read at all has no values."""
    if not has_stray_negatives(values) or np.nanmax(values) <= 0:
        raise InputError(
            f"{subject} has values from {np.nanmin(values):g} to {np.nanmax(values):g}, so they "
            f"are no {scale}. Set scale to log2 if they are logarithms, or else to linear."
        )
    if (negative := values < 0).any():
        choice = f"took {negative.sum():,} negative values as missing"
        notes.warn(subject, choice, f"{scale} are never negative")
        values = np.where(negative, np.nan, values)
    if scale == "tpm" and np.nansum(values, axis=0).max() < 1.02:
        values = values * 1e6  # RSEM's scaled estimates are shares
    is_empty = ~(values > 0).any(axis=0)
    return np.where(is_empty, np.nan, values) if is_empty.any() else values
