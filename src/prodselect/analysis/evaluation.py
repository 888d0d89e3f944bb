"""Judging the selections: prediction error, plain and nested, and stability."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from prodselect.analysis.correlations import compare_with_lasso, correlation_matrix
from prodselect.analysis.prediction import HeldOutErrors, held_out_errors
from prodselect.analysis.resampling import Resamples
from prodselect.analysis.results import MethodOutcome, MethodResult, SubsetOutcome, TargetResult
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.methods.method import Method

OUTLYING = 3  # standard deviations


def evaluate(
    cohort: GeneMatrix,
    target: str,
    methods: Sequence[Method],
    resamples: Resamples,
    outcomes: Iterable[SubsetOutcome],
) -> TargetResult:
    """A target's complete result, from the outcomes of all the subsets."""
    row = cohort.target_row(target)
    found = {(subset.subset, own.name): own for subset in outcomes for own in subset.methods}

    def errors(by_fold: Iterable[Sequence[str]]) -> HeldOutErrors:
        return held_out_errors(cohort.values, row, resamples.folds, map(cohort.rows_of, by_fold))

    mean_only, results = errors([] for _ in resamples.training), []
    for method in methods:
        whole = found[resamples.whole.number, method.name]
        nested = errors(found[subset.number, method.name].genes for subset in resamples.training)
        gain_se = nested.gain_standard_error(mean_only)
        results.append(
            MethodResult(
                **vars(whole),
                label=method.label,
                side=method.side,
                stability=_stability([found[s.number, method.name] for s in resamples.subsamples]),
                cmse=errors(whole.genes for _ in resamples.training).mean,
                nested_cmse=nested.mean,
                nested_cmse_se=nested.standard_error,
                nested_gain_se=gain_se,
                beats_mean=mean_only.mean - nested.mean > 2 * gain_se,
            )
        )
    chosen = list(dict.fromkeys(gene for result in results for gene in result.genes))
    correlations = correlation_matrix(cohort, [cohort.genes[row], *chosen])
    pairs, r_squared = compare_with_lasso(cohort, results)
    return TargetResult(
        target=target,
        gene=cohort.genes[row],
        n_samples=len(cohort.samples),
        n_genes=len(cohort.genes),
        n_screened=min(methods[0].settings.keep, len(cohort.genes) - 1),
        methods=results,
        target_correlations=dict(zip(chosen, correlations[0, 1:].tolist(), strict=True)),
        correlation_matrix=correlations[1:, 1:].tolist(),
        gene_correlations=pairs,
        gene_r_squared=r_squared,
        mean_only_cmse=mean_only.mean,
        mean_only_se=mean_only.standard_error,
        outliers=outlying_samples(cohort, row),
        folds=dict(zip(cohort.samples, (resamples.folds + 1).tolist(), strict=True)),
    )


def _stability(subsamples: Sequence[MethodOutcome]) -> dict[str, float]:
    counts = Counter(gene for outcome in subsamples for gene in outcome.genes)
    return {gene: count / len(subsamples) for gene, count in counts.most_common()}


def outlying_samples(cohort: GeneMatrix, row: int) -> dict[str, float]:
    """The samples far from a gene's mean, farthest first, and their shares of its variance."""
    squares = (cohort.values[row] - cohort.values[row].mean()) ** 2
    shares = squares / squares.sum()
    far = np.argsort(-shares, kind="stable")[: np.sum(shares * shares.size > OUTLYING**2)]
    return {cohort.samples[sample]: float(shares[sample]) for sample in far}
