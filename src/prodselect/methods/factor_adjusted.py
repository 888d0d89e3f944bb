"""Selection beyond the broad factors of all genes, and beyond the covariates."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from prodselect.core.wording import count_of
from prodselect.methods.criteria import why_none_kept
from prodselect.methods.method import Method, Passage, RunFacts

if TYPE_CHECKING:
    from prodselect.methods.problem import Problem, Selection
    from prodselect.regression.arraytypes import Floats
    from prodselect.regression.submatrix import Submatrix


@dataclass(frozen=True)
class BroadFactors:
    """The spectrum of all genes, as its eigenvalues in a row above its eigenvectors."""

    n_components: int | None
    name: ClassVar[str] = "broad_factors"

    def compute(self, genes: "Submatrix") -> "Floats":
        import numpy as np

        from prodselect.regression.spectrum import spectrum_of

        spectrum = spectrum_of(genes, self.n_components)
        return np.vstack([spectrum.values, spectrum.vectors])


class FactorAdjusted(Method):
    usage = "factor_adjusted"
    label = "Factor-adjusted"
    uses_covariates = True

    @property
    def preparation(self) -> BroadFactors:
        return BroadFactors(self.settings.adjusted_components)

    def fit(self, problem: "Problem") -> "Selection":
        from prodselect.methods.problem import GenePath, Removal, Selection, largest_first
        from prodselect.regression.factor_adjusted import select_adjusted
        from prodselect.regression.spectrum import Spectrum

        stacked, settings = problem.prepared[BroadFactors.name], self.settings
        spectrum = Spectrum(stacked[0], stacked[1:])
        found = select_adjusted(
            problem.candidates,
            problem.y,
            problem.covariates,
            lambda count: spectrum.components_without(problem.y, problem.correlations, count),
            n_components=settings.adjusted_components,
            keep=settings.keep,
            max_size=settings.max_size,
        )
        chosen = largest_first(found.fit.coef, found.spread)
        return Selection(
            found.kept[chosen],
            found.fit.coef[chosen],
            GenePath(found.kept, found.fit.path, None),
            Removal(found.basis),
            found.fit.at_size_limit,
        )

    @property
    def terms(self) -> list[Passage]:
        text = (
            "Finds genes that go with the target beyond what the broad patterns of all genes, and "
            "any declared covariates, explain. Its genes alone may therefore predict worse than "
            "others', by design."
        )
        return [Passage(self.label, text)]

    def why_empty(self, at_size_limit: bool, loss: str) -> str:
        return why_none_kept("the extended BIC", self.settings.max_size, at_size_limit, loss)

    def captions(self, target: str, run: RunFacts) -> Mapping[str, str]:
        return {
            "paths": "The factor-adjusted method takes only candidates from its path, so it has no "
            "chosen λ."
        }

    def describe(self, run: RunFacts) -> Passage:
        if (count := self.settings.adjusted_components) is None:
            components = (
                "The leading principal components of all standardized genes but the target (10, or "
                "a tenth of the samples or of the genes if that was fewer)"
            )
        else:
            first = count_of(count, "principal component")
            components = f"The first {first} of all standardized genes but the target"
        covariates = f" and the covariates ({', '.join(run.covariates)})" if run.covariates else ""
        return Passage(
            "Factor-adjusted selection",
            f"{components}{covariates} were projected out of both the genes and the target. Only "
            f"then were the genes screened, to the {run.n_screened:,} of largest absolute partial "
            "correlation with the target. Candidate sets of genes came from a Lasso path and from "
            "forward and backward steps. Each was refitted by least squares, and the one of least "
            "extended BIC, which counts all the genes before screening, was chosen.",
        )
