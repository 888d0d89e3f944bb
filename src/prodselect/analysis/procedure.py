"""Screening and selection as one procedure, so that any subset of the samples can repeat it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from prodselect.analysis.factors import Spectrum
from prodselect.analysis.method_names import Method, parse_method
from prodselect.analysis.screening import partial_correlations, strongest
from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.decompositions import Design, decompose
from prodselect.regression.factor_adjusted import (
    adjust_columns,
    default_component_count,
    fit_adjusted,
)
from prodselect.regression.path import PenalizedPath
from prodselect.regression.prod import fit_prod
from prodselect.regression.scaling import Standardized, standardize
from prodselect.regression.subspaces import centred_basis
from prodselect.regression.tuning import TuningOptions


@dataclass(frozen=True)
class Selection:
    """One method's fit. `coef` and the path have an entry for each of `candidates` (gene rows)."""

    candidates: Indices
    coef: Floats
    path: PenalizedPath
    step: int | None  # of the path, where the genes are those of one step
    at_size_limit: bool
    design: Design

    @property
    def support(self) -> Indices:
        """Positions among the candidates, the largest standardized coefficient first."""
        chosen = np.flatnonzero(self.coef)
        spread = np.nan_to_num(self.design.spread[chosen], posinf=0)
        return chosen[np.argsort(-np.abs(self.coef[chosen]) * spread, kind="stable")]

    @property
    def genes(self) -> list[int]:
        return self.candidates[self.support].tolist()


@dataclass(frozen=True)
class Adjustment:
    """What `factor_adjusted` removes: the subset's spectrum, and covariates of all samples."""

    spectrum: Spectrum
    covariates: Floats


@dataclass(frozen=True)
class Procedure:
    """The arguments are the config's: config/README.md explains them."""

    methods: Sequence[str]
    keep: int = 1000
    criterion: str = "bic"
    seed: int = 1
    n_components: int | None = None
    max_components: int = 10
    adjusted_components: int | None = None
    union: bool = False
    max_size: int | None = None
    n_lambdas: int = 100
    lambda_min_ratio: float | None = None
    scad_concavity: float = 3.7
    mcp_concavity: float = 3.0

    def select(
        self,
        values: Floats,
        target: int,
        rows: Indices,
        correlations: Floats,
        adjustment: Adjustment | None = None,
        whole_paths: bool = False,
    ) -> dict[str, Selection]:
        """Run every method on the samples `rows`, in which the genes have these `correlations`."""
        kept = strongest(correlations, target, self.keep)
        data = standardize(values[kept].take(rows, axis=1).T, values[target, rows])
        designs: dict[str | None, Design] = {}
        selections = {}
        for method in map(parse_method, self.methods):
            if method.is_factor_adjusted:
                if adjustment is None:
                    raise ValueError("factor_adjusted needs an adjustment")
                selection = self._select_adjusted(values, target, rows, correlations, adjustment)
            else:
                kind = method.decomposition
                if kind not in designs:
                    components = self.n_components, self.max_components
                    designs[kind] = decompose(data, kind, self.seed, *components)
                selection = self._select_penalized(method, kept, data, designs[kind], whole_paths)
            selections[method.name] = selection
        return selections

    def _select_penalized(
        self, method: Method, kept: Indices, data: Standardized, design: Design, whole_path: bool
    ) -> Selection:
        options = TuningOptions(
            concavity=self.scad_concavity if method.penalty == "scad" else self.mcp_concavity,
            n_lambdas=self.n_lambdas,
            lambda_min_ratio=self.lambda_min_ratio,
            n_folds=min(5, data.y.size),
            max_size=self.max_size,
            whole_path=whole_path,
        )
        fit = fit_prod(data, design, method.penalty, self.criterion, self.seed, options, self.union)
        choice = fit.choice
        return Selection(kept, fit.coef, choice.path, choice.step, choice.at_size_limit, design)

    def _select_adjusted(
        self,
        values: Floats,
        target: int,
        rows: Indices,
        correlations: Floats,
        adjustment: Adjustment,
    ) -> Selection:
        y, others = values[target, rows], values.shape[0] - 1
        count = self.adjusted_components
        if count is None:
            count = default_component_count(rows.size, others)
        components = adjustment.spectrum.components_without(y, correlations, count)
        basis = centred_basis(np.hstack([adjustment.covariates[rows], components]))
        candidates = strongest(partial_correlations(values, y, rows, basis), target, self.keep)
        W, spread = adjust_columns(values.T, basis, rows, candidates)
        fit = fit_adjusted(W, spread, y, basis, others, self.max_size)
        design = Design(W, y - y.mean(), spread, basis)
        return Selection(candidates, fit.coef, fit.path, None, fit.at_size_limit, design)
