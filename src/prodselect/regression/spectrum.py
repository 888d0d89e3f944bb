"""The leading components of all features, computed once so that any of them can then be y."""

from dataclasses import dataclass

import numpy as np

from prodselect.regression.arraytypes import Floats
from prodselect.regression.scaling import standardize_columns
from prodselect.regression.submatrix import Submatrix
from prodselect.regression.subspaces import fill_with_products, leading_eigenpairs

COMPLETE_UP_TO = 256  # samples
SPARE_COMPONENTS = 40
# Above this many samples and features, XX' is summed in single precision, which is twice as quick.
# The components then move by about a millionth, which is less than `components_without` errs by.
SINGLE_PRECISION_ABOVE = 1000
IMPLICIT_ABOVE = 3000  # samples and features, with which forming XX' takes longer than using X


@dataclass(frozen=True)
class Spectrum:
    """Leading eigenpairs of XX', for X the standardized features."""

    values: Floats
    vectors: Floats

    def components_without(self, y: Floats, correlations: Floats, count: int) -> Floats:
        """The leading components of all features but y, given y's correlation with each of them.

        Taking y out changes XX' by -yy'. That is solved within the span of the known vectors and
        y, which is exact if the spectrum is complete and very nearly so otherwise.
        """
        n, values, basis = y.size, self.values, self.vectors
        target = standardize_columns(y[:, np.newaxis])[0][:, 0]
        weights = basis.T @ target
        rest = target - basis @ weights
        if (length := np.linalg.norm(rest)) > 1e-6:
            along_y = n**2 * (1 + correlations @ correlations)
            along_rest = (along_y - values @ weights**2) / length**2
            values, weights = np.append(values, along_rest), np.append(weights, length)
            basis = np.column_stack([basis, rest / length])
        _, rotation = leading_eigenpairs(np.diag(values) - np.outer(weights, weights), count)
        return basis @ rotation


def spectrum_of(X: Submatrix, n_components: int | None = None) -> Spectrum:
    """Enough of X's spectrum to find `n_components` components without any one feature."""
    n = X.shape[0]
    gram = np.zeros((n, n), np.float32 if min(X.shape) > SINGLE_PRECISION_ABOVE else float, "F")
    fill_with_products(gram, (standardize_columns(block)[0] for block in X.blocks()))
    count = n if n <= COMPLETE_UP_TO else (n_components or 10) + SPARE_COMPONENTS
    return Spectrum(*leading_eigenpairs(gram, count))


def leading_spectrum(X: Submatrix, count: int) -> Spectrum:
    """At least the first `count` eigenpairs, if there are so many. It is quick for very few."""
    if min(X.shape) <= IMPLICIT_ABOVE:
        return spectrum_of(X, count)
    from scipy.sparse.linalg import LinearOperator, eigsh

    blocks = [standardize_columns(block)[0].astype(np.float32) for block in X.blocks()]
    gram = LinearOperator(
        (len(X),) * 2, lambda v: sum(block @ (v @ block) for block in blocks), dtype=np.float32
    )
    start = np.random.default_rng(0).standard_normal(len(X))
    values, vectors = eigsh(gram, count, which="LA", v0=start, tol=1e-6)
    order = np.argsort(-values)[: np.count_nonzero(values > 1e-6 * values.max())]
    return Spectrum(values[order].astype(float), vectors[:, order].astype(float))
