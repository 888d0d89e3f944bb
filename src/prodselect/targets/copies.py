"""Rows whose values are the target's own, as when one probe is listed under two genes."""

from collections.abc import Collection

import numpy as np

from prodselect.cohort.cohort import Cohort
from prodselect.regression.arraytypes import Floats
from prodselect.regression.mixed.scores import normal_scores

SKETCH_SIZE, FEWEST_SAMPLES = 16, 10


def copies_of(y: Floats, cohort: Cohort, itself: Collection[str]) -> list[str]:
    """The other genes that correlate with `y` almost perfectly, wherever it has a value."""
    least, known = cohort.design.copy_correlation, ~np.isnan(y)
    if not least or known.sum() < FEWEST_SAMPLES or not np.ptp(y[known]):
        return []
    matrix, strata = cohort.matrix, cohort.design.strata
    if known.all():
        directions, sketch = cohort.shared("sketch", lambda: _sketch(matrix.values, known))
    else:
        directions, sketch = _sketch(matrix.values, known)
    ours = np.where(known, y - y[known].mean(), 0)
    ours = (ours @ directions / np.linalg.norm(ours)).astype(sketch.dtype)
    # A sketch doubles a distance less than once in a million times, so no copy is missed.
    distances = sketch[-1] + ours @ ours - 2 * np.abs(ours @ sketch[:-1])
    # A gap was filled with the row's mean, and so moves a copy away by about its share.
    tolerance = 1 - least + cohort.shared("gaps", lambda: _shares_of_gaps(cohort))
    near = np.flatnonzero(distances <= 4 * 2 * tolerance + 1e-4)  # the sketch's rounding
    if not (rows := near[[matrix.genes[row] not in itself for row in near]]).size:
        return []

    def is_copy(row: int) -> bool:
        used = known & ~np.isin(matrix.samples, cohort.index.genes[matrix.genes[row]].gaps)
        both = np.column_stack([y[used], matrix.values[row, used]])
        if len(both) < FEWEST_SAMPLES or _correlations(both)[0] < least - 1e-9:
            return False
        # One outlier, or the means of several datasets, can make any two genes correlate.
        ranked = normal_scores(both, None if strata is None else strata[used])
        return bool(_correlations(ranked)[0] >= min(least, 0.98))

    correlations = _correlations(np.column_stack([y[known], matrix.values[rows][:, known].T]))
    rows = rows[correlations >= 1 - 4 * tolerance[rows] - 1e-9]
    return [matrix.genes[row] for row in rows if is_copy(row)]


def _shares_of_gaps(cohort: Cohort) -> Floats:
    """With two to spare, since values that lie far out are the likeliest to be missing."""
    gaps = np.array([len(cohort.index.genes[gene].gaps) for gene in cohort.matrix.genes])
    return (gaps + 2 * (gaps > 0)) / cohort.summary.n_samples


def _sketch(values: Floats, known: np.ndarray) -> tuple[Floats, Floats]:
    """Random directions; and each standardized row along them, with its squared length last."""
    directions = np.random.default_rng(0).normal(size=(known.size, SKETCH_SIZE)) * known[:, None]
    directions = (
        directions - known[:, None] * directions.sum(axis=0) / known.sum()
    ) / SKETCH_SIZE**0.5
    weights = known.astype(float)
    squares = (
        np.einsum("ij,ij,j->i", values, values, weights) - (values @ weights) ** 2 / known.sum()
    )
    along = values @ directions / np.sqrt(np.maximum(squares, 1e-12))[:, None]
    return directions, np.ascontiguousarray(np.vstack([along.T, (along**2).sum(axis=1)]), "float32")


def _correlations(columns: Floats) -> Floats:
    """How closely each later column correlates with the first, in either direction."""
    centred = columns - columns.mean(axis=0)
    centred /= np.maximum(np.linalg.norm(centred, axis=0), 1e-12)
    return np.abs(centred[:, 0] @ centred[:, 1:])
