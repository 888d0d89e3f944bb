"""scikit-learn feature selectors."""

from dataclasses import replace
from numbers import Integral
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import Tags, check_random_state, check_scalar
from sklearn.utils.validation import check_is_fitted, validate_data

from prodselect.regression.arraytypes import Floats, Mask
from prodselect.regression.covariates import encode_covariates
from prodselect.regression.decompositions import decompose
from prodselect.regression.factor_adjusted import select_adjusted
from prodselect.regression.path import default_lambda_min_ratio
from prodselect.regression.prod import fit_prod
from prodselect.regression.scaling import standardize, standardize_columns
from prodselect.regression.submatrix import Submatrix
from prodselect.regression.subspaces import leading_components
from prodselect.regression.tuning import TuningOptions


class _SparseSelector(SelectorMixin, BaseEstimator):
    """Selects the features with a nonzero `coef_`."""

    coef_: Floats

    def _validate(self, X: ArrayLike, y: ArrayLike, **minima: int) -> tuple[Floats, Floats]:
        for name, least in minima.items():
            if (value := getattr(self, name)) is not None:
                check_scalar(value, name, Integral, min_val=least)
        matrix, response = validate_data(
            self, X, y, dtype=np.float64, y_numeric=True, ensure_min_samples=3
        )
        return matrix, response.astype(np.float64)

    def _get_support_mask(self) -> Mask:
        check_is_fitted(self)
        return self.coef_ != 0

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags


class PRODSelector(_SparseSelector):
    """Penalized selection after projecting the shared part out of X (Han, Fang and Tang).

    Minimises ||y - W t||^2 / 2n + sum_j penalty(|t_j|; lambda), where W = (I - P_Z) X. X is
    standardized first, W's columns are scaled to mean square 1, and y is centred but not
    projected. Selecting nothing is a valid result.

    Parameters
    ----------
    decomposition : "licm" (Z is X's leading components), "rgz" (Z is random), "rgb" (Z = XB, with
        B random), None, or your own matrix Z. "puffer", "trim" and "lava" apply those spectral
        transforms to X and y instead.
    penalty : "lasso", "scad", "mcp" or "adaptive_lasso".
    criterion : "bic", "gic", "cv" or "cv_1se".
    random_state : seeds Z, B and the folds.
    n_components : q. By default 3 for RGZ and RGB; for LICM, the l up to `max_components` with
        the largest ratio of singular values d_l / d_(l+1).
    union : also fit y on P_Z X, with its own lambda, and select the union of both supports.
    max_size : the largest fit that BIC and GIC consider; by default n / log n.
    n_folds : for "cv", "cv_1se" and the adaptive Lasso's first fit.
    concavity, n_lambdas, lambda_min_ratio : as in `penalized_path`.

    Attributes
    ----------
    coef_, intercept_ : on the scale of X.
    path_ : the `PenalizedPath` on the scaled W.
    criterion_values_ : one for each lambda; infinite where the fit is beyond `max_size`.
    lambda_ : the chosen level.
    at_size_limit_ : whether `max_size`, and not the criterion, ended the search.
    q_ : the rank of Z.
    basis_ : orthonormal columns that span Z.
    singular_values_ : the leading ones of the standardized X, where they were needed.
    """

    def __init__(
        self,
        decomposition: str | ArrayLike | None = "licm",
        penalty: str = "lasso",
        criterion: str = "bic",
        random_state: int | np.random.RandomState | None = 0,
        *,
        n_components: int | None = None,
        max_components: int = 10,
        union: bool = False,
        max_size: int | None = None,
        n_folds: int = 5,
        concavity: float | None = None,
        n_lambdas: int = 100,
        lambda_min_ratio: float | None = None,
    ) -> None:
        self.decomposition = decomposition
        self.penalty = penalty
        self.criterion = criterion
        self.random_state = random_state
        self.n_components = n_components
        self.max_components = max_components
        self.union = union
        self.max_size = max_size
        self.n_folds = n_folds
        self.concavity = concavity
        self.n_lambdas = n_lambdas
        self.lambda_min_ratio = lambda_min_ratio

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        X, y = self._validate(
            X, y, n_components=0, max_components=1, max_size=0, n_folds=2, n_lambdas=1
        )
        seed = _as_seed(self.random_state)
        data = standardize(X, y)
        design = decompose(data, self.decomposition, seed, self.n_components, self.max_components)
        options = TuningOptions(
            self.concavity, self.n_lambdas, self.lambda_min_ratio, self.n_folds, self.max_size
        )
        fit = fit_prod(data, design, self.penalty, self.criterion, seed, options, self.union)
        self.coef_ = fit.coef
        self.intercept_ = float(y.mean() - X.mean(axis=0) @ fit.coef)
        self.path_ = fit.choice.path
        self.criterion_values_ = fit.choice.values
        self.lambda_ = float(self.path_.lambdas[fit.choice.step])
        self.at_size_limit_ = fit.choice.at_size_limit
        self.basis_ = design.basis
        self.q_ = design.basis.shape[1]
        self.singular_values_ = design.singular_values
        return self


