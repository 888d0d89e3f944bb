"""Time one Python solver on one problem: solve.py SOLVER PENALTY TOLERANCE FOLDER.

Runs in the peer's own environment, so it imports nothing but numpy and that solver. FOLDER holds
X (column-major), y and lambdas as raw doubles, and receives coefs and seconds the same way.
"""

import sys
import time
import warnings
from pathlib import Path

import numpy as np


def coordinate_descent(X, y, lambdas, _penalty, tolerance):
    from sklearn.linear_model import lasso_path

    settings = {"tol": tolerance, "max_iter": 10**6} if tolerance else {}
    return lasso_path(X, y, alphas=lambdas, **settings)[1].T


def lars(X, y, lambdas, _penalty, tolerance):
    from sklearn.linear_model import lars_path

    settings = {"max_iter": 10**5} if tolerance else {}
    knots, _, coefs = lars_path(X, y, method="lasso", alpha_min=lambdas[-1], **settings)
    coefs[np.abs(coefs) < 1e-14] = 0  # dropped columns keep a rounding residue
    path = np.zeros((lambdas.size, X.shape[1]))
    for column in np.flatnonzero(coefs.any(axis=1)):
        path[:, column] = np.interp(lambdas, knots[::-1], coefs[column, ::-1])
    return path


def celer(X, y, lambdas, _penalty, tolerance):
    from celer import celer_path

    settings = {"tol": tolerance, "max_iter": 1000} if tolerance else {}
    return celer_path(X, y, "lasso", alphas=lambdas, **settings)[1].T


def skglm(X, y, lambdas, penalty, tolerance):
    from skglm.datafits import Quadratic
    from skglm.penalties import L1, SCAD, MCPenalty
    from skglm.solvers import AndersonCD

    shape = {"lasso": L1(1.0), "scad": SCAD(1.0, 3.7), "mcp": MCPenalty(1.0, 3.0)}[penalty]
    settings = {"tol": tolerance, "max_iter": 1000} if tolerance else {}
    solver = AndersonCD(fit_intercept=False, **settings)
    return solver.path(X, y, Quadratic(), shape, alphas=lambdas)[1].T


def adelie(X, y, lambdas, _penalty, tolerance):
    from adelie import glm, grpnet

    settings = {"tol": tolerance, "max_iters": 10**8} if tolerance else {}
    state = grpnet(
        X,
        glm.gaussian(y),
        lmda_path=lambdas,
        intercept=False,
        early_exit=False,
        progress_bar=False,
        **settings,
    )
    return state.betas.toarray()


def main():
    name, penalty, tolerance, folder = sys.argv[1:]
    y, lambdas = (np.fromfile(Path(folder, file)) for file in ("y", "lambdas"))
    X = np.fromfile(Path(folder, "X")).reshape(-1, y.size).T
    solver = globals()[name]
    warnings.simplefilter("ignore")  # the optimality gap says how well each one converged
    solver(X, y, lambdas[:5], penalty, float(tolerance))
    seconds = []
    while len(seconds) < 15 and sum(seconds) < 1:
        start = time.perf_counter()
        coefs = solver(X, y, lambdas, penalty, float(tolerance))
        seconds.append(time.perf_counter() - start)
    np.ascontiguousarray(coefs).tofile(Path(folder, "coefs"))
    np.array(seconds).tofile(Path(folder, "seconds"))


if __name__ == "__main__":
    main()
