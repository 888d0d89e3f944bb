"""From the caller's arrays to the rotation in which the target is modelled."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.mixed.groups import CORRELATION_GRID, GroupedNoise
from prodselect.regression.mixed.preparation import (
    fixed_basis,
    join_target,
    prepare_columns,
    remove_basis,
)
from prodselect.regression.mixed.rotation import Rotation, rotate
from prodselect.regression.submatrix import Submatrix

# One huge pattern would inflate the variance of all others, so the largest are removed whole.
MOST_LEADING = 3
DIMENSIONS_PER_LEADING = 15


def rotate_with_target(
    X: Floats | Submatrix,
    y: Floats,
    covariates: Floats | None,
    ranks: bool,
    strata: Indices | None,
    groups: Indices | None,
) -> Rotation:
    """The rotation of X with y as its last column."""
    check_rows(X, y=y, covariates=covariates, strata=strata, groups=groups)
    rotation = rotate_columns(join_target(X, y), covariates, ranks, strata)
    return likeliest(noise_choices(rotation, groups), target=X.shape[1])


def noise_choices(rotation: Rotation, groups: Indices | None) -> Iterator[Rotation]:
    """The rotation for each correlation within groups, starting with none."""
    yield rotation
    if groups is not None and 1 < np.unique(groups).size < groups.size and rotation.p:
        yield from (with_noise(rotation, GroupedNoise(groups, c)) for c in CORRELATION_GRID[1:])


def likeliest(choices: Iterable[Rotation], target: int) -> Rotation:
    best = next(rest := iter(choices))
    for choice in rest if best.can_model(target) else ():
        if choice.log_likelihoods(target).max() > best.log_likelihoods(target).max():
            best = choice
    return best


def rotate_columns(
    columns: Floats,
    covariates: Floats | None,
    ranks: bool,
    strata: Indices | None,
    keeps_last: bool = False,
    is_trait: bool = False,
) -> Rotation:
    """Prepare and rotate column-major columns, overwriting them. Any may then be the target."""
    n = columns.shape[0]
    fixed = fixed_basis(n, covariates, strata, ranks)
    skews = prepare_columns(columns, fixed, ranks, strata, keeps_last)
    most_leading = min(MOST_LEADING, (n - fixed.shape[1]) // DIMENSIONS_PER_LEADING)
    return replace(rotate(columns, fixed, most_leading, is_trait), skews=skews)


def with_noise(rotation: Rotation, noise: GroupedNoise) -> Rotation:
    """The same columns and fixed effects, rotated for noise that is correlated within groups."""
    fixed, triangle = np.linalg.qr(noise.decorrelate(rotation.fixed))
    columns = (rotation.coordinates.T @ noise.decorrelate(rotation.axes).T).T
    remove_basis(columns, fixed)
    log_determinant = noise.log_determinant + 2 * np.log(np.abs(np.diag(triangle))).sum()
    grouped = replace(rotate(columns, fixed), skews=rotation.skews)
    return replace(grouped, noise=noise, noise_log_determinant=log_determinant)


def check_rows(X: Floats | Submatrix, **others: np.ndarray | None) -> None:
    """Refuse arrays that do not have a row for each sample of X."""
    if len(X.shape) != 2 or X.shape[0] == 0:
        raise ValueError(f"X must be a matrix with a row a sample, not of shape {X.shape}.")
    for name, array in others.items():
        if array is not None and len(array) != len(X):
            raise ValueError(
                f"{name} must have a row for each of {len(X)} samples, not {len(array)}."
            )
