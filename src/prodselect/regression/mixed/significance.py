"""From test statistics to z-scores and q-values."""

from functools import lru_cache

import numpy as np
from scipy import special

from prodselect.regression.arraytypes import Floats

SMALLEST_TAIL = 1e-300  # a little above where floating point runs out
STEP, KNOTS = 1 / 512, 4096  # of the table of z against t


def t_to_z(t: Floats, df: float) -> Floats:
    """The normal deviates with the same tail areas as Student's t on `df` degrees of freedom.

    They are finite, and keep their order, even where the area is too small for floating point.
    """
    if np.size(t) < KNOTS:
        return _exact_z(t, df)
    # A scan of all genes would otherwise spend most of its time here. The error is below 1e-12.
    x = np.abs(t) * (1 / STEP)
    far = ~(x < KNOTS)
    x[far] = 0
    knot = x.astype(np.int64)
    x -= knot
    highest, *lower = _cubics(df)[::-1]
    z = highest.take(knot, mode="wrap")  # which is quicker than checking the bounds
    for coefficients in lower:
        z *= x
        z += coefficients.take(knot, mode="wrap")
    if far.any():
        z[far] = _exact_z(t[far], df)
    return np.copysign(z, t, out=z)


def z_of_correlations(r: Floats, df: float) -> Floats:
    return t_to_z(r * np.sqrt(df / np.maximum(1 - r**2, 1e-12)), df)


@lru_cache(256)
def _cubics(df: float) -> Floats:
    """Between each knot and the next, the cubic with the values and slopes of z at both."""
    t = np.linspace(0, STEP * KNOTS, KNOTS + 1, dtype=np.float64)
    z = _exact_z(t, df)
    slopes = STEP * np.exp(_log_density(t, df) + z**2 / 2) * np.sqrt(2 * np.pi)
    rise, first, second = np.diff(z), slopes[:-1], slopes[1:]
    return np.array([z[:-1], first, 3 * rise - 2 * first - second, first + second - 2 * rise])


def _exact_z(t: Floats, df: float) -> Floats:
    size = np.minimum(np.abs(t, dtype=np.float64), 1e150)  # its square must not overflow
    tail = special.stdtr(df, -size)
    log_tail = np.array(np.log(np.maximum(tail, SMALLEST_TAIL)))
    is_far = tail < SMALLEST_TAIL
    log_tail[is_far] = _log_far_tail(size[is_far], df)
    return np.copysign(special.ndtri_exp(log_tail), t) * (size != 0)


def _log_far_tail(t: Floats, df: float) -> Floats:
    """The first term of the tail's expansion. Its relative error is below 1 / t^2."""
    return _log_density(t, df) + np.log(1 / t + t / df)


def _log_density(t: Floats, df: float) -> Floats:
    return -(df + 1) / 2 * np.log1p(t**2 / df) - np.log(df) / 2 - special.betaln(df / 2, 1 / 2)


def q_values(p_values: Floats, tests: int | np.integer | None = None) -> Floats:
    """The least false discovery rate at which Benjamini and Hochberg would reject each test.

    If there were more `tests`, those left out must have larger p-values.
    """
    p_values = np.asarray(p_values, dtype=np.float64)
    ascending, adjusted = np.argsort(p_values), np.empty(p_values.size)
    adjusted[ascending] = sorted_q_values(p_values[ascending], tests)
    return adjusted


def sorted_q_values(ascending: Floats, tests: int | np.integer | None = None) -> Floats:
    """The same for p-values that are in order."""
    factors = (ascending.size if tests is None else tests) / np.arange(1.0, ascending.size + 1)
    return np.minimum.accumulate((ascending * factors)[::-1])[::-1]
