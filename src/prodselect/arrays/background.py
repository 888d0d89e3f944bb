"""RMA's background correction: exponential signal plus normal noise (Irizarry et al. 2003)."""

import numpy as np
from scipy.special import erfcx

from prodselect.core.errors import InputError

_NODES = 16384


def correct_background(pm: np.ndarray) -> np.ndarray:
    """The expected signal given each intensity. It is a strictly increasing function of them."""
    noise_mean = _mode(pm[pm < _mode(pm)])
    below, above = pm[pm < noise_mean] - noise_mean, pm[pm > noise_mean] - noise_mean
    signal_mean = _mode(above)
    if len(below) < 2 or signal_mean <= 0:
        raise _no_background()
    noise_sd = np.sqrt(2 * np.sum(below**2) / (len(below) - 1))
    shifted = pm - noise_mean - noise_sd**2 / signal_mean
    # The normal pdf over its cdf, written so that neither tail underflows.
    corrected = shifted + noise_sd * np.sqrt(2 / np.pi) / erfcx(-shifted / (noise_sd * np.sqrt(2)))
    if not np.all(corrected > 0):
        raise _no_background()
    return corrected


def _mode(values: np.ndarray) -> float:
    """The peak of an Epanechnikov density estimate, on the very grids that Bioconductor uses."""
    if len(values) < 2:
        raise _no_background()
    bandwidth = _bandwidth(values)
    low, high = values.min() - 7 * bandwidth, values.max() + 7 * bandwidth
    if not low < high < 1e100:
        raise _no_background()

    positions = (values - low) * ((_NODES - 1) / (high - low))
    left = np.minimum(positions.astype(np.intp), _NODES - 2)
    share = positions - left
    mass = np.bincount(left, 1 - share, _NODES) + np.bincount(left + 1, share, _NODES)

    # The kernel's step is a shade under the nodes' spacing, as in R's density().
    step = 2 * (high - low) / (2 * _NODES - 1) / (bandwidth * np.sqrt(5))
    half_width = int(1 / step)
    density = np.convolve(mass, 1 - (np.arange(-half_width, half_width + 1) * step) ** 2, "same")

    grid = np.linspace(low + 4 * bandwidth, high - 4 * bandwidth, _NODES)
    return float(grid[np.argmax(np.interp(grid, np.linspace(low, high, _NODES), density))])


def _bandwidth(values: np.ndarray) -> float:
    """Silverman's rule of thumb."""
    deviation = values.std(ddof=1)
    lower, upper = np.quantile(values, [0.25, 0.75])
    spread = min(deviation, (upper - lower) / 1.34) or deviation or abs(values.min()) or 1.0
    return float(0.9 * spread * len(values) ** -0.2)


def _no_background() -> InputError:
    return InputError(
        "The array's intensities are too uniform or too extreme to estimate a background from. "
        "Leave it out."
    )
