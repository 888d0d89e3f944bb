"""The mixed model as a scikit-learn feature selector."""

import warnings
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted

from prodselect.regression.arraytypes import Mask
from prodselect.regression.covariates import encode_covariates, encode_labels
from prodselect.regression.mixed.fit import SELECTED_ABOVE, fit_mixed_model
from prodselect.regression.selectors import SparseSelector, as_seed


class MixedModelSelector(SparseSelector):
    """Finds the features that go with y beyond the patterns that all features share.

    The model is y = Z a + X b + e. The noise e is correlated between samples as far as their
    features are alike, which absorbs batches and other shared causes that nobody declared. Each
    feature gets a q-value (does it go with y?) and a probability (is it needed, given the
    others?). Those with a probability above 0.5 are selected. Give it all features, not only those
    that a screen has kept, and 20 samples or more.

    Parameters
    ----------
    ranks : bool, default=True
        Whether to replace y and each feature by the normal scores of their ranks, so that a few
        extreme samples cannot make a finding.
    random_state : int, RandomState or None, default=0
        Seeds the sampler behind the probabilities. The z-scores and q-values do not depend on it.

    Attributes
    ----------
    adjusted_correlations_ : array of shape (n_features,)
        Each feature's correlation with y, once the shared patterns are weighted down.
    z_scores_ : array of shape (n_features,)
        The same as a test statistic, which is standard normal for a feature unrelated to y.
    p_values_ : array of shape (n_features,)
        The two-sided p-values.
    q_values_ : array of shape (n_features,)
        The least false discovery rate at which each feature is a finding (Benjamini and Hochberg).
    probabilities_ : array of shape (n_features,)
        The posterior probability that each feature's coefficient is not zero.
    credible_sets_ : list of arrays
        Each holds the column numbers of a few correlated features, the most probable first. At
        least one of them is needed, with a probability of 0.95.
    coef_ : array of shape (n_features,)
        The generalized least-squares coefficients of the selected features, on the scale of X.

    Warns
    -----
    ConvergenceWarning
        If two independent runs of the sampler disagree about a probability.

    References
    ----------
    Zhou, Carbonetto and Stephens (2013), "Polygenic modeling with Bayesian sparse linear mixed
    models".

    Examples
    --------
    >>> import numpy as np
    >>> from prodselect import MixedModelSelector
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(100, 3)) @ rng.normal(size=(3, 300)) + rng.normal(size=(100, 300))
    >>> y = X[:, 0] - X[:, 1] + 0.5 * rng.normal(size=100)
    >>> selector = MixedModelSelector().fit(X, y)
    >>> selector.get_support(indices=True), np.flatnonzero(selector.q_values_ < 0.01)
    (array([0, 1]), array([0, 1]))
    """

    def __init__(
        self, ranks: bool = True, random_state: int | np.random.RandomState | None = 0
    ) -> None:
        self.ranks = ranks
        self.random_state = random_state

    def fit(
        self,
        X: ArrayLike,
        y: ArrayLike,
        covariates: Any = None,
        groups: ArrayLike | None = None,
        datasets: ArrayLike | None = None,
    ) -> Self:
        """Test and select features.

        `covariates` is a table, an array or a list with a row for each sample. Its text and
        categorical columns are taken as labels. `groups` labels samples that are not independent,
        such as one patient's. Samples with the same label in `datasets` are ranked together, and
        have a mean of their own.
        """
        X, y = self._validate(X, y)
        fit = fit_mixed_model(
            X,
            y,
            encode_covariates(covariates, y.size),
            ranks=self.ranks,
            strata=encode_labels(datasets, y.size, "datasets"),
            groups=encode_labels(groups, y.size, "groups"),
            seed=as_seed(self.random_state),
        )
        if not fit.chains_agree:
            warnings.warn(
                f"Two runs of the sampler differ by {fit.chain_gap:.2f} in a probability, so the "
                "probabilities are rough. The z-scores and q-values are not affected.",
                ConvergenceWarning,
                stacklevel=2,
            )
        self.adjusted_correlations_ = fit.scan.adjusted_correlations
        self.z_scores_ = fit.scan.z_scores
        self.p_values_ = fit.scan.p_values
        self.q_values_ = fit.scan.q_values
        self.probabilities_ = fit.probabilities
        self.credible_sets_ = [np.array(found.columns) for found in fit.credible_sets]
        self.coef_ = fit.coef
        return self

    def _get_support_mask(self) -> Mask:
        check_is_fitted(self)
        return self.probabilities_ > SELECTED_ABOVE
