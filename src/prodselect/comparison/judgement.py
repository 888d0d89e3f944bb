"""What a comparison shows, judged once."""

from collections import defaultdict
from dataclasses import dataclass

from prodselect.comparison.comparison import Comparison, MethodResult, NestedError

STABLE, UNSTABLE = 0.8, 0.5
LARGE_SHARE = 0.2  # of the target's variance
ALL_GENES = "all_genes"


@dataclass(frozen=True)
class SelectedGene:
    name: str
    correlation: float  # with the target
    stability: dict[str, float]  # under each method that selected it
    grades: dict[str, str]  # likewise: stable, middling or unstable

    @property
    def best_stability(self) -> float:
        return max(self.stability.values())


@dataclass(frozen=True)
class Judgement:
    """Methods are given by their labels, except in `gains` and `overadjusted`."""

    selected: list[SelectedGene]  # by any method, the most stable first
    stable: list[str]  # under a method that this cohort does not mislead
    # The dataset and the covariates that explain much of the target, each with who ignores it.
    main_causes: dict[str, list[str]]
    misled: list[str]  # this cohort breaks their assumptions, so their genes are no finding
    gains: dict[str, float]  # the share of the mean's error saved, by those that clearly predict
    overadjusted: list[str]  # those whose removal of patterns may be why they found nothing
    rests_on_outliers: bool


def judge(result: Comparison) -> Judgement:
    methods = result.methods
    causes = {
        cause: [method.label for method in methods if _ignores(result, method, cause)]
        for cause, share in result.explained_by.items()
        if share >= LARGE_SHARE
    }
    is_dependent = result.is_grouped or result.repeats is not None
    misled = [
        method.label
        for method in methods
        if (is_dependent and not method.allows_for_design)
        or any(method.label in ignoring for ignoring in causes.values())
    ]
    sound = selected_genes(result, [method for method in methods if method.label not in misled])
    errors: dict[str, NestedError | None] = {method.name: method for method in methods}
    # If nothing is found with the patterns left in, their removal is not the cause.
    intact = [method.genes for method in methods if not method.q]
    return Judgement(
        selected=selected_genes(result, methods),
        stable=[gene.name for gene in sound if gene.best_stability >= STABLE],
        main_causes=causes,
        misled=misled,
        gains={
            name: 1 - error.nested_cmse / result.mean_only_cmse
            for name, error in (errors | {ALL_GENES: result.all_genes}).items()
            if error and error.beats_mean and (error.beats_design or not causes)
        },
        overadjusted=[
            method.name
            for method in methods
            if method.target_share_removed >= LARGE_SHARE and (any(intact) or not intact)
        ],
        rests_on_outliers=sum(result.outliers.values()) >= LARGE_SHARE,
    )


def selected_genes(result: Comparison, methods: list[MethodResult]) -> list[SelectedGene]:
    stability: dict[str, dict[str, float]] = defaultdict(dict)
    for method in methods:
        for gene in method.genes:
            stability[gene][method.name] = method.stability.get(gene, 0.0)
    genes = (
        SelectedGene(
            gene, result.target_correlations[gene], shares, {m: _grade(shares[m]) for m in shares}
        )
        for gene, shares in stability.items()
    )
    return sorted(genes, key=lambda gene: (-gene.best_stability, -len(gene.stability)))


def _grade(stability: float) -> str:
    return "stable" if stability >= STABLE else "unstable" if stability < UNSTABLE else "middling"


def _ignores(result: Comparison, method: MethodResult, cause: str) -> bool:
    is_declared = method.uses_covariates and cause in result.covariates
    return not (is_declared or method.allows_for_design)
