"""The whole mixed model for one target: scan, probabilities, credible sets and coefficients."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.mixed.credible_sets import CredibleSet, find_credible_sets
from prodselect.regression.mixed.model import rotate_with_target
from prodselect.regression.mixed.preparation import join_target
from prodselect.regression.mixed.rotation import Rotation
from prodselect.regression.mixed.sampler import LARGEST_GAP, sample_posterior
from prodselect.regression.mixed.scan import Scan, scan_target
from prodselect.regression.scaling import standardize_columns
from prodselect.regression.submatrix import Submatrix

SELECTED_ABOVE = 0.5


@dataclass(frozen=True)
class MixedFit:
    """What the mixed model says of each feature. The arrays have an entry a column."""

    scan: Scan  # does the feature go with the target?
    probabilities: Floats  # is it needed, given the others?
    credible_sets: list[CredibleSet]
    coef: Floats  # in the units of X and y; zero unless the probability is above 0.5
    chain_gap: float  # the largest difference in a probability between two independent chains

    @property
    def chains_agree(self) -> bool:
        """If they do not, even after sampling for longer, the probabilities are rough."""
        return self.chain_gap <= LARGEST_GAP

    def without(self, target: int) -> "MixedFit":
        """Without the target's own column."""
        sets = [
            replace(found, columns=tuple(at - (at > target) for at in found.columns))
            for found in self.credible_sets
        ]
        probabilities, coef = (
            np.delete(array, target) for array in (self.probabilities, self.coef)
        )
        return MixedFit(self.scan.without(target), probabilities, sets, coef, self.chain_gap)


def fit_mixed_model(
    X: Floats | Submatrix,
    y: Floats,
    covariates: Floats | None = None,
    *,
    ranks: bool = True,
    strata: Indices | None = None,
    groups: Indices | None = None,
    seed: int = 0,
) -> MixedFit:
    """Find the columns of X that go with y, and those that are needed to explain it.

    The arguments are those of `scan_features`, and a `seed` for the sampler. If there are too few
    samples, or the covariates explain all of y, every probability is zero.
    """
    rotation = rotate_with_target(X, y, covariates, ranks, strata, groups)
    columns, target = Submatrix.of(X), X.shape[1]
    return fit_target(rotation, target, seed, columns.take, y).without(target)


def fit_target(
    rotation: Rotation, target: int, seed: int, take: Callable[[Indices], Floats], y: Floats
) -> MixedFit:
    """The fit for one column of a rotation. `take` gives the values of any others."""
    posterior = sample_posterior(rotation, target, seed)
    probabilities, coef = posterior.probabilities, np.zeros(posterior.probabilities.size)
    if (selected := np.flatnonzero(probabilities > SELECTED_ABOVE)).size:
        coef[selected] = regress(take(selected), y, rotation, target, posterior.h_index)
    return MixedFit(
        scan=scan_target(rotation, target),
        probabilities=probabilities,
        credible_sets=find_credible_sets(probabilities, posterior.supports, rotation.coordinates),
        coef=coef,
        chain_gap=posterior.chain_gap,
    )


def regress(X: Floats, y: Floats, rotation: Rotation, target: int, h_index: int) -> Floats:
    """Generalized least squares on the values themselves, even if the rotation is of ranks."""
    columns, spreads = standardize_columns(join_target(X, y))
    whitened = rotation.whiten(columns, target, h_index)
    slopes = np.linalg.lstsq(whitened[:, :-1], whitened[:, -1], rcond=1e-8)[0]
    return slopes * spreads[-1] / spreads[:-1]
