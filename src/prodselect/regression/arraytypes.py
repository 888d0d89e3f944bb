"""Short names for array annotations."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]


def as_dense(values: ArrayLike, name: str) -> Floats:
    if hasattr(values, "toarray"):
        raise ValueError(f"{name} is sparse, and centring would fill it in. Pass {name}.toarray().")
    return np.asarray(values, dtype=np.float64)
