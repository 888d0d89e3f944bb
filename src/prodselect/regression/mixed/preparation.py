"""From the caller's arrays to standardized columns that are free of the fixed effects."""

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices, Mask
from prodselect.regression.large_arrays import zero_matrix
from prodselect.regression.mixed.blocks import column_blocks
from prodselect.regression.mixed.scores import normal_scores, replace_by_scores
from prodselect.regression.scaling import CONSTANT, REMOVED, rescale_columns, standardize_columns
from prodselect.regression.submatrix import Submatrix
from prodselect.regression.subspaces import centred_basis


def join_target(X: Floats | Submatrix, y: Floats) -> Floats:
    """A column-major copy of X, with y as its last column."""
    columns, start = zero_matrix(X.shape[1] + 1, X.shape[0]).T, 0
    for block in X.blocks() if isinstance(X, Submatrix) else [X]:
        columns[:, start : start + block.shape[1]] = block
        start += block.shape[1]
    columns[:, -1] = y
    return columns


def fixed_basis(
    n: int, covariates: Floats | None, strata: Indices | None, ranks: bool = False
) -> Floats:
    """Orthonormal columns that span the intercept, the covariates and each stratum's mean.

    With `ranks`, they span each quantity's normal scores too. The scores of a feature that follows
    a skewed covariate follow those, and not the covariate itself.
    """
    effects = [np.empty((n, 0))]
    if covariates is not None:
        effects.append(covariates)
        if ranks and (
            quantities := [column for column in covariates.T if np.unique(column).size > 2]
        ):
            effects.append(normal_scores(np.transpose(quantities), strata))
    if strata is not None:
        effects.append(np.equal.outer(strata, np.unique(strata)))
    return np.column_stack([np.full(n, n**-0.5), centred_basis(np.column_stack(effects))])


def prepare_columns(
    columns: Floats, fixed: Floats, ranks: bool, strata: Indices | None, keeps_last: bool = False
) -> Floats:
    """In place, take normal scores if asked, remove the `fixed` basis, and standardize.

    A column that the fixed effects explain entirely becomes zero. Returns the skewness of each
    column's scores, which only ties can make differ from zero. With `keeps_last`, the last
    column is not ranked.
    """
    # This is judged on the values: the scores of a covariate are not a linear function of it.
    is_explained = np.concatenate([_is_explained(block, fixed) for block in column_blocks(columns)])
    columns[:, is_explained] = 0
    skews = np.zeros(columns.shape[1])
    if ranks:
        last = standardize_columns(columns[:, -1:])[0] if keeps_last else None
        replace_by_scores(columns, strata)
        if last is not None:
            columns[:, -1:] = last
        cubes = [np.vecdot(block.T**2, block.T) for block in column_blocks(columns)]
        skews = np.concatenate(cubes) / len(columns)
    remove_basis(columns, fixed)
    rescale_columns(columns, floor=REMOVED if ranks else 0.0)
    return skews


def remove_basis(columns: Floats, basis: Floats) -> None:
    """Subtract from the columns, in place, their projection on an orthonormal basis."""
    for block in column_blocks(columns):
        block -= ((block.T @ basis) @ basis.T).T


def _is_explained(block: Floats, fixed: Floats) -> Mask:
    mean = block.mean(axis=0)
    if not np.isfinite(mean).all():
        raise ValueError("X and y must be finite: fill in missing values, or drop those samples.")
    centred = block - mean
    rounding = REMOVED * _root_mean_square(centred) + CONSTANT * np.abs(mean)
    remove_basis(centred, fixed)
    return _root_mean_square(centred) <= rounding


def _root_mean_square(columns: Floats) -> Floats:
    return np.sqrt(np.vecdot(columns.T, columns.T) / columns.shape[0])
