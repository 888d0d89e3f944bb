"""The mixed model for many targets among the same columns, from one decomposition."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.mixed.model import likeliest, noise_choices, rotate_columns
from prodselect.regression.mixed.rotation import Rotation
from prodselect.regression.mixed.scan import Scan, scan_target
from prodselect.regression.mixed.unevenness import VarianceInflation
from prodselect.regression.submatrix import Submatrix

if TYPE_CHECKING:
    from prodselect.regression.mixed.fit import MixedFit

_OF_A_ROTATION = ("coordinates", "eigenvalues", "axes", "fixed", "m", "p", "skews", "leading")


class SharedModel:
    """The arguments are those of `fit_mixed_model`, but X holds the targets too.

    The last two are about its last column: whether it stays unranked, and is a trait.
    """

    def __init__(
        self,
        X: Floats | Submatrix,
        covariates: Floats | None,
        ranks: bool,
        strata: Indices | None,
        groups: Indices | None,
        keeps_last: bool = False,
        is_trait: bool = False,
    ) -> None:
        self._preparation = covariates, ranks, strata, keeps_last, is_trait
        self._X, self._groups = Submatrix.of(X), groups
        self._choices: list[Rotation] = []
        self._last: tuple[int, Rotation] | None = None

    @cached_property
    def _inflations(self) -> dict[float, VarianceInflation]:
        """By the correlation within groups. It is no field, since released pickles lack it."""
        return {}

    @cached_property
    def plain(self) -> Rotation:
        """With independent noise, whatever the groups."""
        return rotate_columns(self._X.take(), *self._preparation)

    def arrays(self) -> dict[str, np.ndarray]:
        """The plain rotation and its variance inflation, as far as they have been computed."""
        if "plain" not in vars(self):
            return {}
        arrays = {name: np.asarray(getattr(self.plain, name)) for name in _OF_A_ROTATION}
        arrays["squares"] = self.plain.squares
        return arrays | (self._inflations[0]._asdict() if 0 in self._inflations else {})

    def restore(self, arrays: Mapping[str, np.ndarray]) -> None:
        """From the `arrays` of a model of the same data."""
        fields: dict[str, Any] = {name: arrays[name] for name in _OF_A_ROTATION}
        fields.update(m=int(arrays["m"]), p=int(arrays["p"]))
        self.plain = Rotation(**fields)
        vars(self.plain)["squares"] = arrays["squares"]
        if "patterns" in arrays:
            self._inflations[0] = VarianceInflation(
                *(arrays[name] for name in VarianceInflation._fields)
            )

    def rotation_for(self, target: int) -> Rotation:
        """With the correlation within groups that suits the target best."""
        if not self._last or self._last[0] != target:
            choices = self._choices or noise_choices(self.plain, self._groups)
            if self._last:  # each is as large as the data, so all are kept only for a second target
                choices = self._choices = list(choices)
            self._last = target, likeliest(choices, target)
        return self._last[1]

    def variance_inflation(self, rotation: Rotation) -> VarianceInflation:
        key = rotation.noise.correlation if rotation.noise else 0.0
        if key not in self._inflations:
            self._inflations[key] = VarianceInflation.of(rotation)
        return self._inflations[key]

    def scan(self, target: int) -> Scan:
        return scan_target(self.rotation_for(target), target)

    def fit(self, target: int, seed: int) -> "MixedFit":
        """What `fit_mixed_model` gives, with an entry for the target too."""
        from prodselect.regression.mixed.fit import fit_target  # needs numba

        take, y = self._X.take, self._X.take([target])[:, 0]
        return fit_target(self.rotation_for(target), target, seed, take, y)
