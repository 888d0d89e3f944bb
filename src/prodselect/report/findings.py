"""What one target's results say, in plain words. The page and the terminal both use these."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from prodselect.analysis.results import MethodResult, TargetResult
from prodselect.config.settings import ResamplingSettings
from prodselect.methods.method import Method, Side
from prodselect.wording import count_of, listing, percent

# These choose words only; docs/results.md lists them.
STABLE, UNSTABLE = 0.8, 0.5
GAIN_WORDS = ((0.1, "tiny"), (0.3, "modest"))
LARGE_SHARE = 0.2  # of the target's variance
FEW_SAMPLES = 30
FEW_SUBSAMPLES = 50


@dataclass(frozen=True)
class SelectedGene:
    name: str
    correlation: float  # with the target
    stability: dict[str, float]  # under each method that selected it

    @property
    def best_stability(self) -> float:
        return max(self.stability.values())


def selected_genes(result: TargetResult) -> list[SelectedGene]:
    """Every gene that some method selected, the most stable first."""
    stability: dict[str, dict[str, float]] = defaultdict(dict)
    for method in result.methods:
        for gene in method.genes:
            stability[gene][method.name] = method.stability.get(gene, 0.0)
    genes = (SelectedGene(g, result.target_correlations[g], s) for g, s in stability.items())
    return sorted(genes, key=lambda gene: (-gene.best_stability, -len(gene.stability)))


def grade(stability: float) -> str:
    return "stable" if stability >= STABLE else "unstable" if stability < UNSTABLE else "middling"


def stable_genes(result: TargetResult) -> list[str]:
    return [gene.name for gene in selected_genes(result) if gene.best_stability >= STABLE]


def gain(result: TargetResult, method: MethodResult) -> float:
    """The share of the mean's error that a method saves on unseen samples."""
    return 1 - method.nested_cmse / result.mean_only_cmse


def gain_word(result: TargetResult, method: MethodResult) -> str:
    return next((word for limit, word in GAIN_WORDS if gain(result, method) < limit), "large")


def best_predictor(result: TargetResult) -> MethodResult | None:
    winners = (method for method in result.methods if method.beats_mean)
    return min(winners, key=lambda method: method.nested_cmse, default=None)


def gene_verdict(result: TargetResult) -> list[str]:
    """A headline, then the sentences that back it."""
    genes = selected_genes(result)
    if not genes:
        return [f"No method selected any gene for {result.gene}."]
    stable = stable_genes(result)
    unstable = sum(gene.best_stability < UNSTABLE for gene in genes)
    sentences = [
        f"{count_of(len(stable), 'stable gene')} for {result.gene}: {listing(stable)}."
        if stable
        else f"No gene selected for {result.gene} is stable.",
        f"Stable means that some method picks the gene again in at least {percent(STABLE)} of "
        "random subsamples of the cohort.",
    ]
    if unstable:
        sentences.append(
            f"Genes that come back less than half the time, here {unstable:,} of the "
            f"{len(genes):,} selected, may well be chance."
        )
    return sentences


def prediction_verdict(result: TargetResult) -> list[str]:
    """A headline, then the sentences that back it."""
    best = best_predictor(result)
    if best is None:
        return [
            f"No method clearly predicts {result.gene} better than its mean does.",
            "On samples that played no part in choosing the genes, none lowers the error by more "
            "than chance could.",
            *(["So even a stable gene is only a lead."] if stable_genes(result) else []),
        ]
    saved, name = gain(result, best), best.label
    winners = [method.label for method in result.methods if method.beats_mean]
    sentences = [
        f"The gain in predicting {result.gene} is {gain_word(result, best)}.",
        f"On unseen samples, the error of {name} is {percent(saved)} below that of always guessing "
        "the mean.",
    ]
    if others := [winner for winner in winners if winner != name]:
        verb = "beats" if len(others) == 1 else "beat"
        sentences.append(f"{listing(others)} also {verb} the mean.")
    elif len(result.methods) > 1:
        sentences.append("No other method clearly beats the mean.")
    if not best.genes:
        sentences.append(
            f"{name} selects no gene from the whole cohort: its gain comes from genes that it "
            "picked in parts of it, so there is no list to use."
        )
    return sentences


def empty_selections(result: TargetResult, methods: Sequence[Method]) -> list[str]:
    """Why each method that selected nothing did so. Methods with one reason share a sentence."""
    by_reason: dict[str, list[str]] = defaultdict(list)
    for method, own in zip(methods, result.methods, strict=True):
        if not own.genes:
            by_reason[method.why_empty(own.at_size_limit, _loss(result, own))].append(own.label)
    return [f"{listing(names)} selected no gene: {why}." for why, names in by_reason.items()]


def _loss(result: TargetResult, method: MethodResult) -> str:
    """What a method removed from the target, if that can be why it found nothing."""
    # If nothing is found with the factors left in, their removal is not the cause.
    intact = [other.genes for other in result.methods if not other.q]
    if method.target_share_removed < LARGE_SHARE or (intact and not any(intact)):
        return ""
    return (
        f"it first removes {count_of(method.q, 'shared pattern')}, with "
        f"{percent(method.target_share_removed)} of {result.gene}'s variance"
    )


def cautions(result: TargetResult) -> Iterator[str]:
    """What weakens this target's gene lists in particular."""
    if (share := sum(result.outliers.values())) >= LARGE_SHARE:
        yield (
            f"{percent(share)} of {result.gene}'s variance lies in just "
            f"{count_of(len(result.outliers), 'sample')} ({listing(result.outliers, 5)}). A gene "
            "that is also extreme there can be selected, even stably, for that alone."
        )
    if limited := [m.label for m in result.methods if m.at_size_limit and m.genes]:
        yield (
            f"{listing(limited)} stopped at the limit on the number of genes, not at a best fit. "
            "The length of such a list means little, and it may hold many false genes."
        )


def run_cautions(n_samples: int, resampling: ResamplingSettings) -> Iterator[str]:
    """What weakens the results for every target."""
    if n_samples < FEW_SAMPLES:
        yield (
            f"The cohort has only {n_samples} samples. With so few, many genes match a target by "
            "chance, and the errors and stabilities are themselves unreliable."
        )
    if (subsamples := resampling.subsamples) < FEW_SUBSAMPLES:
        yield (
            f"Stability rests on only {count_of(subsamples, 'subsample')}, so it is rough. "
            "Raise resampling.subsamples."
        )


def why_no_comparison(result: TargetResult) -> str:
    """Why `gene_correlations` is empty, and `gene_r_squared` too if it is; else nothing."""
    lasso = [method for method in result.methods if method.side is Side.LASSO]
    prod = [method for method in result.methods if method.side is Side.PROD]
    if not lasso:
        return "The plain Lasso was not run, so there is nothing to compare. Add lasso to methods."
    if not prod:
        return "No PROD method was run, so there is nothing to compare. Add licm, rgz or rgb."
    if not any(method.genes for method in prod):
        return "No PROD method selected a gene, so there is nothing to compare."
    if not result.gene_r_squared:
        return "The Lasso also selected every gene that PROD did, so there is nothing to compare."
    if not lasso[0].genes:
        return "The Lasso selected no gene, so there are no correlations, and every R² is 0."
    if not result.gene_correlations:
        return "PROD also selected every gene that the Lasso did, so there are no correlations."
    return ""
