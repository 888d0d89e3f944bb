"""What a method is given, and what it returns."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.submatrix import Submatrix

if TYPE_CHECKING:
    from prodselect.regression.path import PenalizedPath

Shared = TypeVar("Shared")


@dataclass(frozen=True)
class Problem:
    """Which of `candidates` go with `y`? Everything in it has the same samples, in one order."""

    y: Floats
    candidates: Submatrix  # samples by genes, without the target
    correlations: Floats  # of each candidate with y
    covariates: Floats  # samples by columns of numbers; there may be no column
    groups: Indices | None = None  # samples with the same number are not independent
    strata: Indices | None = None  # samples with the same number are of one dataset
    prepared: Mapping[str, Floats] = field(default_factory=dict)  # by `Preparation.name`
    is_whole_cohort: bool = True  # if not, only the selected genes will be looked at
    # The place of y among all genes, and `shared` for all the targets with these samples and genes.
    among_targets: tuple[int, Callable[[Hashable, Callable[[], Any]], Any]] | None = None
    _memory: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    @property
    def n_independent(self) -> int:
        return self.y.size if self.groups is None else np.unique(self.groups).size

    def shared(self, key: Hashable, compute: Callable[[], Shared]) -> Shared:
        """Compute something once for all the methods that ask for it under `key`."""
        if key not in self._memory:
            self._memory[key] = compute()
        return self._memory[key]


@dataclass(frozen=True)
class GenePath:
    """A penalized path, and the candidate that each of its columns stands for."""

    genes: Indices
    path: "PenalizedPath"
    step: int | None  # the chosen one; None if the selection is not that of any one step


@dataclass(frozen=True)
class Removal:
    """What a method projected out before it selected."""

    basis: Floats  # orthonormal columns
    singular_values: Floats = field(default_factory=lambda: np.empty(0))  # if they chose its rank


@dataclass(frozen=True)
class Selection:
    genes: Indices  # positions among the candidates, the most important first
    coefficients: Floats  # of those genes, on the scale of their values
    path: GenePath | None = None
    removal: Removal | None = None
    at_size_limit: bool = False  # whether a limit on its size ended the search
    ranking: Indices | None = None  # all candidates, the best first, if there is no path
    stability: Floats | None = None  # of those genes, if the method uses no subsamples


def largest_first(coef: Floats, spread: Floats) -> Indices:
    """The positions of the nonzero coefficients, by their size once they are standardized."""
    chosen = np.flatnonzero(coef)
    sizes = np.abs(coef[chosen]) * np.nan_to_num(spread[chosen], posinf=0)
    return chosen[np.argsort(-sizes, kind="stable")]
