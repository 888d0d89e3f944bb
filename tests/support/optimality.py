"""The objective and its optimality conditions, written from their definitions."""

import numpy as np


def penalty_value(size, lam, penalty):
    if penalty == "lasso":
        return lam * size
    if penalty == "mcp":
        return np.where(size <= 3 * lam, lam * size - size**2 / 6, 1.5 * lam**2)
    bending = (7.4 * lam * size - size**2 - lam**2) / 5.4
    return np.where(size <= lam, lam * size, np.where(size <= 3.7 * lam, bending, 2.35 * lam**2))


def penalty_slope(size, lam, penalty):
    if penalty == "lasso":
        return lam + 0 * size
    if penalty == "mcp":
        return np.maximum(lam - size / 3, 0)
    return np.clip((3.7 * lam - size) / 2.7, 0, lam)


def objectives(X, y, lambdas, coefs, penalty):
    loss = np.mean((y - coefs @ X.T) ** 2, axis=1) / 2
    return loss + penalty_value(np.abs(coefs), lambdas[:, None], penalty).sum(axis=1)


def worst_gap(X, y, lambdas, coefs, penalty):
    """The largest violation of the optimality conditions, as a share of lambda."""
    lam = lambdas[:, None]
    correlations = (y - coefs @ X.T) @ X / y.size
    expected = np.sign(coefs) * penalty_slope(np.abs(coefs), lam, penalty)
    gaps = np.where(coefs != 0, np.abs(correlations - expected), np.abs(correlations) - lam)
    return (gaps / lam).max()
