"""Combining every gene's evidence over the cohorts."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, log_ndtr, ndtr

from prodselect.regression.arraytypes import Floats, Mask
from prodselect.regression.mixed.significance import q_values

SUPPORTS_BELOW = 0.05  # a cohort's one-sided p-value


@dataclass(frozen=True)
class Confirmation:
    z_scores: Floats
    q_values: Floats
    confirmed: Mask
    by_chance: int  # about how many genes would pass if the cohorts agreed only by chance
    cohorts_agree: bool  # if not, no gene is confirmed


def confirm(z: Floats, sizes: Floats, fdr: float) -> Confirmation:
    """`z` has a row for each cohort, the discovery cohort first, and NaN where it lacks a gene."""
    combined, q, passes = _pass_all_tests(z, sizes, fdr)
    # If either side is noise, its signs mean nothing, and as many genes pass with them reversed.
    by_chance = _pass_all_tests(np.vstack([-z[:1], z[1:]]), sizes, fdr)[2].sum()
    others = _combine(z[1:], sizes[1:])
    agree = _agrees_with(z[0], others, fdr) and _agrees_with(others, z[0], fdr)
    return Confirmation(combined, q, passes & agree, int(by_chance), agree)


def _pass_all_tests(z: Floats, sizes: Floats, fdr: float) -> tuple[Floats, Floats, Mask]:
    combined = _combine(z, sizes)
    q = _two_sided_q(combined)
    supports = ndtr(-np.sign(combined) * z) < SUPPORTS_BELOW
    return combined, q, (q <= fdr) & supports[0] & supports[1:].any(axis=0)


def _combine(z: Floats, sizes: Floats) -> Floats:
    """Stouffer's z, with weights sqrt(n), over the cohorts that measure each gene."""
    total = sizes @ ~np.isnan(z)
    weighted = np.sqrt(sizes) @ np.nan_to_num(z)
    return np.divide(weighted, np.sqrt(total), out=np.full(total.size, np.nan), where=total > 0)


def _two_sided_q(z: Floats) -> Floats:
    q, known = np.full(z.size, np.nan), ~np.isnan(z)
    q[known] = q_values(2 * ndtr(-np.abs(z[known])))
    return q


def _agrees_with(witness: Floats, finder: Floats, fdr: float) -> bool:
    """Whether `witness` agrees beyond chance with the genes that `finder` finds on its own.

    A large cohort can carry a gene's combined test alone, and noise in the other would then confirm
    one in twenty of its genes. Fisher's test sees many weak agreements, and Simes's a few strong.
    """
    found = (_two_sided_q(finder) <= fdr) & ~np.isnan(witness)
    if not found.any():
        return True
    log_p = log_ndtr(-np.sign(finder[found]) * witness[found])
    fisher, simes = chdtrc(2 * log_p.size, -2 * log_p.sum()), q_values(np.exp(log_p)).min()
    return bool(min(fisher, simes) < SUPPORTS_BELOW)
