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
from prodselect.regression.covariates import encode_covariates, encode_labels
from prodselect.regression.decompositions import decompose
from prodselect.regression.factor_adjusted import select_adjusted
from prodselect.regression.path import default_lambda_min_ratio
from prodselect.regression.prod import fit_prod
from prodselect.regression.scaling import standardize, standardize_columns
from prodselect.regression.submatrix import Submatrix
from prodselect.regression.subspaces import leading_components
from prodselect.regression.tuning import TuningOptions


class SparseSelector(SelectorMixin, BaseEstimator):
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


class PRODSelector(SparseSelector):
    """Penalized selection after projecting the shared part out of X (Han, Fang and Tang).

    Minimises ||y - W t||^2 / 2n + sum_j penalty(|t_j|; lambda), where W = (I - P_Z) X. X is
    standardized first, W's columns are scaled to mean square 1, and y is centred but not
    projected. Selecting nothing is a valid result.

    Parameters
    ----------
    decomposition : str, array of shape (n_samples, q) or None, default="licm"
        What Z is: X's leading components ("licm"), random columns ("rgz"), random mixtures of X's
        columns ("rgb"), your own matrix, or nothing. "puffer", "trim" and "lava" apply those
        spectral transforms to X and y instead.
    penalty : {"lasso", "scad", "mcp", "adaptive_lasso"}, default="lasso"
        The penalty on each coefficient.
    criterion : {"bic", "gic", "cv", "cv_1se", "bic_rss", "gic_rss"}, default="bic"
        How lambda is chosen. "cv_1se" takes the largest lambda whose cross-validated error is
        within one standard error of the least. "bic_rss" and "gic_rss" have RSS in place of
        n log(RSS / n), which suits only noise of variance near 1, and they ignore `max_size`.
    random_state : int, RandomState or None, default=0
        Seeds a random Z and the folds.
    n_components : int, optional
        The number q of columns of Z. By default it is 3 for RGZ and RGB. For LICM it is the place
        of the largest ratio between one singular value and the next.
    max_components : int, default=10
        The largest q that LICM may choose. It also takes at most one component for every ten
        features, and none if there are ten or fewer.
    union : bool, default=False
        Whether to fit y on the removed part of X too, and select what either fit does.
    max_size : int, optional
        The most features in a fit that BIC and GIC consider. By default it is n / log n.
    n_folds : int, default=5
        The folds of "cv", "cv_1se" and the adaptive Lasso's first fit.
    concavity : float, optional
        As in `penalized_path`.
    n_lambdas : int, default=100
        As in `penalized_path`.
    lambda_min_ratio : float, optional
        As in `penalized_path`.

    Attributes
    ----------
    coef_ : array of shape (n_features,)
        The coefficients, on the scale of X. The selected features are those that are not zero.
    intercept_ : float
        The intercept that goes with them.
    path_ : PenalizedPath
        The fits at every lambda, on the scale of W.
    criterion_values_ : array of shape (n_lambdas,)
        The criterion at each lambda. It is infinite where the fit is larger than `max_size`.
    lambda_ : float
        The chosen lambda.
    at_size_limit_ : bool
        Whether `max_size`, and not the criterion, ended the search.
    q_ : int
        The rank of Z.
    basis_ : array of shape (n_samples, q_)
        Orthonormal columns that span Z.
    singular_values_ : array
        The leading singular values of the standardized X. It is empty unless they were needed.

    References
    ----------
    Han, Fang and Tang, "Pre-processing with Orthogonal Decompositions for High-dimensional
    Explanatory Variables".

    Examples
    --------
    >>> import numpy as np
    >>> from prodselect import PRODSelector
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(200, 1)) + rng.normal(size=(200, 300))  # one pattern in all columns
    >>> y = X[:, 0] - X[:, 1] + 0.5 * rng.normal(size=200)
    >>> selector = PRODSelector().fit(X, y)
    >>> selector.get_support(indices=True), selector.q_
    (array([0, 1]), 1)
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

    def fit(self, X: ArrayLike, y: ArrayLike, groups: ArrayLike | None = None) -> Self:
        """Select features. Samples with the same label in `groups` share a tuning fold."""
        X, y = self._validate(
            X, y, n_components=0, max_components=1, max_size=0, n_folds=2, n_lambdas=1
        )
        seed = as_seed(self.random_state)
        data = standardize(X, y)
        design = decompose(data, self.decomposition, seed, self.n_components, self.max_components)
        options = TuningOptions(
            self.concavity, self.n_lambdas, self.lambda_min_ratio, self.n_folds, self.max_size
        )
        options = replace(options, groups=encode_labels(groups, y.size, "groups"))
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


class FactorAdjustedSelector(SparseSelector):
    """Selects the features that go with y beyond X's broad factors and any known covariates.

    Z, the covariates and X's leading components, is projected out of both X and y, as in
    FarmSelect (Fan, Ke and Wang). Supports from the Lasso path and from forward and backward
    steps are refitted by least squares, and the one with the least extended BIC (Chen and Chen),
    (n - rank Z - 1) log RSS + size (log n + 2 log P), is chosen. Give it all features: after
    screening on y, the first component is nearly y itself.

    Parameters
    ----------
    n_components : int, optional
        How many of X's components join Z. By default it is the least of 10, n / 10 and p / 10.
    max_size : int, optional
        The most features that may be selected. By default it is (n - rank Z - 1) / log n.
    keep : int, optional
        Once Z is removed, search only this many features, those most correlated with y. That is
        much quicker among tens of thousands, at a small loss of power. P still counts them all.

    Attributes
    ----------
    coef_ : array of shape (n_features,)
        The least-squares coefficients given Z, on the scale of X. They are zero unless selected.
    path_ : PenalizedPath
        The Lasso path on the adjusted and scaled columns, as far as it was needed.
    extended_bic_ : float
        The criterion's value for the selected features.
    at_size_limit_ : bool
        Whether `max_size` features were selected.
    q_ : int
        The rank of Z.
    basis_ : array of shape (n_samples, q_)
        Orthonormal columns that span Z.

    Examples
    --------
    >>> import numpy as np
    >>> from prodselect import FactorAdjustedSelector
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(200, 3)) @ rng.normal(size=(3, 300)) + rng.normal(size=(200, 300))
    >>> site = rng.choice(["north", "south"], size=200)
    >>> y = X[:, 0] - X[:, 1] + (site == "north") + 0.5 * rng.normal(size=200)
    >>> FactorAdjustedSelector().fit(X, y, covariates=site).get_support(indices=True)
    array([0, 1])
    """

    def __init__(
        self, n_components: int | None = None, max_size: int | None = None, keep: int | None = None
    ) -> None:
        self.n_components = n_components
        self.max_size = max_size
        self.keep = keep

    def fit(self, X: ArrayLike, y: ArrayLike, covariates: Any = None) -> Self:
        """Select features.

        `covariates` is a table, an array or a list with a row for each sample. Its text and
        categorical columns are taken as labels, and the others as numbers.
        """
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


def as_seed(random_state: int | np.random.RandomState | None) -> int:
    if isinstance(random_state, Integral):
        return int(random_state)
    return int(check_random_state(random_state).randint(2**31 - 1))
