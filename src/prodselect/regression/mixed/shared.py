"""The mixed model for many targets among the same columns, from one decomposition."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.mixed.fit import SELECTED_ABOVE, regress
from prodselect.regression.mixed.model import likeliest, noise_choices, rotate_columns
from prodselect.regression.mixed.sampler import LARGEST_GAP, sample_posterior
from prodselect.regression.mixed.scan import Findings, scan_for_findings, scan_target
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
        rotation = rotate_columns(
            Submatrix.of(np.asarray(X, np.float64)).take(), covariates, ranks, strata
        )
        self._X, self._choices = X, list(noise_choices(rotation, groups))

    def z_scores(self, target: int) -> Floats:
        return scan_target(likeliest(self._choices, target), target).z_scores

    def findings(self, targets: Indices, fdr: float) -> Iterator[Findings]:
        if len(self._choices) == 1:
            yield from scan_for_findings(self._choices[0], targets, fdr)
        else:
            for target in targets:
                rotation = likeliest(self._choices, target)
                yield from scan_for_findings(rotation, np.array([target]), fdr)

    def links(self, targets: Indices, fdr: float, seed: int) -> Iterator[Links]:
        for target, (columns, z, q) in zip(targets, self.findings(targets, fdr), strict=True):
            rotation = likeliest(self._choices, target)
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
