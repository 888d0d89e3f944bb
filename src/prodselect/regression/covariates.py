"""Turning numeric and categorical covariates into columns of numbers."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices


def encode_columns(columns: Iterable[np.ndarray], n: int) -> Floats:
    """Keep each column of floats, and give each level of any other column an indicator.

    NaN among floats becomes a level of its own.
    """
    blocks = [np.empty((n, 0))]
    for column in columns:
        if column.dtype.kind != "f":
            blocks.append(column[:, np.newaxis] == np.unique(column))
        elif (missing := np.isnan(column)).any():
            blocks.append(np.column_stack([np.where(missing, 0, column), missing]))
        else:
            blocks.append(column[:, np.newaxis])
    return np.hstack(blocks)


def encode_covariates(covariates: Any, n: int) -> Floats:
    """Encode a caller's table, array or list. Its text and categorical columns are labels."""
    if covariates is None:
        return np.empty((n, 0))
    import pandas as pd

    table = pd.DataFrame(covariates).infer_objects()
    if table.shape[1] and len(table) != n:
        raise ValueError(f"covariates must have a row for each of {n} samples, not {len(table)}.")
    numbers, labels = [], []
    for _, column in table.items():
        if column.dtype.kind in "OSU":
            labels.append(pd.Categorical(column).codes)
        else:
            numbers.append(column.to_numpy(dtype=np.float64, na_value=np.nan))
    if table.isna().any(axis=None) or not np.isfinite(numbers).all():
        raise ValueError("covariates has missing values: fill them in, or drop those samples.")
    return encode_columns([*numbers, *labels], n)


def encode_labels(labels: Any, n: int, name: str) -> Indices | None:
    """Number a caller's labels, of which there must be one for each sample."""
    if labels is None:
        return None
    import pandas as pd

    if np.shape(labels) != (n,):
        raise ValueError(f"{name} must have one label for each of {n} samples.")
    codes = pd.factorize(pd.Series(labels))[0]
    if codes.min() < 0:
        raise ValueError(f"{name} has missing values: fill them in, or drop those samples.")
    return codes
