"""The mixed model: a q-value and a probability for every gene."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from prodselect.methods.method import Method, Passage, RunFacts

if TYPE_CHECKING:
    from prodselect.methods.problem import Problem, Selection
    from prodselect.regression.arraytypes import Floats, Indices, Mask
    from prodselect.regression.mixed.scan import Scan
    from prodselect.regression.mixed.shared import SharedModel

_TERMS = [
    Passage(
        "Mixed model",
        "Asks whether a gene goes with the target beyond the patterns that many genes share, such "
        "as subtype, purity or batch. The more genes show a pattern, the less it counts.",
    ),
    Passage(
        "z and q-value",
        "Does the gene go with the target? z is the strength and direction of the evidence, and "
        "lies between -2 and 2 for most unrelated genes. Of the genes with a q-value up to 0.05, "
        "about 5% are expected to be false.",
    ),
    Passage(
        "Probability",
        "Is the gene needed to explain the target, given all the others? A gene can go with the "
        "target and still have a low probability, if a correlated gene explains the same thing.",
    ),
    Passage(
        "Credible set",
        "A few correlated genes that the data cannot tell apart. At least one of them is needed, "
        "with a probability of 95%.",
    ),
]


class MixedModel(Method):
    usage = "mixed_model"
    label = "Mixed model"
    uses_covariates = True
    gives_odds = True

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
        return Selection(chosen, fit.coef[chosen], odds=fit)

    def scan(self, problem: "Problem") -> "Scan":
        from prodselect.regression.mixed.scan import scan_features

        return scan_features(
            problem.candidates,
            problem.y,
            problem.covariates,
            ranks=self.settings.ranks,
            strata=problem.strata,
            groups=problem.groups,
        )

    def for_all_targets(
        self,
        genes: "Floats",
        covariates: "Floats",
        strata: "Indices | None",
        groups: "Indices | None",
    ) -> "SharedModel":
        from prodselect.regression.mixed.shared import SharedModel

        return SharedModel(genes, covariates, self.settings.ranks, strata, groups)

    def predict_from_all(self, problem: "Problem", folds: "Sequence[Mask]") -> "Floats":
        from prodselect.regression.mixed.prediction import predict_folds

        X, ranks = problem.candidates, self.settings.ranks
        return predict_folds(X, problem.y, folds, ranks=ranks, strata=problem.strata)

    @property
    def terms(self) -> list[Passage]:
        return _TERMS

    def why_empty(self, at_size_limit: bool, loss: str) -> str:
        return "none has a probability above 0.5 of being needed"

    def describe(self, run: RunFacts) -> Passage:
        values = (
            "replaced by the normal scores of their ranks within each dataset"
            if self.settings.ranks
            else "standardized"
        )
        covariates = f" and the covariates ({', '.join(run.covariates)})" if run.covariates else ""
        return Passage(
            self.label,
            f"The values of the target and of every gene were {values}. The datasets' "
            f"means{covariates} were projected out, as were up to three leading principal "
            "components. The target's covariance between samples was modelled as a mixture of "
            "independent noise and the samples' similarity over all other genes, with the share "
            "chosen by restricted maximum likelihood. Each gene was tested by generalized least "
            "squares, and q-values were Benjamini and Hochberg's. Probabilities and 95% credible "
            "sets came from two Gibbs samplers over sparse sets of genes, with the same covariance "
            "(after Zhou, Carbonetto and Stephens 2013). Genes with a probability above 0.5 were "
            "selected.",
        )
