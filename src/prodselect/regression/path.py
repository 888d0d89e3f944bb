"""Penalized least squares along a sequence of penalty levels."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from prodselect.regression.arraytypes import Floats, Indices, as_dense
from prodselect.regression.gram import Moments
from prodselect.regression.solvers import concave, lasso
from prodselect.regression.solvers.violators import new_bounds

PATH_PENALTIES = ("lasso", "scad", "mcp")
DEFAULT_CONCAVITY = {"scad": 3.7, "mcp": 3.0}
MAX_ITER = 100_000


@dataclass(frozen=True)
class PenalizedPath:
    """The fits of one penalty at a sequence of levels, as `penalized_path` returns them.

    Attributes
    ----------
    lambdas : array of shape (n_lambdas,)
        The penalty levels.
    coefs : array of shape (n_lambdas, n_features)
        The coefficients at each level.
    rss : array of shape (n_lambdas,)
        The residual sum of squares at each level.

    Examples
    --------
    >>> import numpy as np
    >>> from prodselect import penalized_path
    >>> path = penalized_path(2 * np.eye(4), [2, 0, 6, 4], lambdas=[2.5, 1.5, 0.5])
    >>> path.sizes, path.entry_order()
    (array([1, 2, 3]), array([2, 3, 0]))
    """

    lambdas: Floats
    coefs: Floats
    rss: Floats

    @property
    def sizes(self) -> Indices:
        """The number of nonzero coefficients at each lambda."""
        return np.count_nonzero(self.coefs, axis=1)

    def entry_order(self) -> Indices:
        """The columns in the order they first enter; at the same lambda, the larger one first."""
        entered = np.flatnonzero(self.coefs.any(axis=0))
        first = (self.coefs[:, entered] != 0).argmax(axis=0)
        return entered[np.lexsort((-np.abs(self.coefs[first, entered]), first))]


def penalized_path(
    X: ArrayLike,
    y: ArrayLike,
    penalty: str = "lasso",
    lambdas: ArrayLike | None = None,
    *,
    concavity: float | None = None,
    n_lambdas: int = 100,
    lambda_min_ratio: float | None = None,
    stop_above: int | None = None,
    max_iter: int = MAX_ITER,
    gram: Floats | None = None,
) -> PenalizedPath:
    """Minimise ||y - X b||^2 / 2n + sum_j penalty(|b_j|; lambda) for each lambda in turn.

    X and y are used exactly as given: nothing is centred or scaled, and there is no intercept.
    Each fit starts from the one before. For SCAD and MCP it is a local minimum.

    Parameters
    ----------
    X : array of shape (n_samples, n_features)
        The features. A column-major array saves a copy.
    y : array of shape (n_samples,)
        The response.
    penalty : {"lasso", "scad", "mcp"}, default="lasso"
        SCAD (Fan and Li 2001) and MCP (Zhang 2010) are scaled as in the R package ncvreg.
    lambdas : array, optional
        The penalty levels, which are solved in the order given. By default they fall, evenly in
        log, from the smallest level that selects nothing.
    concavity : float, optional
        SCAD's a, by default 3.7, or MCP's gamma, by default 3.
    n_lambdas : int, default=100
        The number of default levels.
    lambda_min_ratio : float, optional
        The last default level as a share of the first. By default it is 0.01, or 0.001 with at
        least as many samples as features.
    stop_above : int, optional
        End the path with the first fit that has more nonzero coefficients than this.
    max_iter : int, default=100000
        The iterations allowed for one level. Running out of them gives a ConvergenceWarning.
    gram : array of shape (n_features, n_features), optional
        X'X / n, if it is at hand. It saves time when there are more samples than features.

    Returns
    -------
    PenalizedPath
        The levels, and the coefficients at each.

    Examples
    --------
    With orthogonal columns of mean square 1, the Lasso moves each coefficient lambda toward zero.

    >>> import numpy as np
    >>> from prodselect import penalized_path
    >>> penalized_path(2 * np.eye(4), [2, 0, 6, 4], lambdas=[1.5]).coefs
    array([[0. , 0. , 1.5, 0.5]])
    """
    if penalty not in PATH_PENALTIES:
        raise ValueError(f"penalty must be one of {PATH_PENALTIES}, not {penalty!r}.")
    columns, y = _as_columns(X, y)
    p, n = columns.shape
    rms = np.sqrt(np.vecdot(columns, columns) / n)
    if not (np.isfinite(rms).all() and np.isfinite(y @ y)):
        raise ValueError("X and y must be finite: remove or fill in NaN and infinite values.")
    if gram is not None and np.shape(gram) != (p, p):
        raise ValueError(f"gram must have the shape {p, p}, not {np.shape(gram)}.")
    start, known = np.vecdot(columns, y) / n, _read_only(gram)
    if lambdas is None:
        if lambda_min_ratio is None:
            lambda_min_ratio = default_lambda_min_ratio(n, p)
        levels = lambda_grid(float(np.abs(start).max()), n_lambdas, lambda_min_ratio)
    else:
        levels = np.array(lambdas, dtype=np.float64, ndmin=1)
        if levels.ndim != 1 or not levels.size or not (np.isfinite(levels) & (levels >= 0)).all():
            raise ValueError("lambdas must be a sequence of finite numbers, none negative.")

    limits = (p if stop_above is None else int(stop_above), int(max_iter))
    coefs, rss = np.zeros((levels.size, p)), np.zeros(levels.size)
    converged = np.zeros(levels.size, dtype=bool)
    if penalty == "lasso":
        state = lasso.new_active_set(n, p), new_bounds(rms, start, y)
        done = lasso.fill_lasso_path(
            columns, y, known, start, levels, *limits, *state, coefs, rss, converged
        )
        if gram is not None:
            rss = np.sum((y - coefs[:done] @ columns) ** 2, axis=1)
    else:
        shape = _knee_and_end(penalty, concavity)
        done, capacity = concave.OUT_OF_ROOM, 2 * n + 16
        while done == concave.OUT_OF_ROOM:
            capacity = min(2 * capacity, p)
            work = concave.new_working_set(n, capacity), new_bounds(rms, start, y)
            done = concave.fill_concave_path(
                columns, y, known, levels, *shape, *limits, *work, coefs, rss, converged
            )
    if not converged[:done].all():
        _warn_unconverged(penalty, levels[:done][~converged[:done]], max_iter)
    return PenalizedPath(levels[:done], coefs[:done], rss[:done])


def lasso_coefs(data: Moments, lambdas: Floats) -> Floats:
    """The Lasso's coefficients at each level, from moments alone."""
    p, rms = data.with_y.size, np.sqrt(np.diag(data.gram))
    coefs, rss = np.zeros((lambdas.size, p)), np.zeros(lambdas.size)
    converged, y = np.zeros(lambdas.size, dtype=bool), np.sqrt([data.y_square])
    inputs = _read_only(None), y, _read_only(data.gram), data.with_y
    state = lasso.new_active_set(data.n, p), new_bounds(rms, data.with_y, y)
    lasso.fill_lasso_path(*inputs, lambdas, p, MAX_ITER, *state, coefs, rss, converged)
    if not converged.all():
        _warn_unconverged("lasso", lambdas[~converged], MAX_ITER)
    return coefs


