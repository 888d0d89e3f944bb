"""Combining the cohorts' evidence. No cohort is special, and their order changes nothing.

Each z has a row for each cohort, with NaN where that did not test the gene or set.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from prodselect.regression.arraytypes import Floats, Indices, Mask
from prodselect.regression.mixed.significance import q_values

SUPPORTS_ABOVE = float(ndtri(0.95))  # a cohort's z, in the direction of the combined one
AGREES_BELOW = 0.025  # for each of two tests
FOUND_CORRELATION = 0.1  # between the z of two genes that go with one target


@dataclass(frozen=True)
class Pooled:
    z_scores: Floats
    q_values: Floats
    supporters: np.ndarray  # how many cohorts support each
    confirmed: Mask
    isolated: list[int]  # the cohorts whose own findings the others do not bear out


def pool(z: Floats, sizes: Floats, fdr: float, is_apart: Mask | None = None) -> Pooled:
    """The false discovery rate holds separately for those that `is_apart` marks, and the rest."""
    apart = np.zeros(z.shape[1], bool) if is_apart is None else is_apart
    combined = combine(z, sizes)
    q, supports = q_values_of(combined, apart), np.sign(combined) * z > SUPPORTS_ABOVE
    isolated = [at for at in range(len(z)) if not _others_agree(z, sizes, at, apart, fdr)]
    confirmed = (q <= fdr) & (supports.sum(axis=0) >= 2)
    if isolated:
        # Such a cohort may still support a gene. Those that it carries are judged without it, and
        # so cannot ease the false discovery rate for the others either.
        carriers = np.nan_to_num(np.sign(combined) * z * np.sqrt(sizes)[:, None]).argmax(axis=0)
        left = z.copy()
        left[np.outer(np.isin(range(len(z)), isolated), np.isin(carriers, isolated))] = np.nan
        again = np.nan_to_num(combine(left, sizes))
        again[np.isnan(combined)] = np.nan
        is_supported = np.sum(supports & ~np.isnan(left), axis=0) >= 2
        confirmed &= (q_values_of(again, apart) <= fdr) & is_supported & (again * combined > 0)
    return Pooled(combined, q, supports.sum(axis=0), confirmed, isolated)


def combine(z: Floats, sizes: Floats) -> Floats:
    """Stouffer's z with weights sqrt(n), which is a fixed-effect meta-analysis of z / sqrt(n)."""
    total = sizes @ (known := ~np.isnan(z))
    return np.sqrt(sizes) @ np.where(known, z, 0) / np.sqrt(np.where(total > 0, total, np.nan))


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
    q, known = np.full(z.size, np.nan), ~np.isnan(z)
    for family in [known] if apart is None else [known & apart, known & ~apart]:
        q[family] = q_values(2 * ndtr(-np.abs(z[family])))
    return q


def passing(z: Floats, fdr: float, apart: Mask | None = None) -> Indices:
    """Where `q_values_of` is at most `fdr`. Only p-values below that matter, which is quicker."""
    known, is_large = ~np.isnan(z), np.abs(z) >= -ndtri(fdr / 2) - 1e-9
    passes = np.zeros(z.size, bool)
    for family in [known] if apart is None else [known & apart, known & ~apart]:
        large = np.flatnonzero(family & is_large)
        passes[large] = q_values(2 * ndtr(-np.abs(z[large])), np.count_nonzero(family)) <= fdr
    return np.flatnonzero(passes)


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
