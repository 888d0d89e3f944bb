"""Judging the selections: prediction error, plain and nested, and stability."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from prodselect.analysis.gene_matrix import GeneMatrix
from prodselect.analysis.prediction import held_out_errors
from prodselect.analysis.resampling import Resamples
from prodselect.analysis.results import TargetResult

OUTLYING = 3  # standard deviations


def evaluate(cohort: GeneMatrix, resamples: Resamples, picks: Mapping[str, Any]) -> TargetResult:
    """The complete result, from what `select_in_subsets` gave for all the subsets."""
    result = TargetResult.from_fields(picks["0"])
    row_of = {gene: row for row, gene in enumerate(cohort.genes)}
    problem = cohort.values, row_of[result.gene], resamples.folds
    mean_only = held_out_errors(*problem, [[] for _ in resamples.training])
    result.mean_only_cmse, result.mean_only_se = mean_only.mean, mean_only.standard_error
    result.outliers = outlying_samples(cohort, row_of[result.gene])
    for method in result.methods:
        genes = [row_of[gene] for gene in method.genes]
        method.cmse = held_out_errors(*problem, [genes for _ in resamples.training]).mean
        nested = held_out_errors(*problem, [picks[str(k)][method.name] for k in resamples.training])
        method.nested_cmse, method.nested_cmse_se = nested.mean, nested.standard_error
        method.nested_gain_se = nested.gain_standard_error(mean_only)
        method.beats_mean = mean_only.mean - nested.mean > 2 * method.nested_gain_se
        counts = Counter(row for k in resamples.subsamples for row in picks[str(k)][method.name])
        method.stability = {
            cohort.genes[row]: count / len(resamples.subsamples)
            for row, count in counts.most_common()
        }
    return result


def outlying_samples(cohort: GeneMatrix, row: int) -> dict[str, float]:
    """The samples far from a gene's mean, farthest first, and their shares of its variance."""
    squares = (cohort.values[row] - cohort.values[row].mean()) ** 2
    shares = squares / squares.sum()
    far = np.argsort(-shares, kind="stable")[: np.sum(shares * shares.size > OUTLYING**2)]
    return {cohort.samples[sample]: float(shares[sample]) for sample in far}
