"""The paper's data models: y = X b + e, where only the first k coefficients are nonzero."""

import math
import zlib
from dataclasses import dataclass

import numpy as np

from prodselect.regression.arraytypes import Floats

FACTORS = 3
NOISE_SD = {1: 0.5, 2: 0.5, 3: 1.0, 4: 1.0, 5: 1.0}
NOISES = ("constant", "heteroscedastic")


@dataclass(frozen=True)
class Setting:
    """One distribution of (X, y), in the terms of the paper's tables."""

    model: int
    n: int
    p: int
    k: int
    rho: float | None = None  # Models 3 and 5 only
    coef: str = "1"  # a number, or "uniform" on [0, 1]
    noise: str = "constant"
    equal_variances: bool = True  # Model 2 only; False gives every u_j variance 1, as in Model 1

    def __post_init__(self) -> None:
        if self.model not in NOISE_SD:
            raise ValueError(f"model must be one of {tuple(NOISE_SD)}, not {self.model!r}.")
        if self.noise not in NOISES:
            raise ValueError(f"noise must be one of {NOISES}, not {self.noise!r}.")
        if not 0 < self.k < self.p:
            raise ValueError(f"k must be above 0 and below p = {self.p}, not {self.k}.")
        if (self.rho is not None) != (self.model in (3, 5)) or abs(self.rho or 0) >= 1:
            raise ValueError("Models 3 and 5, and no others, take a rho between -1 and 1.")

    @property
    def name(self) -> str:
        """Part of every seed: changing its form changes every result.

        Both forms of Model 2 have one name, and so the same random numbers.
        """
        rho = "" if self.rho is None else f" rho={self.rho:g}"
        sizes = f"n={self.n} p={self.p} k={self.k}"
        return f"model={self.model} {sizes}{rho} coef={self.coef} noise={self.noise}"


@dataclass(frozen=True)
class Replicate:
    X: Floats
    y: Floats
    beta: Floats
    seed: int  # for whatever the methods draw: Z, B and the folds


@dataclass(frozen=True)
class FactorModel:
    """x = A f + u, with f standard normal and u independent normal."""

    loadings: Floats  # A
    unique_variances: Floats  # of u

    def sample(self, n: int, generator: np.random.Generator) -> Floats:
        columns = generator.standard_normal((self.unique_variances.size, n))
        columns *= np.sqrt(self.unique_variances)[:, np.newaxis]
        columns += self.loadings @ generator.standard_normal((FACTORS, n))
        return columns.T


def draw_replicate(setting: Setting, seed: int, number: int) -> Replicate:
    """Draw everything anew, loadings too, from a stream that depends on the arguments alone."""
    key = (zlib.crc32(setting.name.encode()), number)
    generator = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))
    n, p, k = setting.n, setting.p, setting.k
    if setting.rho is None:
        model = draw_factor_model(setting.model, p, generator, setting.equal_variances)
        X = model.sample(n, generator)
    else:
        X = _autoregressive(n, p, setting.rho, generator)
    beta = np.zeros(p)
    beta[:k] = generator.uniform(size=k) if setting.coef == "uniform" else float(setting.coef)
    sd = NOISE_SD[setting.model] if setting.noise == "constant" else np.linalg.norm(X, axis=1) / p
    y = X[:, :k] @ beta[:k] + sd * generator.standard_normal(n)
    return Replicate(X, y, beta, int(generator.integers(2**63)))


def draw_factor_model(
    model: int, p: int, generator: np.random.Generator, equal_variances: bool = True
) -> FactorModel:
    """The covariance of Model 1, 2 or 4."""
    if model == 4:  # the correlation matrix of BB' + I
        B = generator.uniform(-0.5, 0.5, (p, FACTORS))
        variances = 1 + np.vecdot(B, B)
        return FactorModel(B / np.sqrt(variances)[:, np.newaxis], 1 / variances)
    A = generator.standard_normal((p, FACTORS))
    A = A[np.argsort(np.vecdot(A, A))]  # the true predictors get the shortest rows
    if model == 1:
        return FactorModel(A, np.ones(p))
    A[:5, 0] = 0
    shared = np.vecdot(A, A)
    return FactorModel(A, 1.5 * shared.max() - shared if equal_variances else np.ones(p))


def _autoregressive(n: int, p: int, rho: float, generator: np.random.Generator) -> Floats:
    """Covariance rho^|i - j|, by its recursion and not by a p x p Cholesky factor."""
    columns = generator.standard_normal((p, n))
    columns[1:] *= math.sqrt(1 - rho**2)
    for j in range(1, p):
        columns[j] += rho * columns[j - 1]
    return columns.T
