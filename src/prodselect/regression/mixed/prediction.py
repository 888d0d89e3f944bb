"""Predicting the target from all features at once, with none selected."""

from collections.abc import Sequence

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices, Mask
from prodselect.regression.mixed.model import check_rows
from prodselect.regression.mixed.preparation import (
    fixed_basis,
    join_target,
    prepare_columns,
    remove_basis,
)
from prodselect.regression.mixed.rotation import rotate
from prodselect.regression.mixed.scores import rows_by_stratum


def predict_folds(
    X: Floats,
    y: Floats,
    folds: Sequence[Mask],
    *,
    ranks: bool = True,
    strata: Indices | None = None,
) -> Floats:
    """The best linear unbiased prediction of y in each fold, with b = 0. It is NaN elsewhere.

    This is ridge regression, with the penalty that restricted maximum likelihood chooses on the
    other rows. The features are ranked and standardized over all rows. y is not ranked, so that the
    prediction is of its mean in its own units, and its held-out values are never read. With too few
    training rows, the prediction is the training mean of the row's stratum.
    """
    check_rows(X, y=y, strata=strata)
    features, predictions = np.array(X, dtype=np.float64, order="F"), np.full(len(X), np.nan)
    prepare_columns(features, fixed_basis(len(X), None, strata), ranks, strata)
    for held_out in folds:
        predictions[held_out] = _predict(features, y, ~held_out, strata)
    return predictions


def _predict(features: Floats, y: Floats, is_training: Mask, strata: Indices | None) -> Floats:
    predictions = features @ _ridge_slopes(features, y, is_training, strata)
    offsets = np.full(y.size, np.mean(y[is_training] - predictions[is_training]))
    for rows in rows_by_stratum(strata, y.size):
        if (known := rows[is_training[rows]]).size:
            offsets[rows] = np.mean(y[known] - predictions[known])
    return (predictions + offsets)[~is_training]


def _ridge_slopes(features: Floats, y: Floats, is_training: Mask, strata: Indices | None) -> Floats:
    """(h / p) X' V^-1 y over the training rows."""
    target = features.shape[1]
    columns = join_target(features[is_training], y[is_training])
    fixed = fixed_basis(len(columns), None, None if strata is None else strata[is_training])
    remove_basis(columns[:, :target], fixed)
    prepare_columns(columns[:, target:], fixed, ranks=False, strata=None)
    spread = np.mean(columns[:, target] * y[is_training])  # what y was just divided by
    rotation = rotate(columns, fixed)
    if not rotation.can_model(target):
        return np.zeros(target)
    h_index = rotation.likeliest_h_index(target)
    slopes = rotation.column_weights[h_index] * rotation.products(target, h_index)
    return spread * slopes[:target] / (1 - slopes[target])  # the divisor takes y out of V
