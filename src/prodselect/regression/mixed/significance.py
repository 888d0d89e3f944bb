"""From test statistics to z-scores and q-values."""

import numpy as np
from scipy import special

from prodselect.regression.arraytypes import Floats

SMALLEST_TAIL = 1e-300  # a little above where floating point runs out


def t_to_z(t: Floats, df: float) -> Floats:
    """The normal deviates with the same tail areas as Student's t on `df` degrees of freedom.

    They are finite, and keep their order, even where the area is too small for floating point.
    """
    size = np.minimum(np.abs(t, dtype=np.float64), 1e150)  # its square must not overflow
    tail = special.stdtr(df, -size)
    log_tail = np.array(np.log(np.maximum(tail, SMALLEST_TAIL)))
    is_far = tail < SMALLEST_TAIL
    log_tail[is_far] = _log_far_tail(size[is_far], df)
    return np.copysign(special.ndtri_exp(log_tail), t)


def _log_far_tail(t: Floats, df: float) -> Floats:
    """The first term of the tail's expansion. Its relative error is below 1 / t^2."""
    log_density = (
        -(df + 1) / 2 * np.log1p(t**2 / df) - np.log(df) / 2 - special.betaln(df / 2, 1 / 2)
    )
    return log_density + np.log(1 / t + t / df)


def q_values(p_values: Floats) -> Floats:
    """The least false discovery rate at which Benjamini and Hochberg would reject each test."""
    p_values = np.asarray(p_values, dtype=np.float64)
    descending = np.argsort(-p_values)
    ranks = np.arange(p_values.size, 0, -1)
    adjusted = np.empty(p_values.size)
    adjusted[descending] = np.minimum.accumulate(p_values[descending] * (p_values.size / ranks))
    return adjusted
