"""Putting a dataset's deposited values on the log2 scale."""

import numpy as np

from prodselect.notes import Notes


def is_linear(values: np.ndarray, scale: str, subject: str, notes: Notes) -> bool:
    """Decide by the rule of NCBI's GEO2R, unless `scale` says, and record the decision."""
    if scale != "auto":
        linear, reason = scale == "linear", f"its scale is set to {scale}"
    else:
        # A regular subset of the columns gives the same quantiles without a second full copy.
        present = values[:, :: values.shape[1] // 250 + 1]
        present = present[~np.isnan(present)]
        low, quartile, top, high = np.quantile(present, [0, 0.25, 0.99, 1])
        linear = bool(top > 100 or (high - low > 50 and quartile > 0))
        reason = f"they run from {low:.4g} to {high:.6g}, with a 99th percentile of {top:.5g}"
    choice = "took log2 of the values, with a floor of 1" if linear else "took the values as log2"
    notes.decide(subject, choice, reason, "scale")
    return linear


def log2_with_floor(values: np.ndarray) -> np.ndarray:
    return np.log2(np.maximum(values, 1))
