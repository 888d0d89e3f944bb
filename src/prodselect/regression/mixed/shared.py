"""The mixed model for many targets among the same columns, from one decomposition."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.mixed.fit import SELECTED_ABOVE, MixedFit, fit_target, regress
from prodselect.regression.mixed.model import likeliest, noise_choices, rotate_columns
from prodselect.regression.mixed.rotation import Rotation
from prodselect.regression.mixed.sampler import LARGEST_GAP, sample_posterior
from prodselect.regression.mixed.scan import Findings, Scan, scan_for_findings, scan_target
from prodselect.regression.submatrix import Submatrix


@dataclass(frozen=True)
class Links:
    """The columns that go with one target, or are needed for it. The arrays run in step."""

    columns: Indices
    coef: Floats
    z_scores: Floats
    q_values: Floats
    probabilities: Floats
    chains_agree: bool


class SharedModel:
    """The arguments are those of `fit_mixed_model`, but X holds the targets too."""

    def __init__(
        self,
        X: Floats,
        covariates: Floats | None,
        ranks: bool,
        strata: Indices | None,
        groups: Indices | None,
    ) -> None:
        columns = Submatrix.of(np.asarray(X, np.float64)).take()
        self._X, self._groups = X, groups
        self._plain = rotate_columns(columns, covariates, ranks, strata)
        self._choices: list[Rotation] = []
        self._last: tuple[int, Rotation] | None = None

    def rotation_for(self, target: int) -> Rotation:
        """With the correlation within groups that suits the target best."""
        if not self._last or self._last[0] != target:
            choices = self._choices or noise_choices(self._plain, self._groups)
            if self._last:  # each is as large as the data, so all are kept only for a second target
                choices = self._choices = list(choices)
            self._last = target, likeliest(choices, target)
        return self._last[1]

    def scan(self, target: int) -> Scan:
        return scan_target(self.rotation_for(target), target)

    def fit(self, target: int, seed: int) -> MixedFit:
        take, y = Submatrix.of(self._X).take, self._X[:, target]
        return fit_target(self.rotation_for(target), target, seed, take, y)

    def findings(self, targets: Indices, fdr: float) -> Iterator[Findings]:
        if self._groups is None:
            yield from scan_for_findings(self._plain, targets, fdr)
        else:
            for target in targets:
                yield from scan_for_findings(self.rotation_for(target), np.array([target]), fdr)

    def links(self, targets: Indices, fdr: float, seed: int) -> Iterator[Links]:
        for target, (columns, z, q) in zip(targets, self.findings(targets, fdr), strict=True):
            rotation = self.rotation_for(target)
            posterior = sample_posterior(rotation, target, seed)
            selected = np.flatnonzero(posterior.probabilities > SELECTED_ABOVE)
            if (further := np.setdiff1d(selected, columns)).size:
                scan, columns = scan_target(rotation, target), np.append(columns, further)
                z, q = scan.z_scores[columns], scan.q_values[columns]
            coef = np.zeros(self._X.shape[1])
            if selected.size:
                X, y = self._X[:, selected], self._X[:, target]
                coef[selected] = regress(X, y, rotation, target, posterior.h_index)
            probabilities, agree = posterior.probabilities, posterior.chain_gap <= LARGEST_GAP
            yield Links(columns, coef[columns], z, q, probabilities[columns], agree)
