"""Running every method for a target, in each of some subsets of the samples."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from prodselect.analysis.problems import Prepared, pose_problems
from prodselect.analysis.resampling import Subset
from prodselect.analysis.results import RANKED, GeneOdds, MethodOutcome, SubsetOutcome
from prodselect.analysis.target import TargetCohort
from prodselect.jobs import with_progress
from prodselect.methods.method import Method
from prodselect.methods.problem import Problem, Selection
from prodselect.regression.diagnostics import irrepresentable_statistic, minimum_signal_constant
from prodselect.regression.scaling import standardize_columns
from prodselect.regression.screening import strongest
from prodselect.regression.subspaces import project_out


def select_in_subsets(
    target: TargetCohort,
    methods: Sequence[Method],
    subsets: Sequence[Subset],
    prepared: Prepared,
) -> list[SubsetOutcome]:
    names = [gene for gene in target.matrix.genes if gene != target.gene]
    problems = pose_problems(target.matrix.values, target.row, subsets, target.design, prepared)
    # Each problem is dropped before the next is made, with the matrices that it holds.
    outcomes = (_solve(subset, next(problems), methods, names) for subset in subsets)
    return list(with_progress(outcomes, len(subsets), "subsets"))


def _solve(
    subset: Subset, problem: Problem, methods: Sequence[Method], names: Sequence[str]
) -> SubsetOutcome:
    outcomes, odds = [], None
    for method in methods:
        if method.gives_odds and subset.is_subsample:
            continue
        selection = method.fit(problem)
        outcome = MethodOutcome(
            name=method.name,
            genes=[names[gene] for gene in selection.genes],
            coefficients=selection.coefficients.tolist(),
        )
        if problem.is_whole_cohort:
            outcome = _with_evidence(outcome, selection, problem, names)
            outcome = _with_diagnostics(outcome, selection, problem, method.settings.keep)
            if selection.odds and not odds:
                odds = GeneOdds.of(selection.odds)
        outcomes.append(outcome)
    return SubsetOutcome(subset.number, outcomes, odds)


def _with_evidence(
    outcome: MethodOutcome, selection: Selection, problem: Problem, names: Sequence[str]
) -> MethodOutcome:
    outcome = replace(
        outcome, ranking=outcome.genes[:RANKED], at_size_limit=selection.at_size_limit
    )
    if odds := selection.odds:
        order = np.lexsort((odds.scan.p_values, -odds.probabilities))[:RANKED]
        outcome = replace(outcome, ranking=[names[gene] for gene in order])
    if selection.path:
        path, entered = selection.path.path, selection.path.path.entry_order()
        genes = [names[gene] for gene in selection.path.genes[entered]]
        outcome = replace(
            outcome,
            ranking=genes[:RANKED],
            lambdas=path.lambdas.tolist(),
            step=selection.path.step,
            path=dict(zip(genes, path.coefs[:, entered].T.round(5).tolist(), strict=True)),
        )
    if selection.removal:
        basis, y = selection.removal.basis, problem.y - problem.y.mean()
        outcome = replace(
            outcome,
            q=basis.shape[1],
            singular_values=selection.removal.singular_values.tolist(),
            target_share_removed=float(np.sum((basis.T @ y) ** 2) / (y @ y)),
        )
    return outcome


def _with_diagnostics(
    outcome: MethodOutcome, selection: Selection, problem: Problem, keep: int
) -> MethodOutcome:
    """Take the selected genes as the true ones among those screened, with their own residual."""
    if not selection.genes.size:
        return outcome
    genes = dict.fromkeys([*selection.genes, *strongest(problem.correlations, keep)])
    X, _ = standardize_columns(problem.candidates.take(list(genes)))
    y, support = problem.y - problem.y.mean(), np.arange(selection.genes.size)
    residual = y - X[:, support] @ np.linalg.lstsq(X[:, support], y)[0]
    noise = math.sqrt(residual @ residual / max(y.size - support.size - 1, 1))
    outcome = replace(
        outcome,
        irrepresentable_before=irrepresentable_statistic(X, support),
        signal_constant_before=minimum_signal_constant(X, support, noise),
    )
    if not selection.removal or not selection.removal.basis.size:
        return outcome
    W = project_out(X, selection.removal.basis)
    return replace(
        outcome,
        irrepresentable_after=irrepresentable_statistic(W, support),
        signal_constant_after=minimum_signal_constant(W, support, noise),
    )
