"""Turning numeric and categorical covariates into columns of numbers."""

from typing import Any

import numpy as np
import pandas as pd

from prodselect.regression.arraytypes import Floats


def encode_covariates(covariates: Any, n: int) -> Floats:
    """Numeric columns as they are, and an indicator for each level of any other column."""
    if covariates is None:
        return np.empty((n, 0))
    table = pd.DataFrame(covariates).infer_objects()
    if table.shape[1] == 0:
        return np.empty((n, 0))
    if len(table) != n:
        raise ValueError(f"covariates must have a row for each of {n} samples, not {len(table)}.")
    encoded = pd.get_dummies(table).to_numpy(dtype=np.float64, na_value=np.nan)
    if table.isna().any(axis=None) or not np.isfinite(encoded).all():
        raise ValueError("covariates has missing values: fill them in, or drop those samples.")
    return encoded
