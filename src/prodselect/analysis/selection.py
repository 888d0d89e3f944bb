"""Running the procedure for a target: once on the whole cohort, and again on each resample."""

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from prodselect.analysis.correlations import compare_with_lasso, correlation_matrix
from prodselect.analysis.factors import load_spectrum
from prodselect.analysis.gene_matrix import GeneMatrix
from prodselect.analysis.procedure import Adjustment, Procedure, Selection
from prodselect.analysis.resampling import Resamples
from prodselect.analysis.results import RANKED, MethodResult, TargetResult
from prodselect.analysis.screening import strongest, target_correlations
from prodselect.regression.diagnostics import irrepresentable_statistic, minimum_signal_constant
from prodselect.regression.scaling import standardize_columns
from prodselect.regression.subspaces import project_out

AdjustmentOf = Callable[[int], Adjustment | None]


def stored_adjustments(spectra: Sequence[str], covariates: Sequence[str]) -> AdjustmentOf:
    """Look up a subset's adjustment by its number. Each list names one file, or none."""
    if not spectra:
        return lambda _: None
    known = np.load(covariates[0])
    return lambda number: Adjustment(load_spectrum(spectra[0], number), known)


def select_in_cohort(
    cohort: GeneMatrix, target: str, procedure: Procedure, adjustment: Adjustment | None
) -> TargetResult:
    row, everyone = cohort.target_row(target), np.arange(len(cohort.samples))
    (correlations,) = target_correlations(cohort.values, row, [everyone])
    screened = strongest(correlations, row, procedure.keep).tolist()
    selections = procedure.select(cohort.values, row, everyone, correlations, adjustment, True)
    selected = {name: selection.genes for name, selection in selections.items()}
    chosen = list(dict.fromkeys(gene for genes in selected.values() for gene in genes))
    return TargetResult(
        target,
        cohort.genes[row],
        everyone.size,
        len(cohort.genes),
        len(screened),
        [_describe(name, fit, cohort, row, screened) for name, fit in selections.items()],
        {cohort.genes[gene]: float(correlations[gene]) for gene in chosen},
        correlation_matrix(cohort, chosen).tolist(),
        *compare_with_lasso(cohort, selected),
    )


def select_in_subsets(
    cohort: GeneMatrix,
    target: str,
    procedure: Procedure,
    resamples: Resamples,
    numbers: Sequence[int],
    adjustment_of: AdjustmentOf,
) -> dict[str, Any]:
    """By subset number, ready for JSON: the gene rows that each method picks there.

    For subset 0, the whole cohort, it is the fields of a TargetResult instead.
    """
    row, subsets = cohort.target_row(target), [resamples.subsets[number] for number in numbers]
    screens = target_correlations(cohort.values, row, subsets)
    outcomes = {}
    for number, rows, correlations in zip(numbers, subsets, screens, strict=True):
        adjustment = adjustment_of(number)
        if number == 0:
            outcomes["0"] = asdict(select_in_cohort(cohort, target, procedure, adjustment))
        else:
            fits = procedure.select(cohort.values, row, rows, correlations, adjustment)
            outcomes[str(number)] = {name: fit.genes for name, fit in fits.items()}
            del fits  # its matrices would otherwise outlive the making of the next ones
    return outcomes


def _describe(
    name: str, fit: Selection, cohort: GeneMatrix, target: int, screened: list[int]
) -> MethodResult:
    y = cohort.values[target] - cohort.values[target].mean()
    entered = fit.path.entry_order()
    names = [cohort.genes[row] for row in fit.candidates[entered]]
    return MethodResult(
        name,
        [cohort.genes[row] for row in fit.genes],
        fit.coef[fit.support].tolist(),
        names[:RANKED],
        fit.design.basis.shape[1],
        fit.design.singular_values.tolist(),
        float(np.sum((fit.design.basis.T @ y) ** 2) / (y @ y)),
        fit.at_size_limit,
        fit.path.lambdas.tolist(),
        fit.step,
        dict(zip(names, fit.path.coefs[:, entered].T.round(5).tolist(), strict=True)),
        *_diagnose(fit, cohort, y, screened),
    )


def _diagnose(
    fit: Selection, cohort: GeneMatrix, y: np.ndarray, screened: list[int]
) -> tuple[float, float, float, float]:
    """The irrepresentable statistic before and after, then the minimum-signal constant likewise.

    The noise level is that of least squares on the selected genes.
    """
    genes = fit.genes
    if not genes:
        return math.nan, math.nan, math.nan, math.nan
    X, _ = standardize_columns(cohort.columns_of(list(dict.fromkeys(genes + screened))))
    support = np.arange(len(genes))
    residual = y - X[:, support] @ np.linalg.lstsq(X[:, support], y)[0]
    noise = math.sqrt(residual @ residual / max(y.size - support.size - 1, 1))
    before = irrepresentable_statistic(X, support), minimum_signal_constant(X, support, noise)
    after = math.nan, math.nan
    if fit.design.basis.size:
        W = project_out(X, fit.design.basis)
        after = irrepresentable_statistic(W, support), minimum_signal_constant(W, support, noise)
    return before[0], after[0], before[1], after[1]
