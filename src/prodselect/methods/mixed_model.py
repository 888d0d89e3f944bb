"""The mixed model as a selector: the genes that are more likely needed than not."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from prodselect.methods.method import Method, Passage, RunFacts

if TYPE_CHECKING:
    from prodselect.methods.problem import Problem, Selection
    from prodselect.regression.arraytypes import Floats, Indices, Mask
    from prodselect.regression.mixed.fit import MixedFit


class MixedModel(Method):
    usage = "mixed_model"
    label = "Mixed model"
    uses_covariates = True
    allows_for_design = True
    uses_subsamples = False

    def fit(self, problem: "Problem") -> "Selection":
        import numpy as np

        from prodselect.methods.problem import Selection
        from prodselect.regression.mixed.fit import SELECTED_ABOVE

        fit = self._fitted(problem)
        chosen = np.flatnonzero(fit.probabilities > SELECTED_ABOVE)
        chosen = chosen[np.argsort(-fit.probabilities[chosen], kind="stable")]
        ranking = np.lexsort((fit.scan.p_values, -fit.probabilities))
        stability = fit.probabilities[chosen]
        return Selection(chosen, fit.coef[chosen], ranking=ranking, stability=stability)

    def _fitted(self, problem: "Problem") -> "MixedFit":
        import numpy as np

        from prodselect.regression.mixed.fit import fit_mixed_model
        from prodselect.regression.mixed.shared import SharedModel

        X, ranks, seed = problem.candidates, self.settings.ranks, self.settings.seed
        covariates, strata, groups = problem.covariates, problem.strata, problem.groups
        if not problem.among_targets:
            return fit_mixed_model(
                X, problem.y, covariates, ranks=ranks, strata=strata, groups=groups, seed=seed
            )
        target, shared = problem.among_targets
        genes = replace(X, columns=np.insert(X.columns, target, target))
        model = shared(
            ("model", ranks), lambda: SharedModel(genes, covariates, ranks, strata, groups)
        )
        return model.fit(target, seed).without(target)

    def predict_from_all(self, problem: "Problem", folds: "Sequence[Mask]") -> "Floats":
        import numpy as np

        from prodselect.regression.mixed.prediction import Kernel, predict_folds

        X, ranks, strata = problem.candidates, self.settings.ranks, problem.strata

        def of_columns(columns: "Indices") -> Kernel:
            return Kernel.of(replace(X, columns=columns), ranks, strata)

        def kernel() -> Kernel:
            if not problem.among_targets:
                return of_columns(X.columns)
            target, shared = problem.among_targets
            whole = shared(("kernel", ranks), lambda: of_columns(np.arange(X.columns.size + 1)))
            return whole.without(of_columns(np.array([target])))

        return predict_folds(X, problem.y, folds, ranks=ranks, strata=strata, kernel=kernel)

    def why_empty(self, at_size_limit: bool, loss: str) -> str:
        return "none has a probability above 0.5 of being needed"

    def describe(self, run: RunFacts) -> Passage:
        return Passage(
            self.label,
            "As a selector, the mixed model took the genes with a probability above 0.5 in the "
            "first cohort alone, as estimated by Gibbs sampling (after Zhou et al. 2013).",
        )
