"""`prodselect select`: the workflow's steps for one table and one method, in one process."""

import argparse
import logging
import sys

import numpy as np

from prodselect.analysis.correlations import correlation_matrix
from prodselect.analysis.design import StudyDesign
from prodselect.analysis.outcomes import select_in_subsets
from prodselect.analysis.resampling import FEWEST_IN_A_FIT, whole_cohort
from prodselect.analysis.results import GeneOdds, MethodOutcome
from prodselect.analysis.target import TargetCohort
from prodselect.cli.flags import config_of, with_flags
from prodselect.cohort.gene_index import GeneIndex
from prodselect.errors import InputError
from prodselect.genes.names import symbol_remark
from prodselect.methods.method import Method
from prodselect.methods.registry import methods_of, preparations_of
from prodselect.notes import Notes
from prodselect.single_table import prepare_table
from prodselect.sources.samples import members_of
from prodselect.tsv import format_cell
from prodselect.wording import listing

_ODDS_COLUMNS = ("z", "q_value", "probability", "credible_set", "current_symbol")


def print_selection(arguments: argparse.Namespace) -> None:
    # Warnings are among the decisions that are printed below, so they need no second showing.
    logging.getLogger("prodselect").addHandler(logging.NullHandler())
    try:
        _select(arguments)
    except InputError as error:
        raise InputError(with_flags(str(error))) from error


def _select(arguments: argparse.Namespace) -> None:
    settings, cohort = prepare_table(arguments.table, arguments.target, config_of(arguments))
    members, (method,) = members_of(cohort.samples), methods_of(settings.selection)
    covariates, group = settings.cohort.covariates, settings.resampling.group
    design = StudyDesign.of(members, covariates, group, cohort.notes)
    _note(*cohort.notes.decisions, *cohort.departures)
    if covariates.names and not method.uses_covariates:
        _note(f"{method.label} ignores covariates. --method mixed_model removes them.")
    if repeats := design.with_repeats(members, cohort.matrix.values.T, Notes()).repeats:
        _note(
            f"Warning: some samples seem to come from the same patient, because "
            f"{repeats.evidence}. That can give false genes. {repeats.remedy}"
        )
    if (repeats or group) and not method.gives_odds:
        _note(
            f"{method.label} counts repeated patients twice. --method mixed_model allows for them."
        )
    target = TargetCohort.of(arguments.target, cohort.matrix, cohort.index, design)
    _note(*target.decisions)
    if (n := len(target.matrix.samples)) < FEWEST_IN_A_FIT:
        raise InputError(
            f"{arguments.table} has {n} usable samples, and a fit needs at least "
            f"{FEWEST_IN_A_FIT}. If its samples are rows, add --format samples_in=rows."
        )
    prepared = target.prepared(preparations_of([method]))
    (outcome,) = select_in_subsets(target, [method], [whole_cohort(n)], prepared)
    _explain(method, outcome.methods[0], target)
    _print_table(outcome.methods[0], outcome.odds, target, cohort.index, settings.fdr)


def _explain(method: Method, fit: MethodOutcome, target: TargetCohort) -> None:
    _note(
        f"{method.label} selected {len(fit.genes)} of {len(target.matrix.genes) - 1:,} genes for "
        f"{target.gene}, in {len(target.matrix.samples)} samples."
    )
    if fit.at_size_limit:
        _note("The limit on a fit's size ended the search, so this list is likely too long.")
    if not fit.genes and method.alternatives:
        _note(
            "It first removes what many genes share, and that holds "
            f"{fit.target_share_removed:.0%} of the target's variance. "
            f"--method {method.alternatives} may find more."
        )


def _print_table(
    fit: MethodOutcome, odds: GeneOdds | None, target: TargetCohort, index: GeneIndex, fdr: float
) -> None:
    further = _rows_with_odds(fit, odds, target, index, fdr) if odds else {}
    genes = list(further or fit.genes)
    renamed = [
        g + remark for g in genes if (remark := symbol_remark(g, index.genes[g].current_symbol))
    ]
    if renamed and not odds:
        _note(f"Today's symbols: {listing(renamed, 50)}.")
    print("gene", "coefficient", "correlation", *(_ODDS_COLUMNS if odds else ()), sep="\t")
    coefficients = dict(zip(fit.genes, fit.coefficients, strict=True))
    correlations = correlation_matrix(target.matrix, [target.gene, *genes])[0, 1:]
    for gene, r in zip(genes, correlations, strict=True):
        cells = format_cell(gene), f"{coefficients.get(gene, 0):.6g}", f"{r:.3f}"
        print(*cells, *further.get(gene, ()), sep="\t")


def _rows_with_odds(
    fit: MethodOutcome, odds: GeneOdds, target: TargetCohort, index: GeneIndex, fdr: float
) -> dict[str, list[str]]:
    """The selected genes, those of credible sets and those at the false discovery rate."""
    names = [gene for gene in target.matrix.genes if gene != target.gene]
    set_of = {at: number for number, members in enumerate(odds.credible_sets, 1) for at in members}
    order = np.argsort(-np.abs(odds.z_scores), kind="stable").tolist()
    shown = [
        at for at in order if odds.q_values[at] <= fdr or at in set_of or names[at] in fit.genes
    ]
    found = sum(q <= fdr for q in odds.q_values)
    _note(f"Genes that go with it at a false discovery rate of {100 * fdr:g}%: {found}.")
    if not shown and any(odds.z_scores):
        _note(f"Nearest came {listing(names[at] for at in order[:3])}.")
    if not odds.chains_agree:
        _note("Two runs of the sampler disagree, so the probabilities are rough.")
    return {
        names[at]: [
            f"{odds.z_scores[at]:.2f}",
            f"{odds.q_values[at]:.3g}",
            f"{odds.probabilities[at]:.3f}",
            str(set_of.get(at, "")),
            index.genes[names[at]].current_symbol,
        ]
        for at in shown
    }


def _note(*sentences: object) -> None:
    for sentence in sentences:
        print(f"# {with_flags(str(sentence))}", file=sys.stderr)
