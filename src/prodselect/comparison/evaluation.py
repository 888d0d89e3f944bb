"""Judging the selections: prediction error, plain and nested, and stability."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from prodselect.cohort.design import Design
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.comparison.comparison import (
    OUTLYING,
    Comparison,
    EqualLength,
    MethodFit,
    MethodResult,
    NestedError,
    SubsetFits,
    frequencies,
)
from prodselect.comparison.correlations import (
    compare_with_lasso,
    correlation_matrix,
    differing_pairs,
)
from prodselect.comparison.prediction import HeldOutErrors, held_out_errors
from prodselect.comparison.problems import whole_problem
from prodselect.comparison.resampling import Resamples, Subset
from prodselect.methods.method import Method, Side
from prodselect.regression.arraytypes import Floats
from prodselect.regression.covariates import encode_columns
from prodselect.targets.view import TargetView


def evaluate(
    view: TargetView,
    methods: Sequence[Method],
    resamples: Resamples,
    fits: Sequence[SubsetFits],
) -> Comparison:
    """What one cohort says about the methods, from their fits in all its subsets."""
    cohort, design, row = view.matrix, view.design, view.row
    y, folds = cohort.values[row], resamples.folds
    found = {(subset.subset, fit.name): fit for subset in fits for fit in subset.methods}

    def errors(by_fold: Iterable[Sequence[str]]) -> HeldOutErrors:
        return held_out_errors(y, folds, map(cohort.columns_of, by_fold))

    known = _known_causes(design, y.size)
    all_known = np.hstack([np.empty((y.size, 0)), *known.values()])
    design_only = held_out_errors(y, folds, (all_known for _ in resamples.training))
    mean_only = errors([] for _ in resamples.training)

    def judge(nested: HeldOutErrors) -> NestedError:
        gain_se = nested.gain_standard_error(mean_only, design.groups)
        beyond_design_se = nested.gain_standard_error(design_only, design.groups)
        is_fair = design.repeats is None  # otherwise the held-out samples are not really unseen
        return NestedError(
            nested_cmse=nested.mean,
            nested_cmse_se=nested.standard_error,
            nested_gain_se=gain_se,
            beats_mean=is_fair and mean_only.mean - nested.mean > 2 * gain_se,
            beats_design=is_fair and design_only.mean - nested.mean > 2 * beyond_design_se,
        )

    def fits_of(method: Method, *subsets: Subset) -> list[MethodFit]:
        return [found[subset.number, method.name] for subset in subsets]

    lassos = (fits_of(m, resamples.whole)[0] for m in methods if m.side is Side.LASSO)
    first_of_lasso = next((fit.first_genes for fit in lassos), None) or []

    def at_equal_length(method: Method, genes: list[str]) -> EqualLength:
        nested = errors(fit.first_genes or [] for fit in fits_of(method, *resamples.training))
        is_prod = method.side is Side.PROD
        return EqualLength(
            **vars(judge(nested)),
            genes=genes,
            cmse=errors(genes for _ in resamples.training).mean,
            pairs=differing_pairs(cohort, first_of_lasso, genes) if is_prod else [],
        )

    results = []
    for method in methods:
        whole, *training = fits_of(method, resamples.whole, *resamples.training)
        nested, first = errors(fit.genes for fit in training), whole.first_genes
        subsamples = fits_of(method, *resamples.subsamples) if method.uses_subsamples else []
        if subsamples:
            whole = replace(whole, stability=frequencies([fit.genes for fit in subsamples]))
        # The second fit of a union selects from the very part that the covariates explain.
        is_undone = method.needs_covariates and method.settings.union
        results.append(
            MethodResult(
                **vars(whole),
                **vars(judge(nested)),
                label=method.label,
                side=method.side,
                uses_covariates=method.uses_covariates and not is_undone,
                allows_for_design=method.allows_for_design,
                uses_subsamples=method.uses_subsamples,
                cmse=errors(whole.genes for _ in resamples.training).mean,
                equal_length=None if first is None else at_equal_length(method, first),
                subsample_lengths=[len(fit.genes) for fit in subsamples],
            )
        )
    problem = whole_problem(view)
    masks = [folds == fold for fold in range(len(resamples.training))]
    predictions = (method.predict_from_all(problem, masks) for method in methods)
    predicted = next((values for values in predictions if values is not None), None)
    chosen = list(dict.fromkeys(gene for result in results for gene in result.genes))
    drawn = [gene for result in results for gene in result.draw_frequencies]
    correlations = correlation_matrix(cohort, [view.name, *chosen])
    pairs, r_squared = compare_with_lasso(cohort, results)
    return Comparison(
        target=view.target.name,
        gene=view.name,
        label=view.label,
        n_samples=len(cohort.samples),
        measured=cohort.genes,
        n_screened=min(methods[0].settings.keep, len(view.candidates)),
        methods=results,
        symbols={gene: view.cohort.index.genes[gene].current_symbol for gene in chosen + drawn},
        titles={gene: view.cohort.index.genes[gene].title for gene in chosen},
        target_correlations=dict(zip(chosen, correlations[0, 1:].tolist(), strict=True)),
        correlation_matrix=correlations[1:, 1:].tolist(),
        gene_correlations=pairs,
        gene_r_squared=r_squared,
        mean_only_cmse=mean_only.mean,
        mean_only_se=mean_only.standard_error,
        outliers=outlying_samples(cohort, row),
        folds=dict(zip(cohort.samples, (resamples.folds + 1).tolist(), strict=True)),
        all_genes=None if predicted is None else judge(HeldOutErrors((y - predicted) ** 2, folds)),
        explained_by={name: _share_explained(y, columns) for name, columns in known.items()},
        covariates=design.covariate_names,
        is_grouped=problem.n_independent < y.size,
        repeats=design.repeats,
    )


def _known_causes(design: Design, n: int) -> dict[str, Floats]:
    """The columns of each covariate, and of the dataset if there are several."""
    names = np.array(design.column_names)
    known = {name: design.covariates[:, names == name] for name in design.column_names}
    if design.strata is not None and np.ptp(design.strata) > 0:
        known.setdefault("dataset", encode_columns([design.strata], n))
    return known


def _share_explained(y: Floats, columns: Floats) -> float:
    """The adjusted R^2, which a covariate with many levels cannot raise by chance."""
    y, columns = y - y.mean(), columns - columns.mean(axis=0)
    coef, _, rank, _ = np.linalg.lstsq(columns, y, rcond=1e-10)
    left = np.sum((y - columns @ coef) ** 2) / max(y.size - 1 - rank, 1)
    return max(float(1 - left / y.var(ddof=1)), 0.0)


def outlying_samples(cohort: GeneMatrix, row: int) -> dict[str, float]:
    """The samples far from a gene's mean, farthest first, and their shares of its variance."""
    squares = (cohort.values[row] - cohort.values[row].mean()) ** 2
    shares = squares / squares.sum()
    far = np.argsort(-shares, kind="stable")[: np.sum(shares * shares.size > OUTLYING**2)]
    return {cohort.samples[sample]: float(shares[sample]) for sample in far}
