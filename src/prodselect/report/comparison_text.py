"""A comparison and its judgement in plain words, for the page and the terminal."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from prodselect.answer.data import AnswerData
from prodselect.comparison.comparison import Comparison, NestedError
from prodselect.comparison.judgement import ALL_GENES, STABLE, UNSTABLE, Judgement
from prodselect.config.settings import ResamplingSettings, Settings
from prodselect.core.wording import count_of, listing, number, percent
from prodselect.methods.method import Method, Side

# These choose words only; docs/results.md lists them.
GAIN_WORDS = ((0.1, "tiny"), (0.3, "modest"))
FEW_SAMPLES, FEW_SUBSAMPLES = 30, 50
ORDER_IS_ROUGH = (
    "SE is the standard error over the folds. The methods' order by nested CMSE often changes with "
    "the folds, so try another seed before you trust it."
)
WHY_BLANK = "A cell is empty if that method has the Lasso's gene too."


@dataclass(frozen=True)
class ComparisonText:
    """A verdict is a headline, then the sentences that back it."""

    gene_verdict: list[str]
    prediction_verdict: list[str]
    design_cautions: list[str]
    list_cautions: list[str]
    empty_selections: list[str]
    gains: dict[str, str]  # by method, the answer to "Does it beat the mean?"
    no_comparison: str
    no_equal_length_pairs: str
    short_paths: str
    chance: list[str]


def describe_comparison(
    result: Comparison, judged: Judgement, methods: Sequence[Method], resampling: ResamplingSettings
) -> ComparisonText:
    errors = {ALL_GENES: result.all_genes} | {method.name: method for method in result.methods}
    return ComparisonText(
        [*_gene_verdict(result, judged), *_stable_genes_elsewhere(result, judged)],
        _prediction_verdict(result, judged),
        [*result.question, *_design_cautions(result, judged), *_size_cautions(result, resampling)],
        [*_list_cautions(result, judged), *_setting_cautions(result, methods)],
        _empty_selections(result, judged, methods),
        {name: _gain_text(result, judged, name, error) for name, error in errors.items() if error},
        why_no_comparison(result),
        _why_no_equal_length_pairs(result),
        _short_paths(result, methods[0].settings.equal_length),
        list(_chance(result)),
    )


def _gain_word(gain: float) -> str:
    return next((word for limit, word in GAIN_WORDS if gain < limit), "large")


def _gain_text(result: Comparison, judged: Judgement, name: str, error: NestedError) -> str:
    if result.repeats:
        return "not known"
    if name in judged.gains:
        return f"by {percent(judged.gains[name])}"
    return f"only as {listing(judged.main_causes)} does" if error.beats_mean else "no"


def _gene_verdict(result: Comparison, judged: Judgement) -> list[str]:
    genes, stable = judged.selected, judged.stable
    if not genes:
        return [f"No method selected any gene for {result.label}."]
    if not stable and judged.misled:
        return [
            f"No gene selected for {result.label} can be trusted.",
            "Methods that ignore how this cohort was put together pick false genes in it, and pick "
            "them stably. Use the answer's genes, since the mixed model allows for that.",
        ]
    sentences = [
        f"{count_of(len(stable), 'stable gene')} for {result.label}: {listing(stable)}."
        if stable
        else f"No gene selected for {result.label} is stable.",
        f"Stable means that some method picks the gene again in at least {percent(STABLE)} of "
        "random subsamples of the cohort.",
    ]
    if unstable := sum(gene.best_stability < UNSTABLE for gene in genes):
        sentences.append(
            f"Genes that come back less than half the time, here {unstable:,} of the "
            f"{len(genes):,} selected, may well be chance."
        )
    return sentences


def _stable_genes_elsewhere(result: Comparison, judged: Judgement) -> Iterator[str]:
    if tests := [
        test for test in result.replication if test.measured and test.gene in judged.stable
    ]:
        tested, held = {t.gene for t in tests}, {t.gene for t in tests if t.replicates}
        yield f"Other cohorts measure {len(tested)} of the stable genes, and bear out {len(held)}."


def _prediction_verdict(result: Comparison, judged: Judgement) -> list[str]:
    target, gains, causes = result.label, judged.gains, judged.main_causes
    baseline = f"a prediction from {listing(causes)} alone" if causes else "its mean does"
    if result.repeats:
        return [
            f"How well {target} can be predicted is not known.",
            "The samples that score a prediction seem to share patients with those that built it.",
        ]
    if gain := gains.get(ALL_GENES):
        return [
            f"All genes together predict {target} with {percent(gain)} less error than its mean "
            "does.",
            f"That is a {_gain_word(gain)} gain, measured on unseen samples with no gene selected.",
        ]
    if result.all_genes:
        return [f"All genes together do not clearly predict {target} better than {baseline}."]
    winners = [method for method in result.methods if method.name in gains]
    if not winners:
        return [
            f"No method clearly predicts {target} better than {baseline}.",
            "On samples that played no part in choosing the genes, none lowers the error by more "
            "than chance could.",
            *(["So even a stable gene is only a lead."] if judged.stable else []),
        ]
    best = max(winners, key=lambda method: gains[method.name])
    sentences = [
        f"The gain in predicting {target} is {_gain_word(gains[best.name])}.",
        f"On unseen samples, the error of {best.label} is {percent(gains[best.name])} below that "
        "of always guessing the mean.",
    ]
    if others := [winner.label for winner in winners if winner is not best]:
        verb = "beats" if len(others) == 1 else "beat"
        sentences.append(f"{listing(others)} also {verb} the mean.")
    elif len(result.methods) > 1:
        sentences.append("No other method clearly beats the mean.")
    if not best.genes:
        sentences.append(
            f"{best.label} selects no gene from the whole cohort: its gain comes from genes that "
            "it picked in parts of it, so there is no list to use."
        )
    return sentences


def _empty_selections(
    result: Comparison, judged: Judgement, methods: Sequence[Method]
) -> list[str]:
    """Why each method that selected nothing did so. Methods with one reason share a sentence."""
    by_reason: dict[str, list[str]] = defaultdict(list)
    for method, outcome in zip(methods, result.methods, strict=True):
        removed = count_of(outcome.q, "shared pattern")
        loss = (
            f"it first removes {'the covariates' if method.needs_covariates else removed}, with "
            f"{percent(outcome.target_share_removed)} of {result.label}'s variance"
        )
        if not outcome.genes:
            why = method.why_empty(
                outcome.at_size_limit, loss * (outcome.name in judged.overadjusted)
            )
            by_reason[why].append(outcome.label)
    return [f"{listing(names)} selected no gene: {why}." for why, names in by_reason.items()]


def _design_cautions(result: Comparison, judged: Judgement) -> Iterator[str]:
    for name, ignoring in judged.main_causes.items():
        yield (
            f"{percent(result.explained_by[name])} of {result.label}'s variance goes with the "
            f"samples' {name}."
        ) + (
            f" That is ignored by {listing(ignoring)}, whose genes may only mark the {name}."
            if ignoring
            else ""
        )


def _list_cautions(result: Comparison, judged: Judgement) -> Iterator[str]:
    plain = [method.label for method in result.methods if not method.allows_for_design]
    if plain and result.is_grouped:
        yield (
            f"Each sample counts as independent for {listing(plain)}. With several samples of a "
            "patient, such a method picks false genes, and often stably."
        )
    if plain and judged.rests_on_outliers:
        yield (
            f"{percent(sum(result.outliers.values()))} of {result.label}'s variance lies in just "
            f"{count_of(len(result.outliers), 'sample')} ({listing(result.outliers, 5)}). A gene "
            "that is also extreme there can be selected, even stably, for that alone."
        )
    if limited := [m.label for m in result.methods if m.at_size_limit and m.genes]:
        yield (
            f"{listing(limited)} stopped at the limit on the number of genes, not at a best fit. "
            "The length of such a list means little, and it may hold many false genes."
        )


def _setting_cautions(result: Comparison, methods: Sequence[Method]) -> Iterator[str]:
    pairs = zip(methods, result.methods, strict=True)
    if idle := [method.label for method, fit in pairs if method.needs_covariates and not fit.q]:
        yield f"The covariates never vary, so {listing(idle)} removed nothing."
    if (criterion := methods[0].settings.criterion).endswith("_rss") and result.at_equal_length:
        yield (
            f"The criterion {criterion} takes the noise to have a variance of 1, while "
            f"{result.label} has about {number(result.mean_only_cmse)} in all. With more noise "
            "than that it selects too many genes, and with less too few."
        )


def _size_cautions(result: Comparison, resampling: ResamplingSettings) -> Iterator[str]:
    if (n_samples := result.n_samples) < FEW_SAMPLES:
        yield (
            f"The cohort has only {n_samples} samples. With so few, many genes match a target by "
            "chance, and the errors and stabilities are themselves unreliable."
        )
    uses_subsamples = any(method.uses_subsamples for method in result.methods)
    if uses_subsamples and (subsamples := resampling.subsamples) < FEW_SUBSAMPLES:
        yield (
            f"Stability rests on only {count_of(subsamples, 'subsample')}, so it is rough. "
            "Raise resampling.subsamples."
        )


def why_no_comparison(result: Comparison) -> str:
    """Why `gene_correlations` is empty, and `gene_r_squared` too if it is; else nothing."""
    lasso = [method for method in result.methods if method.side is Side.LASSO]
    prod = [method for method in result.methods if method.side is Side.PROD]
    if not lasso or not prod:
        return ""  # the page leaves that section out
    if not any(method.genes for method in prod):
        return "No PROD method selected a gene, so the paper's rule has no pair."
    if not result.gene_r_squared:
        return "The Lasso also selected every gene that PROD did, so the paper's rule has no pair."
    if not lasso[0].genes:
        return "The Lasso selected no gene, so the paper's rule has no pair."
    if not result.gene_correlations:
        return "PROD also selected every gene that the Lasso did, so the paper's rule has no pair."
    return ""


def _why_no_equal_length_pairs(result: Comparison) -> str:
    unpaired = [
        m.label for m, first in result.at_equal_length if m.side is Side.PROD and not first.pairs
    ]
    if not unpaired:
        return ""
    return (
        f"At equal length there is no pair for {listing(unpaired)}, because a pair needs a gene "
        "that the Lasso lacks, and one that only the Lasso has."
    )


def _short_paths(result: Comparison, length: int) -> str:
    short = [method.label for method, first in result.at_equal_length if len(first.genes) < length]
    return f"Fewer ever enter for {listing(short)}, so those lists are shorter." if short else ""


def _chance(result: Comparison) -> Iterator[str]:
    drawn, empty, draws = [], [], 0
    for method in result.in_paper_order:
        spreads = method.length_spreads
        if spread := spreads.get("z_draws"):
            fewest = f"{spread.shortest:,} to " if spread.shortest < spread.longest else ""
            none = f" (none in {percent(spread.empty_share)})" * (0 < spread.empty_share < 1)
            drawn.append(f"{method.label} selects {fewest}{count_of(spread.longest, 'gene')}{none}")
            draws = spread.lists
        if (spread := spreads.get("subsamples")) and spread.empty_share:
            empty.append(f"{percent(spread.empty_share)} for {method.label}")
    if drawn:
        yield f"Over {draws:,} random draws of Z, {listing(drawn, 40)}."
    if empty:
        yield f"The share of subsamples that give an empty list is {listing(empty, 40)}."


def why_skipped(
    answers: Sequence[AnswerData], compared: Collection[str], settings: Settings
) -> str:
    """Of the targets for which the methods that the config names did not run."""
    skipped = [answer.label for answer in answers if answer.target not in compared]
    if not (skipped and settings.config["methods"]):
        return ""
    return (
        f"The paper's methods were skipped for {listing(skipped)}: they predict a number, and "
        "cannot allow for censored times."
    )
