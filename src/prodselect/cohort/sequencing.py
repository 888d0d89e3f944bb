"""From sequencing values to log2 expression. Memory does not grow with the number of samples.

TMM is Robinson and Oshlack's (2010), with edgeR's defaults. It is written here because the Python
packages for it need the whole matrix at once, and rnanorm missed edgeR's factors by 7e-6.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from prodselect.arrays.quantiles import rank
from prodselect.core.errors import InputError
from prodselect.sources.samples import Sample, ValueKind
from prodselect.storage.notes import Notes

TPM_OFFSET, PRIOR_COUNT = 0.1, 2
RATIO_TRIM, ABUNDANCE_TRIM = 0.3, 0.05
_SETTING = "cohort.min_count"

Vectors = Callable[[], Iterable[np.ndarray]]  # each call goes through the samples again


@dataclass(frozen=True)
class LogTransform:
    kept: np.ndarray  # whether each row is expressed
    filtered: dict[int, str]  # by row that is not, what to tell a user who asks for it
    depths: dict[str, float]  # by sample of counts, its library's size as TMM corrects it

    def apply(self, sample: Sample, values: np.ndarray) -> np.ndarray:
        values = values[self.kept]
        if sample.kind is ValueKind.TPM:
            return np.log2(values + TPM_OFFSET)
        if sample.kind is not ValueKind.COUNTS:
            return values
        # The prior count grows with the depth, so that a zero has one value in all samples.
        depth = self.depths[sample.name]
        prior = PRIOR_COUNT * depth / self._mean_depth
        return np.log2(1e6 * (values + prior) / (depth + 2 * prior))

    @cached_property
    def _mean_depth(self) -> float:
        return sum(self.depths.values()) / len(self.depths)


def plan_transform(
    members: Sequence[Sample], vectors: Vectors, rows: int, min_count: float, notes: Notes
) -> LogTransform:
    """Values of other kinds than counts and TPM pass through unchanged."""

    def of_kind(kind: ValueKind) -> Iterable[np.ndarray]:
        return (
            vector for sample, vector in zip(members, vectors(), strict=True) if sample.kind is kind
        )

    kept, filtered, depths = np.ones(rows, bool), dict[int, str](), {}
    filters = {
        ValueKind.COUNTS: (min_count, f"a count of {min_count:g} or more"),
        ValueKind.TPM: (1e-300 if min_count else 0, "a value above zero"),
    }
    for kind, (least, words) in filters.items():
        if not (count := sum(sample.kind is kind for sample in members)) or not least:
            continue
        is_rare = 10 * sum(values >= least for values in of_kind(kind)) < np.full(rows, count)
        reason = f"under a tenth of the samples have {words}"
        remedy = f"It was dropped because {reason}. To keep such genes, set {_SETTING} to 0."
        filtered |= dict.fromkeys(np.flatnonzero(is_rare).tolist(), remedy)
        kept &= ~is_rare
        if kept.sum() < 2:
            raise InputError(
                f"For nearly every gene, {reason}. Check scale, or set {_SETTING} to 0."
            )
        if is_rare.any():
            notes.decide(
                "Sequencing", f"dropped {is_rare.sum():,} of {rows:,} rows", reason, _SETTING
            )
    if names := [sample.name for sample in members if sample.kind is ValueKind.COUNTS]:
        sizes = tmm_depths(lambda: (values[kept] for values in of_kind(ValueKind.COUNTS)))
        depths = dict(zip(names, sizes.tolist(), strict=True))
    return LogTransform(kept, filtered, depths)


def tmm_depths(counts: Vectors) -> np.ndarray:
    """Each library's total, times its factor. A missing count is treated as zero here."""

    # Rows of zeros would move the quartiles, and so the choice of the reference.
    is_seen = np.asarray(sum(library > 0 for library in counts())) > 0

    def libraries() -> Iterable[np.ndarray]:
        return (np.nan_to_num(library[is_seen]) for library in counts())

    facts = [
        (library.sum(), np.quantile(library, 0.75), np.sqrt(library).sum())
        for library in libraries()
    ]
    totals, quartiles, breadths = np.transpose(facts)
    totals[totals == 0] = 1
    shares = quartiles / totals
    # The reference is the most typical library or, if most counts are zero, the fullest.
    chosen = np.abs(shares - shares.mean()).argmin() if np.median(shares) else breadths.argmax()
    reference = next(library for at, library in enumerate(libraries()) if at == chosen)
    shifts = np.array([_trimmed_mean_of_m(library, reference) for library in libraries()])
    return totals * 2 ** (shifts - shifts.mean())


def _trimmed_mean_of_m(ours: np.ndarray, theirs: np.ndarray) -> float:
    """The mean log2 ratio of two libraries' shares, over genes of middling ratio and abundance."""
    both = (ours > 0) & (theirs > 0)
    counts = np.array([ours[both], theirs[both]])
    shares = counts / [[ours.sum()], [theirs.sum()]]
    ratios = np.log2(shares[0] / shares[1])
    variances = ((1 - shares) / counts).sum(axis=0)
    used = _is_untrimmed(ratios, RATIO_TRIM) & _is_untrimmed(np.log2(shares).sum(0), ABUNDANCE_TRIM)
    used &= variances > 0
    return float(np.average(ratios[used], weights=1 / variances[used])) if used.any() else 0.0


def _is_untrimmed(values: np.ndarray, trim: float) -> np.ndarray:
    places, cut = rank(values)[0] / 2, int(values.size * trim)
    return (places >= cut) & (places <= values.size - 1 - cut)
