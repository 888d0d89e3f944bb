"""How large a gene's plain link with a trait is, in the units that readers expect."""

import numpy as np

from prodselect.answer.data import CRITICAL_VALUE, DIFFERENCE, HAZARD_RATIO, SLOPE
from prodselect.answer.evidence import Evidence
from prodselect.answer.scan import CohortScan
from prodselect.regression.arraytypes import Floats
from prodselect.regression.large_arrays import releasing_pages
from prodselect.regression.mixed.blocks import column_blocks
from prodselect.regression.mixed.preparation import fixed_basis
from prodselect.regression.survival import CoxModel


def effect_of(evidence: Evidence) -> str:
    """The name of its column. It is empty unless the target is a trait."""
    measured = [scan.view.measured for scan in evidence.scans]
    if measured[0].events is not None:
        return HAZARD_RATIO
    if all(measurement.levels for measurement in measured):
        return DIFFERENCE
    return SLOPE if measured[0].is_of_patient else ""


def effect_columns(evidence: Evidence) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """The effect and its interval: with a row for each cohort, and pooled by inverse variance."""
    if not (name := effect_of(evidence)):
        return {}, {}
    fits = {scan: _fit(scan) for scan in releasing_pages(evidence.scans)}
    effects, errors = (evidence.aligned(lambda scan, at=at: fits[scan][at]) for at in (0, 1))  # type: ignore[misc]
    weights = np.nan_to_num(np.maximum(errors, 1e-12) ** -2.0)
    total = np.where(weights.any(axis=0), weights.sum(axis=0), np.nan)

    def columns(centre: Floats, error: Floats) -> dict[str, Floats]:
        sides = {name: 0, f"{name}_low": -CRITICAL_VALUE, f"{name}_high": CRITICAL_VALUE}
        scale = np.exp if name == HAZARD_RATIO else np.asarray
        return {column: scale(centre + side * error) for column, side in sides.items()}

    pooled = np.sum(weights * np.nan_to_num(effects), axis=0) / total
    return columns(effects, errors), columns(pooled, total**-0.5)


def _fit(scan: CohortScan) -> tuple[Floats, Floats]:
    """Each gene's effect beside the covariates, on its log2 values, and the standard error."""
    view, design = scan.view, scan.view.design
    X, n = view.matrix.values.T, view.y.size
    if (events := view.measured.events) is not None:
        model = CoxModel(view.measured.values, events, design.covariates, design.strata)
        effects, errors = model.log_hazard_ratios(X)
    else:
        fixed = fixed_basis(n, design.covariates, design.strata)
        y = view.y - fixed @ (fixed.T @ view.y)
        effects, blocks = y @ X / (y @ y), column_blocks(X)
        left = np.hstack([np.sum((x - fixed @ (fixed.T @ x)) ** 2, axis=0) for x in blocks])
        noise = np.maximum(left - effects**2 * (y @ y), 0) / max(n - fixed.shape[1] - 1, 1)
        errors = np.sqrt(noise / (y @ y))
    is_known = ~np.isnan(scan.correlations)
    return np.where(is_known, effects, np.nan), np.where(is_known, errors, np.nan)
