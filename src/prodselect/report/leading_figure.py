"""An answer's leading genes against the target, sample by sample, as suits the kind of target."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from prodselect.answer.data import HAZARD_RATIO, AnswerData, CohortValues
from prodselect.core.errors import InputError, listed
from prodselect.core.wording import short_label
from prodselect.regression.survival import log_rank
from prodselect.report.answer_text import scanned_cohorts
from prodselect.report.figure_question import question_note
from prodselect.report.figure_style import NothingToDrawError, styled
from prodselect.report.figure_text import distinct_names, estimate_text, p_text
from prodselect.report.sample_figure import Pairs, sample_figure
from prodselect.report.survival_figure import Curves, survival_figure

MOST_BOXES = 5
SURVIVAL_NOTE = (
    "High is above the cohort's median of the gene, and ticks mark censored times. The hazard "
    "ratio (HR, with its 95% interval) is for one standard deviation (SD) of the gene, by Cox's "
    "model with any covariates. The curves, and the log-rank test of them, are unadjusted. "
    "These genes were chosen for going with this outcome in these data, and the p-values are not "
    "corrected for that."
)


@styled
def leading_figure(answer: AnswerData, genes: Sequence[str] = ()) -> Figure:
    """`genes` are named as in the answer's tables."""
    cohorts = answer.values
    kept = [gene for gene in answer.layers.leading[:12] if any(gene in c.genes for c in cohorts)]
    if not kept:
        raise NothingToDrawError(
            f"No gene goes with {answer.label}, so none is drawn. To draw a gene of your choice "
            "against it, use Study.link."
        )
    if lacking := [answer.symbol_of(gene) for gene in genes if gene not in kept]:
        having = listed([answer.symbol_of(gene) for gene in kept], len(kept))
        raise InputError(
            f"The answer keeps each sample's values only for {having}. "
            f"To draw {listed(lacking)} against {answer.label}, use Study.link."
        )
    most = 3 if cohorts[0].events else 4
    genes = genes or kept[: most if cohorts[1:] else 2 * most]
    # Each cohort has a row, and further genes go below.
    blocks = (genes[start : start + most] for start in range(0, len(genes), most))
    names = distinct_names(genes, answer.symbol_of)
    order = [
        (cohort, gene, short_label(names[gene], 16))
        for block in blocks
        for cohort in cohorts
        for gene in block
    ]
    columns = min(most, len(genes)) if genes[1:] else 2 if len(cohorts) > most else len(cohorts)
    note, count = question_note(answer, bool(cohorts[0].events)), len(scanned_cohorts(answer))
    note += f" These are the {len(cohorts)} largest of {count:,} cohorts." * (count > len(cohorts))
    if not cohorts[0].events:
        return sample_figure([_pairs(answer, *each) for each in order], columns, note)
    panels = [_curves(answer, *each) for each in order]
    return survival_figure(panels, columns, answer.label, f"{SURVIVAL_NOTE} {note}")


def _pairs(answer: AnswerData, cohort: CohortValues, gene: str, symbol: str) -> Pairs:
    values = np.array(cohort.genes.get(gene, []))
    target = np.array(cohort.target if values.size else [])
    unit = " (log2)" * all("zscores" not in account.scales for account in answer.accounts)
    label = symbol + unit
    if not values.size:
        return Pairs(f"{symbol} in {cohort.label}", values, values, "", "")
    title, size = cohort.label, [f"n = {values.size:,}"]
    if answer.effect and all(len(set(each.target)) <= MOST_BOXES for each in answer.values):
        levels = cohort.levels or [f"{level:g}" for level in np.unique(target)]
        return Pairs(title, target, values, answer.label, label, size, levels)
    return Pairs(title, values, target, label, answer.label + unit * answer.layers.is_gene, size)


def _curves(answer: AnswerData, cohort: CohortValues, gene: str, symbol: str) -> Curves:
    title = f"{symbol} in {cohort.label}"
    if gene not in cohort.genes:
        return Curves(title, np.empty(0), np.empty(0, bool), np.empty(0, bool), "")
    times, events, values = map(np.array, (cohort.target, cohort.events, cohort.genes[gene]))
    median = np.median(values)
    is_high = values > median if values.max() > median else values == median
    name = answer.cohorts.loc[answer.cohorts["label"] == cohort.label, "cohort"].iloc[0]
    rows = answer.evidence[answer.evidence["gene"] == gene].set_index("cohort").reindex([name])
    estimate, low, high = (rows[HAZARD_RATIO + end].item() for end in ("", "_low", "_high"))
    ratio = estimate_text(estimate, low, high, is_ratio=True)
    excess, variance = log_rank(times, events, is_high)
    p_value = math.erfc(abs(excess) / math.sqrt(2 * variance)) if variance else math.nan
    notes = f"HR per SD {ratio}", p_text(p_value, "Log-rank p = ")
    return Curves(title, times, events, is_high, cohort.unit, notes)
