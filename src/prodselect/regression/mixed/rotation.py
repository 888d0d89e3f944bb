"""The one decomposition, after which V is diagonal for every h and any column can be the target.

K is built from all columns, the target among them, so nothing here depends on which one that is.
The target is then taken out of V exactly. With w = h / p, and Q = y' V^-1 y while V includes y,
the Sherman-Morrison formula gives, for V without y,

    y' V^-1 y = Q / (1 - w Q),    and a log determinant that changes by log(1 - w Q).
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import linalg, special

from prodselect.regression.arraytypes import Floats, Indices, Mask
from prodselect.regression.large_arrays import LARGE, memory_mapped_copy, release_pages
from prodselect.regression.mixed.blocks import column_blocks
from prodselect.regression.mixed.groups import GroupedNoise
from prodselect.regression.mixed.preparation import remove_basis
from prodselect.regression.scaling import REMOVED
from prodselect.regression.subspaces import NEGLIGIBLE_EIGENVALUE

# Even in log odds: what matters near 1 is the size of 1 - h, and near 0 the size of h.
H_GRID = np.append(0.0, special.expit(np.arange(-6, 9.1, 0.5)))
WIDESPREAD = 50  # columns' worth of variance; a smaller pattern may be the very signal sought
COLUMNS_PER_DIMENSION = 2  # the fewest with which leading patterns are removed
MOST_FOLLOWED, FOLLOWS_ABOVE = 20, 2.5  # the patterns looked at for a trait, and its z along one
MOST_SKEW = 0.1
FEWEST_DIMENSIONS = 8  # with fewer, two columns have the same ranks by chance too often


@dataclass(frozen=True)
class Rotation:
    """Columns in the coordinates of K's eigenvectors, once the fixed effects are removed.

    With fewer columns than samples, K is zero in some of the m dimensions that the fixed effects
    leave. Every column is zero there too, so those coordinates are counted but not stored.

    Arrays that depend on h have a row for each value of `h_grid`. An `h_index` is such a row.
    """

    coordinates: Floats  # an axis a row, column-major
    eigenvalues: Floats
    axes: Floats  # the eigenvectors, a sample a row
    fixed: Floats  # an orthonormal basis of what was removed
    m: int
    p: int  # how many columns K averages, which is those that vary less one for the target
    noise: GroupedNoise | None = None  # if given, all the above were decorrelated by it first
    noise_log_determinant: float = 0.0  # of R, within the m dimensions
    skews: Floats | None = None  # of each column's normal scores
    # The columns' coordinates along the leading patterns that were removed, a pattern a row.
    leading: Floats = field(default_factory=lambda: np.empty((0, 0)))
    h_grid: Floats = field(default_factory=H_GRID.copy)

    @cached_property
    def precisions(self) -> Floats:
        """The diagonal of V^-1."""
        return 1 / (np.outer(self.h_grid, self.eigenvalues) + (1 - self.h_grid)[:, None])

    @cached_property
    def log_determinants(self) -> Floats:
        """log det V."""
        unstored = (self.m - self.eigenvalues.size) * np.log1p(-self.h_grid)
        return unstored - np.log(self.precisions).sum(axis=1) + self.noise_log_determinant

    @cached_property
    def squares(self) -> Floats:
        """x' V^-1 x for every column x."""
        blocks = [self.precisions @ block**2 for block in column_blocks(self.coordinates)]
        return memory_mapped_copy(np.hstack(blocks))

    @cached_property
    def single(self) -> np.ndarray | None:
        """The coordinates in single precision and row-major, unless memory is the greater care."""
        is_small = self.coordinates.nbytes <= LARGE / 2
        return np.ascontiguousarray(self.coordinates, np.float32) if is_small else None

    @cached_property
    def column_weights(self) -> Floats:
        """The weight w = h / p with which each column x adds x x' to V."""
        return self.h_grid / max(self.p, 1)

    @cached_property
    def varies(self) -> Mask:
        """Whether anything is left of each column."""
        return self.squares[0] > REMOVED**2 * self.m

    def can_model(self, target: int) -> bool:
        """Whether there are enough data to say anything about that column."""
        is_enough = self.m >= FEWEST_DIMENSIONS and self.varies[target]
        return bool(is_enough and self.testable(target).any())

    def testable(self, target: int) -> Mask:
        """The other columns that can be tested against that one."""
        testable = self.varies.copy()
        if self.skews is not None:
            testable &= np.abs(self.skews) <= self.most_skew(target)
        testable[target] = False
        return testable

    def most_skew(self, target: int) -> float:
        """That a column may have, to be tested against that one.

        Two columns that are both zero in most samples correlate strongly whenever their few other
        values coincide. Their correlation is then skewed, where the tests assume that it is not.
        """
        skew = 0 if self.skews is None else abs(self.skews[target])
        return MOST_SKEW * self.m**0.5 / skew if skew else np.inf

    def products(self, columns: int | Indices, h_index: int | Indices) -> Floats:
        """x' V^-1 times every column, with a row for each x among `columns`, and its own h."""
        return (self.coordinates[:, columns].T * self.precisions[h_index]) @ self.coordinates

    def correlations(self, target: int) -> Floats:
        """The plain ones of every column with that one, with the leading patterns left in."""
        products = self.coordinates[:, target] @ self.coordinates
        return (products + self.leading[:, target] @ self.leading) / len(self.axes)

    def squares_without(self, target: int, h_index: int) -> Floats:
        """x' V^-1 x for every column x, with the target taken out of V."""
        weight, squares = self.column_weights[h_index], self.squares[h_index]
        return squares + weight * self.products(target, h_index) ** 2 / (
            1 - weight * squares[target]
        )

    def log_likelihoods(self, target: int) -> Floats:
        """The restricted log likelihood of each h, up to a constant, with b = 0."""
        square = self.squares[:, target]
        kept = 1 - self.column_weights * square
        return -(self.log_determinants + np.log(kept) + self.m * np.log(square / kept)) / 2

    def likeliest_h_index(self, target: int) -> int:
        return int(np.argmax(self.log_likelihoods(target)))

    def whiten(self, values: Floats, target: int, h_index: int) -> Floats:
        """Transform new columns, a sample a row, so that least squares on them is generalized.

        The fixed effects are removed, and V is without the target.
        """
        values = self.noise.decorrelate(values) if self.noise else values.copy()
        remove_basis(values, self.fixed)
        on_axes = self.axes.T @ values
        off_axes = (values - self.axes @ on_axes) / np.sqrt(1 - self.h_grid[h_index])
        return self.axes @ self.whiten_coordinates(on_axes, target, h_index) + off_axes

    def whiten_coordinates(self, coordinates: Floats, target: int, h_index: int) -> Floats:
        """The same for columns that are given, and returned, in the rotation's coordinates."""
        scale, direction, stretch = self.whitening(target, h_index)
        on_axes = coordinates * scale[:, None]
        on_axes += np.outer((stretch - 1) * direction, direction @ on_axes)
        return on_axes

    def whitening(self, target: int, h_index: int) -> tuple[Floats, Floats, float]:
        """The factor for each axis, and then a unit vector and the factor along it."""
        scale, square = np.sqrt(self.precisions[h_index]), self.squares[h_index, target]
        # Taking the target out of V stretches its own direction, and no other.
        direction = scale * self.coordinates[:, target] / np.sqrt(square)
        return scale, direction, (1 - self.column_weights[h_index] * square) ** -0.5


