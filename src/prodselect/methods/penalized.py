"""The paper's methods: screen, then fit a penalized path, alone or after a decomposition."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from prodselect.config.settings import SelectionSettings
from prodselect.core.wording import count_of, listing
from prodselect.methods.criteria import CRITERIA, why_none_kept
from prodselect.methods.method import Method, Passage, RunFacts, Side

if TYPE_CHECKING:
    from prodselect.methods.problem import Problem, Selection
    from prodselect.regression.arraytypes import Indices
    from prodselect.regression.decompositions import Design
    from prodselect.regression.scaling import Standardized

_PROD = {"licm": "LICM", "rgz": "RGZ", "rgb": "RGB", "covariates": "Covariates"}
_RANDOM = ("rgz", "rgb")
_DISTRIBUTIONS = {
    "normal": "the standard normal distribution",
    "uniform": "the uniform distribution on [-1, 1]",
    "rademacher": "-1 and 1 with equal chances",
    "exponential": "the exponential distribution, less its mean",
    "t": "the t distribution with 5 degrees of freedom",
}
_TRANSFORMS = {"puffer": "Puffer", "trim": "Trim", "lava": "Lava"}
_DECOMPOSITIONS = _PROD | _TRANSFORMS
_PENALTIES = {"lasso": "Lasso", "scad": "SCAD", "mcp": "MCP", "adaptive_lasso": "Adaptive Lasso"}
_MEANINGS = {
    **{penalty: (None, penalty) for penalty in _PENALTIES},
    **{first: (first, "lasso") for first in _DECOMPOSITIONS},
    **{f"{first}_{rest}": (first, rest) for first in _DECOMPOSITIONS for rest in _PENALTIES},
}

_PENALTY_TERM = Passage(
    "Lasso, SCAD, MCP, adaptive Lasso",
    "Regressions that charge a penalty for each gene's effect, so that only a few genes keep one.",
)
_PROD_TERM = Passage(
    "PROD: LICM, RGZ, RGB",
    "The methods of “the paper”, by Han, Fang and Tang. Genes that move together mislead the "
    "Lasso, so PROD first removes a few patterns from them: their strongest shared ones (LICM), "
    "random ones (RGZ) or random mixtures of the genes (RGB).",
)
_COVARIATES_TERM = Passage(
    "PROD: Covariates",
    "PROD with the cohort's covariates as the patterns that it removes from the genes.",
)
_TRANSFORM_TERM = Passage(
    "Puffer, Trim, Lava",
    "These weaken the genes' strongest shared patterns instead of removing them.",
)


class Penalized(Method):
    usage = (
        f"a penalty ({', '.join(_PENALTIES)}), a decomposition ({', '.join(_DECOMPOSITIONS)}), "
        "one of each as in licm_scad"
    )
    is_penalized = True

    @classmethod
    def answers_to(cls, key: str) -> bool:
        return key in _MEANINGS and key.startswith("covariates") == cls.needs_covariates

    @property
    def decomposition(self) -> str | None:
        return _MEANINGS[self.key][0]

    @property
    def penalty(self) -> str:
        return _MEANINGS[self.key][1]

    def fit(self, problem: "Problem") -> "Selection":
        key = "design", self.settings, self.decomposition
        return self._select(problem, problem.shared(key, lambda: self._design(problem)))

    def fit_other_draws(self, problem: "Problem") -> Iterator["Selection"]:
        problem = replace(problem, is_whole_cohort=False)
        for draw in range(1, self.settings.z_draws) if self.decomposition in _RANDOM else ():
            yield self._select(problem, self._design(problem, draw))

    def _screened(self, problem: "Problem") -> tuple["Indices", "Standardized"]:
        from prodselect.regression.scaling import standardize
        from prodselect.regression.screening import strongest

        s = self.settings
        kept = problem.shared(("screen", s), lambda: strongest(problem.correlations, s.keep))
        return kept, problem.shared(
            ("standardized", s), lambda: standardize(problem.candidates.take(kept), problem.y)
        )

    def _design(self, problem: "Problem", draw: int = 0) -> "Design":
        from prodselect.regression.decompositions import decompose

        s, (_, data) = self.settings, self._screened(problem)
        Z = problem.covariates if self.needs_covariates else self.decomposition
        return decompose(data, Z, s.seed + draw, s.n_components, s.max_components, s.distribution)

    def _select(self, problem: "Problem", design: "Design") -> "Selection":
        from prodselect.methods.problem import GenePath, Removal, Selection, largest_first
        from prodselect.regression.prod import fit_prod
        from prodselect.regression.tuning import TuningOptions, size_limit

        s, (kept, data) = self.settings, self._screened(problem)
        limit = size_limit(problem.y.size) if s.max_size is None else s.max_size
        options = TuningOptions(
            concavity=s.scad_concavity if self.penalty == "scad" else s.mcp_concavity,
            n_lambdas=s.n_lambdas,
            lambda_min_ratio=s.lambda_min_ratio,
            n_folds=min(TuningOptions.n_folds, problem.n_independent),
            max_size=s.max_size,
            whole_path=problem.is_whole_cohort or s.equal_length > limit,
            groups=problem.groups,
        )
        fit = fit_prod(data, design, self.penalty, s.criterion, s.seed, options, s.union)
        chosen = largest_first(fit.coef, design.spread)
        return Selection(
            kept[chosen],
            fit.coef[chosen],
            GenePath(kept, fit.choice.path, fit.choice.step),
            Removal(design.basis, design.singular_values) if self.side is Side.PROD else None,
            fit.choice.at_size_limit,
        )

    @property
    def label(self) -> str:
        if self.decomposition is None:
            return _PENALTIES[self.penalty]
        penalty = "" if self.penalty == "lasso" else f" + {_PENALTIES[self.penalty]}"
        return _DECOMPOSITIONS[self.decomposition] + penalty

    @property
    def side(self) -> Side | None:
        if self.decomposition in _PROD:
            return Side.PROD
        return Side.LASSO if self.key == "lasso" else None

    @property
    def terms(self) -> list[Passage]:
        if self.decomposition is None:
            return [_PENALTY_TERM]
        family = _PROD_TERM if self.decomposition in _PROD else _TRANSFORM_TERM
        return [_PENALTY_TERM, family, *[_COVARIATES_TERM] * self.needs_covariates]

    @property
    def alternatives(self) -> str:
        return "mixed_model or factor_adjusted" if self.decomposition in _PROD else ""

    def why_empty(self, at_size_limit: bool, loss: str) -> str:
        criterion = self.settings.criterion
        max_size = self.settings.max_size if criterion in ("bic", "gic") else None
        return why_none_kept(CRITERIA[criterion], max_size, at_size_limit, loss)

    def captions(self, target: str, run: RunFacts) -> Mapping[str, str]:
        if self.decomposition != "licm":
            return {}
        is_chosen = self.settings.n_components is None
        how = "up to the steepest drop" if is_chosen else "as selector.n_components says"
        return {
            "scree": f"LICM removes the first q, {how}. The genes were screened for going with "
            f"{target}, so their first pattern often resembles it."
        }

    def describe(self, run: RunFacts) -> Passage:
        family = [method for method in run.methods if isinstance(method, Penalized)]
        opening = (
            f"The {count_of(run.n_screened, 'other gene')} of largest absolute Pearson correlation "
            "with the target were standardized, and the centred target was regressed on them by "
            f"each of these methods: {listing((method.label for method in family), 40)}."
        )
        sentences = [
            opening,
            *_on_decompositions({method.decomposition for method in family}, self.settings, run),
            *_on_penalties({method.penalty for method in family}, self.settings),
        ]
        return Passage("Selection", " ".join(sentences))


class OnCovariates(Penalized):
    """PROD with the cohort's covariates as Z."""

    uses_covariates = needs_covariates = True


