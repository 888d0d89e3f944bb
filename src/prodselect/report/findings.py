"""What one target's results say, in plain words. The page and the terminal both use these."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from prodselect.analysis.results import MethodResult, NestedError, TargetResult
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


def main_causes(result: TargetResult) -> list[str]:
    """The dataset and the covariates, as far as each explains much of the target."""
    return [name for name, share in result.explained_by.items() if share >= LARGE_SHARE]


def is_misled(result: TargetResult, method: MethodResult) -> bool:
    """Whether this cohort breaks the method's assumptions, so that its genes are no finding."""
    is_dependent = not method.gives_odds and (result.is_grouped or result.repeats is not None)
    return is_dependent or any(_ignores(result, method, name) for name in main_causes(result))


def _ignores(result: TargetResult, method: MethodResult, cause: str) -> bool:
    is_declared = method.uses_covariates and cause in result.covariates
    return not (is_declared or method.gives_odds)


def stable_genes(result: TargetResult) -> list[str]:
    sound = replace(result, methods=[m for m in result.methods if not is_misled(result, m)])
    return [gene.name for gene in selected_genes(sound) if gene.best_stability >= STABLE]


def predicts(result: TargetResult, error: NestedError) -> bool:
    """Whether the genes beat the mean and, where those matter, the dataset and covariates too."""
    return error.beats_mean and (error.beats_design or not main_causes(result))


def gain(result: TargetResult, method: NestedError) -> float:
    """The share of the mean's error that a method saves on unseen samples."""
    return 1 - method.nested_cmse / result.mean_only_cmse


def gain_word(result: TargetResult, method: NestedError) -> str:
    return next((word for limit, word in GAIN_WORDS if gain(result, method) < limit), "large")


def gain_text(result: TargetResult, error: NestedError) -> str:
    """The answer to "Does it beat the mean?", for a table."""
    if result.repeats:
        return "not known"
    if predicts(result, error):
        return f"by {percent(gain(result, error))}"
    return f"only as {listing(main_causes(result))} does" if error.beats_mean else "no"


def best_predictor(result: TargetResult) -> MethodResult | None:
    winners = (method for method in result.methods if predicts(result, method))
    return min(winners, key=lambda method: method.nested_cmse, default=None)


def gene_verdict(result: TargetResult) -> list[str]:
    """A headline, then the sentences that back it."""
    genes = selected_genes(result)
    if not genes:
        return [f"No method selected any gene for {result.label}."]
    stable = stable_genes(result)
    if not stable and any(is_misled(result, method) for method in result.methods):
        return [
            f"No gene selected for {result.label} can be trusted.",
            "Methods that ignore how this cohort was put together pick false genes in it, and pick "
            "them stably. Add mixed_model to methods, since it allows for that.",
        ]
    unstable = sum(gene.best_stability < UNSTABLE for gene in genes)
    sentences = [
        f"{count_of(len(stable), 'stable gene')} for {result.label}: {listing(stable)}."
        if stable
        else f"No gene selected for {result.label} is stable.",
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
    if result.repeats:
        return [
            f"How well {result.label} can be predicted is not known.",
            "The samples that score a prediction seem to have partners among those that built it.",
        ]
    if result.all_genes:
        return _all_genes_verdict(result, result.all_genes)
    best = best_predictor(result)
    if best is None:
        return [
            f"No method clearly predicts {result.label} better than {_baseline(result)}.",
            "On samples that played no part in choosing the genes, none lowers the error by more "
            "than chance could.",
            *(["So even a stable gene is only a lead."] if stable_genes(result) else []),
        ]
    saved, name = gain(result, best), best.label
    winners = [method.label for method in result.methods if predicts(result, method)]
    sentences = [
        f"The gain in predicting {result.label} is {gain_word(result, best)}.",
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


def _all_genes_verdict(result: TargetResult, error: NestedError) -> list[str]:
    if not predicts(result, error):
        baseline = _baseline(result)
        return [f"All genes together do not clearly predict {result.label} better than {baseline}."]
    return [
        f"All genes together predict {result.label} with {percent(gain(result, error))} less error "
        "than its mean does.",
        f"That is a {gain_word(result, error)} gain, measured on unseen samples with no gene "
        "selected.",
    ]


def _baseline(result: TargetResult) -> str:
    causes = main_causes(result)
    return f"a prediction from {listing(causes)} alone" if causes else "its mean does"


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
        f"{percent(method.target_share_removed)} of {result.label}'s variance"
    )


def design_cautions(result: TargetResult) -> Iterator[str]:
    """What the way that the cohort was put together does to the results."""
    if repeats := result.repeats:
        yield (
            f"Some samples seem to come from the same patient: {repeats.evidence}. Until those "
            "are kept together, false genes can pass, and errors and stabilities look better than "
            f"they are. {repeats.remedy}"
        )
    for name in main_causes(result):
        ignoring = [method.label for method in result.methods if _ignores(result, method, name)]
        yield (
            f"{percent(result.explained_by[name])} of {result.label}'s variance goes with the "
            f"samples' {name}."
        ) + (
            f" That is ignored by {listing(ignoring)}, whose genes may only mark the {name}."
            if ignoring
            else ""
        )


def list_cautions(result: TargetResult) -> Iterator[str]:
    """What weakens the gene lists of the methods that give no odds."""
    plain = [method for method in result.methods if not method.gives_odds]
    if plain and result.is_grouped:
        yield (
            f"Each sample counts as independent for {listing(m.label for m in plain)}. With "
            "several samples of a patient, such a method picks false genes, and often stably."
        )
    if plain and (share := sum(result.outliers.values())) >= LARGE_SHARE:
        yield (
            f"{percent(share)} of {result.label}'s variance lies in just "
            f"{count_of(len(result.outliers), 'sample')} ({listing(result.outliers, 5)}). A gene "
            "that is also extreme there can be selected, even stably, for that alone."
        )
    if limited := [m.label for m in result.methods if m.at_size_limit and m.genes]:
        yield (
            f"{listing(limited)} stopped at the limit on the number of genes, not at a best fit. "
            "The length of such a list means little, and it may hold many false genes."
        )


def run_cautions(result: TargetResult, resampling: ResamplingSettings) -> Iterator[str]:
    """What weakens the results for every target."""
    if (n_samples := result.n_samples) < FEW_SAMPLES:
        yield (
            f"The cohort has only {n_samples} samples. With so few, many genes match a target by "
            "chance, and the errors and stabilities are themselves unreliable."
        )
    uses_subsamples = not all(method.gives_odds for method in result.methods)
    if uses_subsamples and (subsamples := resampling.subsamples) < FEW_SUBSAMPLES:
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
