"""Thresholds such as `< 50`, `>= III`, `< 2 cm` and `> median`, and the values that meet them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from prodselect.core.errors import InputError
from prodselect.fields.cells import canonical, read_cell, unit_ratio
from prodselect.regression.arraytypes import Floats, Indices, Mask

_SIGN = re.compile(r"([<>]=?|[\u2264\u2265])\s*(.*)")
_PERCENTILE = re.compile(r"(?:the )?(?:median|(\d\d?(?:\.\d+)?) ?(?:st|nd|rd|th)? percentile)")


@dataclass(frozen=True)
class Threshold:
    text: str
    is_upper: bool  # values below it meet it
    is_inclusive: bool
    number: float = np.nan
    unit: str = ""
    share: float | None = None  # of the values that lie below it, if it is a percentile

    @classmethod
    def parse(cls, text: str) -> Self | None:
        """None for a level."""
        if not (found := _SIGN.fullmatch(canonical(text))):
            return None
        sides = cls(text, found[1][0] in "<\u2264", found[1] not in "<>")
        if percentile := _PERCENTILE.fullmatch(found[2]):
            return replace(sides, share=float(percentile[1] or 50) / 100)
        cell = read_cell(canonical(found[2]))
        if cell.number is not None:
            return replace(sides, number=cell.number, unit=cell.unit)
        if cell.grade and cell.grade.is_whole and not np.isnan(cell.grade.number):
            return replace(sides, number=cell.grade.number)
        raise InputError(
            f"where has the threshold '{text}', which is not understood. Write one such as "
            '"< 50", ">= III", "> median" or "< 25th percentile", and a range as a list of two.'
        )

    def in_unit(self, unit: str, usual: str) -> Self:
        """For values in `unit`. A bare number is taken to be in the `usual` one."""
        ratio = unit_ratio(self.unit or usual, unit)
        return replace(self, number=self.number * ratio, unit=unit) if ratio else self


def meet_thresholds(
    thresholds: Sequence[Threshold], lows: Floats, highs: Floats, unit: str, batches: Indices
) -> tuple[Mask, Mask]:
    """Which values meet them all, and which may. A value is a band, or its two ends are equal.

    A percentile is taken within each batch.
    """
    surely, perhaps = np.ones((2, lows.size), bool)
    for threshold in thresholds:
        if threshold.unit not in ("", unit):
            raise InputError(
                f"where has the threshold '{threshold.text}', but the values are "
                f"{f'in {unit}' if unit else 'bare numbers'}. Write the number alone, or for a "
                'share of the samples, a threshold such as "> 75th percentile".'
            )
        limits = np.full(lows.size, threshold.number)
        for batch in np.unique(batches[~np.isnan(lows)]) if threshold.share is not None else ():
            ends = np.where(np.isfinite(lows), lows, highs)[batches == batch]
            limits[batches == batch] = np.nanquantile(ends, threshold.share or 0)
        near, far = (
            (limits - highs, limits - lows)
            if threshold.is_upper
            else (lows - limits, highs - limits)
        )
        is_met = (near > 0) | ((near == 0) & (threshold.is_inclusive | (lows < highs)))
        surely &= is_met
        perhaps &= is_met | (far > 0)
    return surely, perhaps & ~surely