def _on_decompositions(
    kinds: set[str | None], settings: SelectionSettings, run: RunFacts
) -> Iterator[str]:
    from prodselect.regression.seeding import RANDOM_COMPONENTS

    q = settings.n_components
    random_q = RANDOM_COMPONENTS if q is None else q
    if kinds & _PROD.keys():
        yield (
            "PROD (Han, Fang and Tang, “Pre-processing with Orthogonal Decompositions for "
            "High-dimensional Explanatory Variables”) projects the span of a matrix Z out of the "
            "genes, but not out of the target, and rescales them."
        )
    if "licm" in kinds:
        by_ratio = (
            f"q ≤ {settings.max_components} maximizing the ratio of successive singular values"
        )
        rank = by_ratio if q is None else f"q = {q}"
        yield f"For LICM, Z held the genes' first q left singular vectors, with {rank}."
    source = _DISTRIBUTIONS[settings.distribution]
    if "rgz" in kinds:
        yield f"For RGZ, Z had {count_of(random_q, 'column')} drawn from {source}."
    if "rgb" in kinds:
        yield (
            f"For RGB, Z held {count_of(random_q, 'combination')} of the genes, with weights drawn "
            f"from {source}."
        )
    if "covariates" in kinds:
        yield f"For the method Covariates, Z held {listing(run.covariates, 40)}."
    if kinds & _PROD.keys() and settings.union:
        yield "Genes selected by a second fit, on the removed part, were added."
    if kinds & _TRANSFORMS.keys():
        yield (
            "The spectral transforms multiplied each singular direction, in both the genes and the "
            "target, by 1/d (Puffer), min(d, m)/d (Trim) or m/√(m² + d²) (Lava), with d its "
            "singular value and m their median."
        )
    if any(kinds):
        yield "The penalty was the Lasso's (Tibshirani 1996) unless another is named."


def _on_penalties(penalties: set[str], settings: SelectionSettings) -> Iterator[str]:
    if "scad" in penalties:
        yield f"SCAD (Fan and Li 2001) had a = {settings.scad_concavity}."
    if "mcp" in penalties:
        yield f"MCP (Zhang 2010) had \N{GREEK SMALL LETTER GAMMA} = {settings.mcp_concavity}."
    if "adaptive_lasso" in penalties:
        yield (
            "The adaptive Lasso (Zou 2006) took its weights from a Lasso tuned by 5-fold "
            "cross-validation."
        )
    criterion, most = CRITERIA[settings.criterion], settings.max_size
    size = "n / log n genes, for n samples" if most is None else count_of(most, "gene")
    how = f"5-fold {criterion}" if settings.criterion.startswith("cv") else criterion
    if settings.criterion in ("bic", "gic"):
        how += f", among fits with at most {size}"
    yield f"The penalty level was chosen from {settings.n_lambdas} log-spaced values by {how}."
