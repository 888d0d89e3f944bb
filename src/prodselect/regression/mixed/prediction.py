"""Predicting the target from all features at once, with none selected."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices, Mask
from prodselect.regression.large_arrays import release_pages, zero_matrix
from prodselect.regression.mixed.blocks import column_blocks
from prodselect.regression.mixed.model import check_rows
from prodselect.regression.mixed.preparation import (
    fixed_basis,
    join_target,
    prepare_columns,
    remove_basis,
)
from prodselect.regression.mixed.rotation import (
    FEWEST_DIMENSIONS,
    Rotation,
    nonzero_eigenpairs,
    rotate,
)
from prodselect.regression.mixed.scores import rows_by_stratum
from prodselect.regression.submatrix import Submatrix
from prodselect.regression.subspaces import fill_with_products


class Kernel(NamedTuple):
    """XX' of the prepared features. It is a sum over them, so any can be taken out again."""

    products: Floats
    p: int  # the features that vary

    @classmethod
    def of(cls, X: Submatrix, ranks: bool, strata: Indices | None) -> Self:
        products, varying = zero_matrix(len(X), len(X)).T, []

        def counted(block: Floats) -> Floats:
            varying.append(np.count_nonzero(block.any(axis=0)))
            return block

        fill_with_products(products, map(counted, _prepared(X, ranks, strata)))
        return cls(products, int(sum(varying)))

    def without(self, other: "Kernel") -> "Kernel":
        return Kernel(self.products - other.products, self.p - other.p)


def predict_folds(
    X: Floats | Submatrix,
    y: Floats,
    folds: Sequence[Mask],
    *,
    ranks: bool = True,
    strata: Indices | None = None,
    kernel: Callable[[], Kernel] | None = None,
) -> Floats:
    """The best linear unbiased prediction of y in each fold, with b = 0. It is NaN elsewhere.

    This is ridge regression, with the penalty that restricted maximum likelihood chooses on the
    other rows. The features are ranked and standardized over all rows. y is not ranked, so that the
    prediction is of its mean in its own units, and its held-out values are never read. With too few
    training rows, the prediction is the training mean of the row's stratum.

    With more features than samples, all folds share their `Kernel`. `kernel` may have a shortcut.
    """
    check_rows(X, y=y, strata=strata)
    X, predictions = Submatrix.of(X), np.full(len(X), np.nan)
    if X.shape[1] > len(X):
        ridge = partial(_fit_by_kernel, *(kernel() if kernel else Kernel.of(X, ranks, strata)))
    else:
        ridge = partial(_fit_by_features, np.hstack(list(_prepared(X, ranks, strata))))
    for held_out in folds:
        predictions[held_out] = _predict(ridge, y, ~held_out, strata)[held_out]
    return predictions


# From the training rows, their fixed basis and their standardized y, to every row's fitted value.
Ridge = Callable[[Mask, Floats, Floats], Floats]


def _predict(ridge: Ridge, y: Floats, is_training: Mask, strata: Indices | None) -> Floats:
    target = np.array(y[is_training, np.newaxis], np.float64)
    fixed = fixed_basis(len(target), None, None if strata is None else strata[is_training])
    prepare_columns(target, fixed, ranks=False, strata=None)
    spread = np.mean(target[:, 0] * y[is_training])  # what y was just divided by
    fitted = spread * ridge(is_training, fixed, target[:, 0])
    offsets = np.full(y.size, np.mean(y[is_training] - fitted[is_training]))
    for rows in rows_by_stratum(strata, y.size):
        if (known := rows[is_training[rows]]).size:
            offsets[rows] = np.mean(y[known] - fitted[known])
    return fitted + offsets


def _prepared(X: Submatrix, ranks: bool, strata: Indices | None) -> Iterator[Floats]:
    fixed = fixed_basis(len(X), None, strata)
    for block in X.blocks():
        prepare_columns(block, fixed, ranks, strata)
        yield block


def _fit_by_features(features: Floats, is_training: Mask, fixed: Floats, y: Floats) -> Floats:
    """The slopes are (h / p) X' V^-1 y over the training rows."""
    columns, target = join_target(features[is_training], y), features.shape[1]
    remove_basis(columns[:, :target], fixed)
    rotation = rotate(columns, fixed)
    if not rotation.can_model(target):
        return np.zeros(len(features))
    h_index = rotation.likeliest_h_index(target)
    slopes = rotation.column_weights[h_index] * rotation.products(target, h_index)
    return features @ slopes[:target] / (1 - slopes[target])  # the divisor takes y out of V


def _fit_by_kernel(kernel: Floats, p: int, is_training: Mask, fixed: Floats, y: Floats) -> Floats:
    """The same fit, with XX' in place of the p features that vary."""
    m, weights = y.size - fixed.shape[1], np.zeros(len(kernel))
    if not p or not y.any():
        return weights
    gram = kernel.T[np.ix_(is_training, is_training)]
    release_pages(kernel)
    remove_basis(gram, fixed)
    remove_basis(gram.T, fixed)
    for block, of_y in zip(column_blocks(gram), column_blocks(y[np.newaxis]), strict=True):
        block += np.outer(y, of_y)
    eigenvalues, axes = nonzero_eigenpairs(gram)
    m, along = eigenvalues.size if p >= m else m, y @ axes
    if m < FEWEST_DIMENSIONS:
        return weights
    rotation = Rotation(along[:, np.newaxis], eigenvalues / p, axes, fixed, m, p)
    h_index = rotation.likeliest_h_index(0)
    solved = rotation.column_weights[h_index] * rotation.precisions[h_index] * along
    weights[is_training] = axes @ solved / (1 - along @ solved)
    return kernel @ weights