def rotate(
    columns: Floats, fixed: Floats, most_leading: int = 0, is_trait: bool = False
) -> Rotation:
    """Decompose column-major columns that are orthogonal to `fixed`, overwriting them.

    Up to `most_leading` of K's first eigenvectors join the fixed effects, if they are widespread.
    None does unless the columns far outnumber the samples. An eigenvector is a weighted sum of all
    columns, so removing it makes the target an exact combination of the others, which would pass
    for a perfect fit if there were samples to spare.

    A last column that `is_trait` can follow one weaker pattern, such as a batch, far more closely
    than any h allows for. So the widespread patterns that it plainly follows are removed too.
    """
    n, m = columns.shape[0], columns.shape[0] - fixed.shape[1]
    varying = int(np.count_nonzero(columns.any(axis=0)))
    eigenvalues, axes = _principal_axes(columns)
    if varying > m:
        m = eigenvalues.size  # less than before only if samples repeat, and repeats add nothing
    widespread = int(np.count_nonzero(eigenvalues >= WIDESPREAD * n))
    leading = min(most_leading, widespread) if varying >= COLUMNS_PER_DIMENSION * m else 0
    if is_trait and leading:
        along = axes.T @ columns[:, -1]
        noise = np.sqrt(np.mean(along[leading:] ** 2))
        further = np.arange(leading, min(widespread, MOST_FOLLOWED, m // 4))
        followed = further[np.abs(along[further]) > FOLLOWS_ABOVE * noise]
        order = np.r_[:leading, followed, np.setdiff1d(np.arange(leading, along.size), followed)]
        eigenvalues, axes, leading = eigenvalues[order], axes[:, order], leading + followed.size
    removed = axes[:, :leading].T @ columns
    fixed, axes = np.hstack([fixed, axes[:, :leading]]), axes[:, leading:]
    rank = axes.shape[1]
    # Each block's coordinates go no further into the buffer than the block itself did.
    coordinates = columns.ravel(order="F")[: columns.size // n * rank]
    coordinates = coordinates.reshape((rank, columns.shape[1]), order="F")
    for block, rotated in zip(column_blocks(columns), column_blocks(coordinates), strict=True):
        rotated[:] = (block.T @ axes).T
    p = max(varying - 1, 0)
    eigenvalues = eigenvalues[leading:] / max(p, 1)
    return Rotation(coordinates, eigenvalues, axes, fixed, m - leading, p, leading=removed)


def _principal_axes(columns: Floats) -> tuple[Floats, Floats]:
    """The nonzero eigenvalues of columns @ columns.T, largest first, and their vectors."""
    is_wide = columns.shape[0] <= columns.shape[1]
    gram = columns @ columns.T if is_wide else columns.T @ columns
    release_pages(columns)
    eigenvalues, vectors = nonzero_eigenpairs(gram)
    if not is_wide:
        vectors /= np.sqrt(eigenvalues)
    return eigenvalues, vectors if is_wide else columns @ vectors


def nonzero_eigenpairs(gram: Floats) -> tuple[Floats, Floats]:
    """Largest first. The row-major `gram` is overwritten."""
    gram *= -1  # so that the largest come first without a reversed copy of the vectors
    driver = "evr" if gram.nbytes > LARGE / 2 else "evd"  # the quicker evd holds one more matrix
    negated, vectors = linalg.eigh(gram.T, overwrite_a=True, check_finite=False, driver=driver)
    rank = np.count_nonzero(negated < NEGLIGIBLE_EIGENVALUE * min(negated[0], 0))
    return -negated[:rank], vectors[:, :rank]