def default_lambda_min_ratio(n: int, p: int) -> float:
    return 0.01 if n < p else 0.001


def _as_columns(X: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
    matrix, response = as_dense(X, "X"), as_dense(y, "y").copy()
    if matrix.ndim != 2 or matrix.size == 0 or response.shape != matrix.shape[:1]:
        raise ValueError(
            "X must be a matrix with one row for each value of the vector y, "
            f"but their shapes are {matrix.shape} and {response.shape}."
        )
    return _read_only(matrix.T), response


def _read_only(matrix: Floats | None) -> Floats:
    """numba compiles anew for writable arrays and for None, so the solvers see neither."""
    view = np.ascontiguousarray(np.empty((0, 0)) if matrix is None else matrix, np.float64).view()
    view.flags.writeable = False
    return view


def lambda_grid(largest: float, count: int, ratio: float) -> Floats:
    if count < 1:
        raise ValueError(f"n_lambdas must be at least 1, not {count}.")
    if not 0 < ratio < 1:
        raise ValueError(f"lambda_min_ratio must lie between 0 and 1, not {ratio}.")
    # With nothing to explain, every positive lambda gives the same empty fit.
    return (largest or 1.0) * ratio ** np.linspace(0, 1, count)


def _knee_and_end(penalty: str, concavity: float | None) -> tuple[float, float]:
    knee = 1.0 if penalty == "scad" else 0.0
    end = DEFAULT_CONCAVITY[penalty] if concavity is None else float(concavity)
    if not knee + 1 < end < np.inf:
        raise ValueError(f"concavity must be finite and above {knee + 1:g} for {penalty}.")
    return knee, end


def _warn_unconverged(penalty: str, levels: Floats, max_iter: int) -> None:
    from sklearn.exceptions import ConvergenceWarning  # a second to import, and seldom needed

    warnings.warn(
        f"The {penalty} fit did not converge within max_iter={max_iter} at {levels.size} "
        f"lambdas, the largest being {levels.max():.3g}. Raise max_iter or end the path earlier.",
        ConvergenceWarning,
        stacklevel=3,
    )
