"""Running every method for a target, in each of some subsets of the samples."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from prodselect.comparison.comparison import RANKED, MethodFit, SubsetFits
from prodselect.comparison.problems import Prepared, pose_problems
from prodselect.comparison.resampling import Subset
from prodselect.core.progress import with_progress
from prodselect.methods.method import Method
from prodselect.methods.problem import Problem, Selection
from prodselect.regression.diagnostics import irrepresentable_statistic, minimum_signal_constant
from prodselect.regression.scaling import standardize_columns
from prodselect.regression.screening import strongest
from prodselect.regression.subspaces import project_out
from prodselect.targets.view import TargetView


def select_in_subsets(
    view: TargetView,
    methods: Sequence[Method],
    subsets: Sequence[Subset],
    prepared: Prepared,
) -> list[SubsetFits]:
    problems, names = pose_problems(view, subsets, prepared), view.candidates
    # Each problem is dropped before the next is made, with the matrices that it holds.
    fits = (_solve(subset, next(problems), methods, names) for subset in subsets)
    return list(with_progress(fits, len(subsets), "subsets"))


def _solve(
    subset: Subset, problem: Problem, methods: Sequence[Method], names: Sequence[str]
) -> SubsetFits:
    fits = []
    for method in methods:
        if subset.is_subsample and not method.uses_subsamples:
            continue
        selection = method.fit(problem)
        fit = MethodFit(
            name=method.name,
            genes=[names[gene] for gene in selection.genes],
            coefficients=selection.coefficients.tolist(),
        )
        if method.is_penalized and selection.path and not subset.is_subsample:
            first = selection.path.path.entry_order()[: method.settings.equal_length]
            fit = replace(fit, first_genes=[names[gene] for gene in selection.path.genes[first]])
        if problem.is_whole_cohort:
            if draws := [[names[g] for g in s.genes] for s in method.fit_other_draws(problem)]:
                fit = replace(fit, draws=[fit.genes, *draws])
            fit = _with_evidence(fit, selection, problem, names)
            fit = _with_diagnostics(fit, selection, problem, method.settings.keep)
        fits.append(fit)
    return SubsetFits(subset.number, fits)


def _with_evidence(
    fit: MethodFit, selection: Selection, problem: Problem, names: Sequence[str]
) -> MethodFit:
    fit = replace(fit, ranking=fit.genes[:RANKED], at_size_limit=selection.at_size_limit)
    if selection.ranking is not None:
        fit = replace(fit, ranking=[names[gene] for gene in selection.ranking[:RANKED]])
    if selection.stability is not None:
        shares = zip(fit.genes, selection.stability.tolist(), strict=True)
        fit = replace(fit, stability=dict(shares))
    if selection.path:
        path, entered = selection.path.path, selection.path.path.entry_order()
        genes = [names[gene] for gene in selection.path.genes[entered]]
        fit = replace(
            fit,
            ranking=genes[:RANKED],
            lambdas=path.lambdas.tolist(),
            step=selection.path.step,
            path=dict(zip(genes, path.coefs[:, entered].T.round(5).tolist(), strict=True)),
        )
    if selection.removal:
        basis, y = selection.removal.basis, problem.y - problem.y.mean()
        fit = replace(
            fit,
            q=basis.shape[1],
            singular_values=selection.removal.singular_values.tolist(),
            target_share_removed=float(np.sum((basis.T @ y) ** 2) / (y @ y)),
        )
    return fit


def _with_diagnostics(
    fit: MethodFit, selection: Selection, problem: Problem, keep: int
) -> MethodFit:
    """Take the selected genes as the true ones among those screened, with their own residual."""
    if not selection.genes.size:
        return fit
    genes = dict.fromkeys([*selection.genes, *strongest(problem.correlations, keep)])
    X, _ = standardize_columns(problem.candidates.take(list(genes)))
    y, support = problem.y - problem.y.mean(), np.arange(selection.genes.size)
    residual = y - X[:, support] @ np.linalg.lstsq(X[:, support], y)[0]
    noise = math.sqrt(residual @ residual / max(y.size - support.size - 1, 1))
    fit = replace(
        fit,
        irrepresentable_before=irrepresentable_statistic(X, support),
        signal_constant_before=minimum_signal_constant(X, support, noise),
    )
    if not selection.removal or not selection.removal.basis.size:
        return fit
    W = project_out(X, selection.removal.basis)
    return replace(
        fit,
        irrepresentable_after=irrepresentable_statistic(W, support),
        signal_constant_after=minimum_signal_constant(W, support, noise),
    )
