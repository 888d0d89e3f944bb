"""The mixed model as a selector: the genes that are more likely needed than not."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from prodselect.methods.method import Method, Passage, RunFacts

if TYPE_CHECKING:
    from prodselect.methods.problem import Problem, Selection
    from prodselect.regression.arraytypes import Floats, Mask


class MixedModel(Method):
    usage = "mixed_model"
    label = "Mixed model"
    uses_covariates = True
    allows_for_design = True
    uses_subsamples = False

    def fit(self, problem: "Problem") -> "Selection":
        import numpy as np

        from prodselect.methods.problem import Selection
        from prodselect.regression.mixed.fit import SELECTED_ABOVE, fit_mixed_model

        fit = fit_mixed_model(
            problem.candidates,
            problem.y,
            problem.covariates,
            ranks=self.settings.ranks,
            strata=problem.strata,
            groups=problem.groups,
            seed=self.settings.seed,
        )
        chosen = np.flatnonzero(fit.probabilities > SELECTED_ABOVE)
        chosen = chosen[np.argsort(-fit.probabilities[chosen], kind="stable")]
        ranking = np.lexsort((fit.scan.p_values, -fit.probabilities))
        stability = fit.probabilities[chosen]
        return Selection(chosen, fit.coef[chosen], ranking=ranking, stability=stability)

    def predict_from_all(self, problem: "Problem", folds: "Sequence[Mask]") -> "Floats":
        from prodselect.regression.mixed.prediction import predict_folds

        X, ranks = problem.candidates, self.settings.ranks
        return predict_folds(X, problem.y, folds, ranks=ranks, strata=problem.strata)

    def why_empty(self, at_size_limit: bool, loss: str) -> str:
        return "none has a probability above 0.5 of being needed"

    def describe(self, run: RunFacts) -> Passage:
        return Passage(
            self.label,
            "As a selector, the mixed model took the genes with a probability above 0.5 in the "
            "first cohort alone.",
        )
