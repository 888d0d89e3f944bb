"""Each gene's plain link with the target on its values, where the scans use ranks.

For a trait, that gives its effect in the units that readers expect.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtr, stdtr

from prodselect.answer.data import CRITICAL_VALUE, DIFFERENCE, HAZARD_RATIO, SLOPE
from prodselect.answer.evidence import Evidence
from prodselect.answer.pooling import combine, i_squared
from prodselect.answer.scan import CohortScan
from prodselect.regression.arraytypes import Floats
from prodselect.regression.large_arrays import releasing_pages
from prodselect.regression.mixed.blocks import column_blocks
from prodselect.regression.mixed.preparation import fixed_basis
from prodselect.regression.mixed.significance import z_of_correlations
from prodselect.regression.survival import CoxModel


def effect_of(evidence: Evidence) -> str:
    """The name of its column. It is empty unless the target is a trait."""
    measured = [scan.view.measured for scan in evidence.scans]
    if measured[0].events is not None:
        return HAZARD_RATIO
    if all(measurement.levels for measurement in measured):
        return DIFFERENCE
    return SLOPE if measured[0].is_of_patient else ""


@dataclass(frozen=True)
class Effects:
    """The matrices have a row for each scan, and a column for each gene of the union."""

    evidence: Evidence
    estimates: Floats
    errors: Floats
    z: Floats

    @classmethod
    def of(cls, evidence: Evidence) -> Self:
        fits = {scan: _fit(scan) for scan in releasing_pages(evidence.scans)}
        return cls(evidence, *(evidence.aligned(lambda s, at=at: fits[s][at]) for at in range(3)))  # type: ignore[misc]

    def columns(self) -> tuple[dict[str, Floats], dict[str, Floats]]:
        """A trait's effect and its test: in each cohort, and pooled by inverse variance."""
        if not (name := effect_of(self.evidence)):
            return {}, {}
        errors = np.maximum(self.errors, 1e-12)
        df = np.array([_residual_df(scan) for scan in self.evidence.scans], float)
        weights = np.nan_to_num(errors**-2.0)
        total = np.where(weights.any(axis=0), weights.sum(axis=0), np.nan)

        def columns(centre: Floats, error: Floats, df: Floats) -> dict[str, Floats]:
            sides = {name: 0, f"{name}_low": -CRITICAL_VALUE, f"{name}_high": CRITICAL_VALUE}
            scale = np.exp if name == HAZARD_RATIO else np.asarray
            interval = {column: scale(centre + side * error) for column, side in sides.items()}
            t = -np.abs(centre / error)
            return interval | {
                f"{name}_p_value": 2 * (ndtr(t) if name == HAZARD_RATIO else stdtr(df, t))
            }

        pooled = np.sum(weights * np.nan_to_num(self.estimates), axis=0) / total
        cochran = np.nansum(weights * (self.estimates - pooled) ** 2, axis=0)
        i2 = i_squared(cochran, np.count_nonzero(weights, axis=0))
        of_all = columns(pooled, total**-0.5, df @ (weights > 0)) | {f"{name}_i2": i2}
        return columns(self.estimates, errors, df[:, None]), of_all

    def tests(self) -> dict[str, np.ndarray]:
        """Each gene's pooled z, and whether it passes on its values but fails on its ranks.

        That takes Bonferroni's rule, or many would differ only by lying near the threshold.
        """
        evidence, z = self.evidence, combine(self.z, self.evidence.precisions)
        passes = 2 * ndtr(-np.abs(z)) * np.sum(~np.isnan(z)) <= evidence.fdr
        on_ranks = (evidence.plain_q_values <= evidence.fdr) | evidence.is_finding
        return {"z_on_values": z, "on_values_only": passes & ~on_ranks}


def _fit(scan: CohortScan) -> Floats:
    """Each gene's effect beside the covariates, on its log2 values, its standard error and z."""
    view, design = scan.view, scan.view.design
    X, n = view.matrix.values.T, view.y.size
    if (events := view.measured.events) is not None:
        model = CoxModel(view.measured.values, events, design.covariates, design.strata)
        effects, errors = model.log_hazard_ratios(X)
        z = effects / errors
    else:
        fixed = fixed_basis(n, design.covariates, design.strata)
        y = view.y - fixed @ (fixed.T @ view.y)
        left = view.seen.shared("residual squares", lambda: _residual_squares(X, fixed))
        effects = y @ X / (squares := max(float(y @ y), 1e-300))
        noise = np.maximum(left - effects**2 * squares, 0) / _residual_df(scan)
        errors = np.sqrt(noise / squares)
        r = np.clip(effects * squares / np.sqrt(np.maximum(squares * left, 1e-300)), -1, 1)
        z = z_of_correlations(r, max(scan.df, 1))
    return np.where(np.isnan(scan.correlations), np.nan, [effects, errors, z])


def _residual_df(scan: CohortScan) -> int:
    n, design = scan.view.y.size, scan.view.design
    return max(n - fixed_basis(n, design.covariates, design.strata).shape[1] - 1, 1)


def _residual_squares(X: Floats, fixed: Floats) -> Floats:
    return np.hstack([np.sum((x - fixed @ (fixed.T @ x)) ** 2, axis=0) for x in column_blocks(X)])
