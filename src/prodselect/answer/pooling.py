"""Combining the cohorts' evidence. No cohort is special, and their order changes nothing.

Each z has a row for each cohort, with NaN where that did not test the gene or set.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from prodselect.regression.arraytypes import Floats, Indices, Mask
from prodselect.regression.mixed.significance import q_values, sorted_q_values

SUPPORTS_ABOVE = float(ndtri(0.95))  # a cohort's z, in the direction of the combined one
AGREES_BELOW = 0.025  # for each of two tests
FOUND_CORRELATION = 0.1  # between the z of two genes that go with one target


@dataclass(frozen=True, eq=False)
class Pooled:
    """Each result is computed when it is first read, since the network needs few of them."""

    z: Floats
    sizes: Floats
    fdr: float
    apart: Mask

    @cached_property
    def z_scores(self) -> Floats:
        return combine(self.z, self.sizes)

    @cached_property
    def q_values(self) -> Floats:
        return q_values_of(self.z_scores, self.apart)

    @cached_property
    def supporters(self) -> np.ndarray:
        """How many cohorts support each."""
        return _supporters(self.z, self.z_scores)

    @cached_property
    def isolated(self) -> list[int]:
        """The cohorts whose own findings the others do not bear out."""
        z, sizes = self.z, self.sizes
        return [at for at in range(len(z)) if not _others_agree(z, sizes, at, self.apart, self.fdr)]

    @cached_property
    def passes(self) -> Mask:
        """At the false discovery rate."""
        return _passes(self.z_scores, self.fdr, self.apart)

    @cached_property
    def confirmed(self) -> Mask:
        z, combined, found = self.z, self.z_scores, np.flatnonzero(self.passes)
        found = found[_supporters(z[:, found], combined[found]) >= 2]
        if found.size and (isolated := self.isolated):
            # Such a cohort may still support a gene. Those that it carries are judged without it,
            # and so cannot ease the false discovery rate for the others either.
            weighted = zero_for_nan(np.sign(combined) * z * np.sqrt(self.sizes)[:, None])
            is_carried = weighted[isolated].max(axis=0) == weighted.max(axis=0)
            left = z.copy()
            left[isolated] = np.where(is_carried, np.nan, z[isolated])
            again = zero_for_nan(combine(left, self.sizes)) + 0 * combined  # NaN where that is
            is_supported = _supporters(left[:, found], combined[found]) >= 2
            is_kept = _passes(again, self.fdr, self.apart) & (again * combined > 0)
            found = found[is_supported & is_kept[found]]
        confirmed = np.zeros(combined.size, bool)
        confirmed[found] = True
        return confirmed


def pool(z: Floats, sizes: Floats, fdr: float, is_apart: Mask | None = None) -> Pooled:
    """The false discovery rate holds separately for those that `is_apart` marks, and the rest."""
    return Pooled(z, sizes, fdr, np.zeros(z.shape[1], bool) if is_apart is None else is_apart)


def combine(z: Floats, sizes: Floats) -> Floats:
    """Stouffer's z with weights sqrt(n), which is a fixed-effect meta-analysis of z / sqrt(n)."""
    total = np.dot(sizes, (~np.isnan(z)).astype(float))
    with np.errstate(invalid="ignore"):  # 0 / 0 where no cohort has a z
        return np.dot(np.sqrt(sizes), zero_for_nan(z)) / np.sqrt(total)


def zero_for_nan(values: Floats) -> Floats:
    """Several times quicker than `np.where` or `np.nan_to_num`, since it does not branch."""
    return np.fmax(values, 0) + np.fmin(values, 0)


def heterogeneity(z: Floats, sizes: Floats) -> Floats:
    """The I^2 of that meta-analysis."""
    cochran = np.nansum(z**2, axis=0) - combine(z, sizes) ** 2
    return i_squared(cochran, np.sum(~np.isnan(z), axis=0))


def i_squared(cochran: Floats, cohorts: Indices) -> Floats:
    """Higgins and Thompson's, from Cochran's Q. It needs two cohorts."""
    df = cohorts - 1
    return np.where(df > 0, 1 - df / np.maximum(cochran, np.maximum(df, 1)), np.nan)


def pool_correlations(r: Floats, precisions: Floats) -> Floats:
    """By Fisher's transform, whose inverse variances are given."""
    total = precisions @ ~np.isnan(r)
    sums = precisions @ np.nan_to_num(np.arctanh(r.clip(-1 + 1e-15, 1 - 1e-15)))
    return np.tanh(sums / np.where(total > 0, total, np.nan))


def q_values_of(z: Floats, apart: Mask | None = None) -> Floats:
    q = np.full(z.size, np.nan)
    for family in _families(z, apart):
        q[family] = q_values(2 * ndtr(-np.abs(z[family])))
    return q


def q_values_at(places: Indices, z: Floats, apart: Mask | None = None) -> Floats:
    """`q_values_of(z, apart)[places]`, but quicker for a few."""
    q, lower = np.full(places.size, np.nan), -np.abs(z)
    for family in _families(z, apart):
        if (is_in := family[places]).any():
            wanted, tests = lower[places[is_in]], np.count_nonzero(family)
            # None of their q-values exceeds `most`, so a larger p-value cannot lower one.
            rank = np.count_nonzero(family & (lower <= wanted.max()))
            most = min(2 * ndtr(wanted.max()) * tests / rank, 1)
            ascending = np.sort(lower[family & (lower <= max(ndtri(most / 2), wanted.max()))])
            q[is_in] = sorted_q_values(2 * ndtr(ascending), tests)[ascending.searchsorted(wanted)]
    return q


def passing(z: Floats, fdr: float, apart: Mask | None = None) -> Indices:
    """Where `q_values_of` is at most `fdr`. Only p-values below that matter, which is quicker."""
    return np.flatnonzero(_passes(z, fdr, apart))


def _passes(z: Floats, fdr: float, apart: Mask | None) -> Mask:
    passes, size = np.zeros(z.size, bool), np.abs(z)
    is_large = size >= -ndtri(fdr / 2) - 1e-9
    for family in _families(z, apart):
        large, tests = np.flatnonzero(family & is_large), np.count_nonzero(family)
        if large.size:  # no more than these can pass, which raises the bar again
            large = large[size[large] >= -ndtri(fdr / 2 * large.size / tests) - 1e-9]
            passes[large] = q_values(2 * ndtr(-size[large]), tests) <= fdr
    return passes


def _families(z: Floats, apart: Mask | None) -> list[Mask]:
    known = ~np.isnan(z)
    return [known] if apart is None else [known & apart, known & ~apart]


def _supporters(z: Floats, combined: Floats) -> np.ndarray:
    return np.sum(np.sign(combined) * z > SUPPORTS_ABOVE, axis=0)


def _others_agree(z: Floats, sizes: Floats, finder: int, apart: Mask, fdr: float) -> bool:
    """Whether the other cohorts together agree, beyond chance, with what one finds on its own.

    A large cohort can carry a gene's combined test alone, and noise beside it would then confirm
    one in twenty of its genes. The mean z sees many weak agreements, and Simes's test a few strong.
    """
    if len(z) == 1:
        return True
    found = z[:, passing(z[finder], fdr, apart)]
    others = combine(np.delete(found, finder, axis=0), np.delete(sizes, finder))
    agreements = (np.sign(found[finder]) * others)[~np.isnan(others)]
    if not (k := agreements.size):
        return True
    overall = agreements.sum() / np.sqrt(k * (1 + FOUND_CORRELATION * (k - 1)))
    return bool(min(ndtr(-overall), q_values(ndtr(-agreements)).min()) < AGREES_BELOW)
