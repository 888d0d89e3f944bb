"""One sparse regression over several sets of samples, each whitened in its own way."""

from collections.abc import Iterable

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.large_arrays import zero_matrix
from prodselect.regression.mixed.rotation import Rotation


def stack(
    blocks: Iterable[tuple[Floats, Indices]], shape: tuple[int, int], m: int, p: int
) -> Rotation:
    """Each block has whitened columns, and the place of each in the stack. The rest are zero.

    The noise is then white, so h is 0. The sampler's prior counts `p` columns, stored or not.
    """
    coordinates, start = zero_matrix(shape[1], shape[0]).T, 0
    for whitened, places in blocks:
        coordinates[start : start + len(whitened), places] = whitened
        start += len(whitened)
    nothing = np.empty((0, 0))
    return Rotation(coordinates, np.zeros(shape[0]), nothing, nothing, m, p, h_grid=np.zeros(1))
