"""Choosing one fit from a path."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.gram import Moments, moments_without
from prodselect.regression.path import (
    PATH_PENALTIES,
    PenalizedPath,
    default_lambda_min_ratio,
    lambda_grid,
    lasso_coefs,
    penalized_path,
)
from prodselect.regression.seeding import assign_folds, random_stream

PENALTIES = (*PATH_PENALTIES, "adaptive_lasso")
INFORMATION_CRITERIA = ("bic", "gic")
CV_CRITERIA = ("cv", "cv_1se")
RSS_CRITERIA = ("bic_rss", "gic_rss")  # BIC and GIC for noise of variance 1, at any size
CRITERIA = (*INFORMATION_CRITERIA, *CV_CRITERIA, *RSS_CRITERIA)


@dataclass(frozen=True)
class TuningOptions:
    """The choices that the paper leaves open. None means the default of `penalized_path`."""

    concavity: float | None = None
    n_lambdas: int = 100
    lambda_min_ratio: float | None = None
    n_folds: int = 5
    max_size: int | None = None  # the largest fit that BIC and GIC consider; None: n / log n
    whole_path: bool = True  # False skips the part that cannot be chosen, with the same choice
    groups: Indices | None = None  # rows with the same value stay in one fold


@dataclass(frozen=True)
class Choice:
    """A path, the criterion at each of its lambdas, and the step that the criterion chose."""

    path: PenalizedPath
    values: Floats  # infinite where the fit is too large to be considered
    step: int
    at_size_limit: bool = False

    @property
    def coef(self) -> Floats:
        return self.path.coefs[self.step]


def tune(
    W: Floats,
    y: Floats,
    penalty: str,
    criteria: Sequence[str],
    seed: int,
    options: TuningOptions | None = None,
    gram: Floats | None = None,
) -> dict[str, Choice]:
    """Fit one path of centred y on centred W, and choose from it by each of `criteria`.

    `gram` is W'W / n, and only saves time.
    """
    options = options or TuningOptions()
    if penalty not in PENALTIES:
        raise ValueError(f"penalty must be one of {PENALTIES}, not {penalty!r}.")
    for criterion in criteria:
        if criterion not in CRITERIA:
            raise ValueError(f"criterion must be one of {CRITERIA}, not {criterion!r}.")
    if penalty == "adaptive_lasso":
        first = _cross_validated_lasso(W, y, seed, options, gram)
        return tune_adaptive(W, y, first, criteria, seed, options)
    return _tune_path(W, y, penalty, criteria, seed, options, W.shape[1], gram)


def size_limit(n: int) -> int:
    """Beyond n / log n coefficients, BIC runs off to the saturated fit when p > n."""
    return int(n / math.log(n))


def _tune_path(
    W: Floats,
    y: Floats,
    penalty: str,
    criteria: Sequence[str],
    seed: int,
    options: TuningOptions,
    p: int,
    gram: Floats | None = None,
) -> dict[str, Choice]:
    n = y.size
    limit = size_limit(n) if options.max_size is None else options.max_size
    is_limited = all(criterion in INFORMATION_CRITERIA for criterion in criteria)
    ratio = options.lambda_min_ratio
    path = penalized_path(
        W,
        y,
        penalty,
        concavity=options.concavity,
        n_lambdas=options.n_lambdas,
        lambda_min_ratio=default_lambda_min_ratio(n, p) if ratio is None else ratio,
        stop_above=2 * limit if is_limited and not options.whole_path else None,
        gram=gram,
    )
    choices = {}
    if any(criterion in CV_CRITERIA for criterion in criteria):
        errors = _fold_errors(W, y, penalty, path.lambdas, seed, options, gram)
        choices = _choose_by_cv(path, errors)
    for criterion, cost in (("bic", math.log(n)), ("gic", math.log(math.log(n)) * math.log(p))):
        if criterion in criteria:
            choices[criterion] = _choose_by_information(path, n, cost, limit)
        if f"{criterion}_rss" in criteria:
            values = path.rss + cost * path.sizes
            choices[f"{criterion}_rss"] = Choice(path, values, int(np.argmin(values)))
    return {criterion: choices[criterion] for criterion in criteria}


def _choose_by_information(path: PenalizedPath, n: int, cost: float, limit: int) -> Choice:
    sizes = path.sizes
    values = n * np.log(np.maximum(path.rss / n, np.finfo(float).tiny)) + cost * sizes
    # A path may dip back under the limit, but is not followed once it has passed twice the limit.
    values[(sizes > limit) | (np.maximum.accumulate(sizes) > 2 * limit)] = np.inf
    step = int(np.argmin(values))
    return Choice(path, values, step, bool(step + 1 < sizes.size and sizes[step + 1] > limit))


def _cross_validated_lasso(
    W: Floats, y: Floats, seed: int, options: TuningOptions, gram: Floats | None
) -> Floats:
    """The coefficients that the criterion cv chooses, without the path beyond them."""
    largest, ratio = float(np.abs(np.vecdot(W.T, y) / y.size).max()), options.lambda_min_ratio
    ratio = default_lambda_min_ratio(*W.shape) if ratio is None else ratio
    lambdas = lambda_grid(largest, options.n_lambdas, ratio)
    best = np.argmin(_fold_errors(W, y, "lasso", lambdas, seed, options, gram).mean(axis=0))
    return penalized_path(W, y, "lasso", lambdas[: best + 1], gram=gram).coefs[-1]


def _fold_errors(
    W: Floats,
    y: Floats,
    penalty: str,
    lambdas: Floats,
    seed: int,
    options: TuningOptions,
    gram: Floats | None,
) -> Floats:
    """The mean squared error at each level, with a row for each fold that is held out."""
    generator = random_stream(seed, "tuning folds")
    folds = assign_folds(y.size, options.n_folds, generator, options.groups)
    errors = np.empty((options.n_folds, lambdas.size))
    for fold in range(options.n_folds):
        held_out = folds == fold
        unseen = W.T.take(np.flatnonzero(held_out), axis=1).T
        if gram is not None and penalty == "lasso":
            whole = Moments(gram, y @ W / y.size, float(y @ y) / y.size, y.size)
            moments, means, intercept = moments_without(whole, unseen, y[held_out])
            coefs = lasso_coefs(moments, lambdas)
        else:
            training = W.T.take(np.flatnonzero(~held_out), axis=1)
            means, intercept = training.mean(axis=1), y[~held_out].mean()
            training -= means[:, np.newaxis]
            coefs = penalized_path(
                training.T, y[~held_out] - intercept, penalty, lambdas, concavity=options.concavity
            ).coefs
        used = np.flatnonzero(coefs.any(axis=0))
        predicted = intercept + coefs[:, used] @ (unseen[:, used] - means[used]).T
        errors[fold] = np.mean((y[held_out] - predicted) ** 2, axis=1)
    return errors


def _choose_by_cv(path: PenalizedPath, errors: Floats) -> dict[str, Choice]:
    mean_error = errors.mean(axis=0)
    best = int(np.argmin(mean_error))
    standard_error = errors[:, best].std(ddof=1) / math.sqrt(len(errors))
    sparser = int(np.argmax(mean_error <= mean_error[best] + standard_error))
    return {"cv": Choice(path, mean_error, best), "cv_1se": Choice(path, mean_error, sparser)}


def tune_adaptive(
    W: Floats, y: Floats, first: Floats, criteria: Sequence[str], seed: int, options: TuningOptions
) -> dict[str, Choice]:
    """The adaptive Lasso, given the coefficients b of its `first` fit.

    The penalty lambda |t_j| / |b_j| is the Lasso's, on columns multiplied by |b_j|.
    """
    p = W.shape[1]
    weights = np.abs(first)
    # With no survivor, one column of weight zero gives the empty path.
    kept = np.flatnonzero(weights) if weights.any() else np.zeros(1, np.int64)
    choices = _tune_path(W[:, kept] * weights[kept], y, "lasso", criteria, seed, options, p)
    narrow = choices[criteria[0]].path
    coefs = np.zeros((narrow.lambdas.size, p))
    coefs[:, kept] = narrow.coefs * weights[kept]
    path = replace(narrow, coefs=coefs)
    return {criterion: replace(choice, path=path) for criterion, choice in choices.items()}
