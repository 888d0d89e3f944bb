"""Orthonormal bases, principal components and projections."""

from collections.abc import Iterable

import numpy as np
import scipy  # which loads its parts only when they are used

from prodselect.regression.arraytypes import Floats
from prodselect.regression.scaling import standardize_columns

NEGLIGIBLE_EIGENVALUE = 1e-12  # of the largest; a Gram matrix resolves nothing smaller
DENSE_UP_TO = 500  # rows; Lanczos iteration is quicker for a few eigenpairs of a larger matrix


def centred_basis(Z: Floats) -> Floats:
    """Orthonormal columns that span the centred columns of Z, whatever its rank and units."""
    if Z.shape[1] == 0:
        return Z
    return scipy.linalg.orth(standardize_columns(Z)[0], rcond=1e-10)


def project_out(X: Floats, basis: Floats) -> Floats:
    """(I - P) X as a column-major copy, with P the projector on the orthonormal `basis`."""
    shared = (X.T @ basis) @ basis.T
    return np.subtract(X.T, shared, out=shared).T


def fill_with_products(gram: Floats, blocks: Iterable[Floats]) -> None:
    """Fill a column-major matrix of zeros with XX', given the columns of X in blocks."""
    add_products = scipy.linalg.get_blas_funcs("syrk", [gram])
    for block in blocks:
        add_products(1.0, block, beta=1.0, c=gram, overwrite_c=True)
    for row in range(len(gram)):  # BLAS fills one triangle; this copy needs no second matrix
        gram[row, :row] = gram[:row, row]


def leading_components(X: Floats, count: int, gram: Floats | None = None) -> tuple[Floats, Floats]:
    """Up to `count` nonzero singular values of X, largest first, and their left vectors.

    `gram` is X'X / n, and only saves time.
    """
    is_wide = X.shape[0] <= X.shape[1]
    products = X @ X.T if is_wide else X.T @ X if gram is None else gram * X.shape[0]
    eigenvalues, vectors = leading_eigenpairs(products, count)
    values = np.sqrt(eigenvalues)
    return values, vectors if is_wide else np.linalg.qr(X @ vectors).Q


def leading_eigenpairs(gram: Floats, count: int) -> tuple[Floats, Floats]:
    """Up to `count` nonzero eigenvalues of a Gram matrix, largest first, and their vectors."""
    size = gram.shape[0]
    count = min(count, size)
    if count == 0 or not gram.any():
        return np.empty(0), np.empty((size, 0))
    rounding = 10 * float(np.finfo(gram.dtype).eps)
    if size > max(DENSE_UP_TO, 10 * count):
        from scipy.sparse.linalg import eigsh  # slow to import, and small cohorts never need it

        start = np.random.default_rng(0).standard_normal(size)
        values, vectors = eigsh(gram, count, which="LA", v0=start, tol=max(1e-10, rounding))
    else:
        values, vectors = scipy.linalg.eigh(gram, subset_by_index=(size - count, size - 1))
    order = np.argsort(-values)
    order = order[values[order] > max(NEGLIGIBLE_EIGENVALUE, rounding) * values.max()]
    return np.asarray(values[order], np.float64), np.asarray(vectors[:, order], np.float64)