class FactorAdjustedSelector(_SparseSelector):
    """Selects the features that go with y beyond X's broad factors and any known covariates.

    Z, the covariates and X's leading components, is projected out of both X and y, as in
    FarmSelect (Fan, Ke and Wang). Supports from the Lasso path and from forward and backward
    steps are refitted by least squares, and the one with the least extended BIC (Chen and Chen),
    (n - rank Z - 1) log RSS + size (log n + 2 log P), is chosen. Give it all features: after
    screening on y, the first component is nearly y itself.

    Parameters
    ----------
    n_components : how many components join Z; by default min(10, n / 10, p / 10).
    max_size : the largest support considered; by default (n - rank Z - 1) / log n.
    keep : once Z is removed, search only this many features, those most correlated with y. Much
        quicker on tens of thousands, at a small loss of power. P still counts them all.

    Attributes
    ----------
    coef_ : least squares given Z, on the scale of X.
    path_ : the Lasso path on the adjusted, scaled columns, as far as it was needed.
    extended_bic_ : of the chosen support.
    at_size_limit_ : whether the chosen support has `max_size` features.
    q_ : the rank of Z.
    basis_ : orthonormal columns that span Z.
    """

    def __init__(
        self, n_components: int | None = None, max_size: int | None = None, keep: int | None = None
    ) -> None:
        self.n_components = n_components
        self.max_size = max_size
        self.keep = keep

    def fit(self, X: ArrayLike, y: ArrayLike, covariates: Any = None) -> Self:
        """`covariates` has a row a sample; its text and categorical columns become indicators."""
        X, y = self._validate(X, y, n_components=0, max_size=0, keep=1)
        found = select_adjusted(
            Submatrix.of(X),
            y,
            encode_covariates(covariates, y.size),
            lambda count: leading_components(standardize_columns(X)[0], count)[1],
            n_components=self.n_components,
            keep=self.keep,
            max_size=self.max_size,
            lambda_min_ratio=default_lambda_min_ratio(*X.shape),
        )
        fit = found.fit
        self.coef_, coefs = np.zeros(X.shape[1]), np.zeros((fit.path.lambdas.size, X.shape[1]))
        self.coef_[found.kept], coefs[:, found.kept] = fit.coef, fit.path.coefs
        self.path_ = replace(fit.path, coefs=coefs)
        self.basis_ = found.basis
        self.q_ = found.basis.shape[1]
        self.extended_bic_ = fit.extended_bic
        self.at_size_limit_ = fit.at_size_limit
        return self


def _as_seed(random_state: int | np.random.RandomState | None) -> int:
    if isinstance(random_state, Integral):
        return int(random_state)
    return int(check_random_state(random_state).randint(2**31 - 1))
