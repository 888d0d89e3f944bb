"""Why a sample is left out of a cohort. The words are made from the reason, and never read back."""

from dataclasses import dataclass
from enum import StrEnum, auto
from typing import Self

from prodselect.core.errors import InputError


class DropKind(StrEnum):
    SKIPPED_BY_GEO = auto()
    SERIES_FAILED = auto()
    NO_CEL_FILE = auto()
    UNUSABLE_ARRAY = auto()
    REFUSED_ARRAY = auto()
    MISSES_RULE = auto()
    MATCHES_RULE = auto()
    SAME_ACCESSION = auto()
    SAME_FILE = auto()
    SAME_VALUES = auto()
    ALIKE_VALUES = auto()
    TOO_INCOMPLETE = auto()
    POOR_QUALITY = auto()
    NOT_DRAWN = auto()
    IN_OTHER_COHORT = auto()
    NOT_CHOSEN = auto()
    CANNOT_BE_ADJUSTED = auto()


_DUPLICATE = "a duplicate of another sample"

# The words for one sample, then those for all samples that are out for a like reason, if different.
_WORDS = {
    DropKind.SKIPPED_BY_GEO: ["{cause}"],
    DropKind.SERIES_FAILED: ["the series failed: {error}", "the series failed: {cause}"],
    DropKind.NO_CEL_FILE: [
        "GEO has no CEL file for it (normalization.method: deposited needs none)"
    ],
    DropKind.UNUSABLE_ARRAY: ["{error}", "its CEL file cannot be used: {cause}"],
    DropKind.REFUSED_ARRAY: ["{error}", "its CEL file could not be downloaded: {cause}"],
    DropKind.MISSES_RULE: [
        "misses the include rule '{rule}': {evidence}",
        "misses the include rule '{rule}'",
    ],
    DropKind.MATCHES_RULE: [
        "matches the exclude rule '{rule}': {evidence}",
        "matches the exclude rule '{rule}'",
    ],
    DropKind.SAME_ACCESSION: [
        "a duplicate: the same accession as {original} in {series}",
        _DUPLICATE,
    ],
    DropKind.SAME_FILE: ["a duplicate of {original}: it is the same file", _DUPLICATE],
    DropKind.SAME_VALUES: ["a duplicate of {original}: the values are equal", _DUPLICATE],
    DropKind.ALIKE_VALUES: [
        "a duplicate of {original}: their rank correlation is {correlation:.4f}",
        _DUPLICATE,
    ],
    DropKind.TOO_INCOMPLETE: [
        "{share:.1%} of its values are missing, over the limit of {limit:.0%} "
        "(cohort.max_missing_per_sample)",
        "too many missing values",
    ],
    DropKind.POOR_QUALITY: [
        "its median GNUSE is {gnuse:.3f}, over the limit of {limit:g} (cohort.max_gnuse)",
        "poor array quality, by cohort.max_gnuse",
    ],
    DropKind.NOT_DRAWN: ["not among the {size} drawn at random with seed {seed}"],
    DropKind.IN_OTHER_COHORT: [
        "it is in {cohort} too, as {original}: {evidence}",
        "it is in {cohort} too",
    ],
    DropKind.NOT_CHOSEN: ["not among the samples where {conditions}"],
    DropKind.CANNOT_BE_ADJUSTED: ["it lacks a value that adjust_for needs"],
}


@dataclass(frozen=True, slots=True)
class DropReason:
    kind: DropKind
    details: dict[str, str | int | float]

    @classmethod
    def of(cls, kind: DropKind, **details: str | float) -> Self:
        return cls(kind, details)

    @classmethod
    def of_error(cls, error: InputError, kind: DropKind = DropKind.UNUSABLE_ARRAY) -> Self:
        return cls.of(kind, error=str(error), cause=error.cause)

    def __str__(self) -> str:
        return _WORDS[self.kind][0].format_map(self.details)

    @property
    def summary(self) -> str:
        """The reason without one sample's particulars, under which the report counts it."""
        return _WORDS[self.kind][-1].format_map(self.details)
