import numpy as np
import pytest


@pytest.fixture
def factor_problem():
    """Three shared factors, unequal units, and a signal in the first four columns."""
    rng = np.random.default_rng(3)
    loadings = rng.normal(size=(3, 200))
    loadings[:, :4] /= 5  # PROD leaves y's shared part in the residual, so keep that part small
    X = rng.normal(size=(120, 3)) @ loadings + rng.normal(size=(120, 200))
    y = 5 + X[:, :4] @ [1.5, -1.5, 1.5, -1.5] + 0.3 * rng.normal(size=120)
    return X * rng.uniform(0.5, 20, 200) + rng.normal(size=200), y
