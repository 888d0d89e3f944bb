"""`prodselect select`: the workflow's steps for one table and one method, in one process."""

import argparse
import sys
from dataclasses import replace

import numpy as np

from prodselect.answer.scan import model_of
from prodselect.cli.flags import config_of, notes_with_flags, with_flags
from prodselect.comparison.correlations import correlation_matrix
from prodselect.comparison.problems import prepared_for
from prodselect.comparison.resampling import FEWEST_IN_A_FIT, whole_cohort
from prodselect.comparison.selections import select_in_subsets
from prodselect.config.settings import AnswerSettings
from prodselect.core.wording import listing
from prodselect.genes.names import symbol_remark
from prodselect.methods.method import Method
from prodselect.methods.mixed_model import MixedModel
from prodselect.methods.registry import methods_of, preparations_of
from prodselect.pipeline.question import as_asked, describe_question
from prodselect.storage.tsv import format_cell
from prodselect.study.load_genes import prepare_table
from prodselect.targets.gene import GeneTarget
from prodselect.targets.view import TargetView

_SCAN_COLUMNS = ("z", "q_value", "probability", "credible_set", "current_symbol")
Rows = dict[str, tuple[float, list[str]]]  # by gene, its coefficient and any further cells


def print_selection(arguments: argparse.Namespace) -> None:
    config = config_of(arguments)
    with notes_with_flags(are_shown=False):  # they are among the decisions printed below
        settings, cohort = prepare_table(arguments.table, arguments.target, config)
    (cohort,) = as_asked([cohort], settings.question)
    (method,), design = methods_of(replace(settings.selection, z_draws=1)), cohort.design
    _note(*cohort.notes.decisions, *cohort.departures)
    _note(*describe_question(settings.question, [cohort]))
    has_covariates = settings.cohort.design.covariates.names or settings.question.adjust_for
    if has_covariates and not method.uses_covariates:
        _note(f"{method.label} ignores covariates. --method mixed_model removes them.")
    if design.repeats:
        _note(f"Warning: {design.repeats.warning(arguments.table)}")
    if (design.repeats or design.groups is not None) and not method.allows_for_design:
        _note(
            f"{method.label} counts repeated patients twice. --method mixed_model allows for them."
        )
    view = TargetView.of(GeneTarget(arguments.target), cohort, FEWEST_IN_A_FIT)
    _note(*view.decisions)
    is_scan = isinstance(method, MixedModel)
    rows = _scanned(method, view, settings.answer) if is_scan else _selected(method, view)
    print("gene", "coefficient", "correlation", *(_SCAN_COLUMNS if is_scan else ()), sep="\t")
    correlations = correlation_matrix(view.matrix, [view.name, *rows])[0, 1:]
    for (gene, (coefficient, further)), r in zip(rows.items(), correlations, strict=True):
        print(format_cell(gene), f"{coefficient:.6g}", f"{r:.3f}", *further, sep="\t")


def _selected(method: Method, view: TargetView) -> Rows:
    prepared = prepared_for(view, preparations_of([method]))
    fit = select_in_subsets(view, [method], [whole_cohort(view.y.size)], prepared)[0].methods[0]
    _note_count(method, len(fit.genes), view)
    if fit.at_size_limit:
        _note("The limit on a fit's size ended the search, so this list is likely too long.")
    if not fit.genes and method.alternatives:
        removed = (
            "what the covariates explain" if method.needs_covariates else "what many genes share"
        )
        _note(
            f"It first removes {removed}, and that holds "
            f"{fit.target_share_removed:.0%} of the target's variance. "
            f"--method {method.alternatives} may find more."
        )
    remarks = {g: symbol_remark(g, view.cohort.index.genes[g].current_symbol) for g in fit.genes}
    if renamed := [gene + remark for gene, remark in remarks.items() if remark]:
        _note(f"Today's symbols: {listing(renamed, 50)}.")
    return {gene: (value, []) for gene, value in zip(fit.genes, fit.coefficients, strict=True)}


def _scanned(method: Method, view: TargetView, settings: AnswerSettings) -> Rows:
    """The selected genes, those of credible sets and those at the false discovery rate."""
    fit, names = model_of(view, settings.ranks).fit(view.row, settings.seed), view.matrix.genes
    z, passes = fit.scan.z_scores, fit.scan.q_values <= settings.fdr
    set_of = {
        at: number for number, found in enumerate(fit.credible_sets, 1) for at in found.columns
    }
    order = np.argsort(-np.abs(z), kind="stable")
    shown = [at for at in order if passes[at] or at in set_of or fit.coef[at]]
    _note_count(method, len(np.flatnonzero(fit.coef)), view)
    rate = f"{100 * settings.fdr:g}%"
    _note(f"Genes that go with it at a false discovery rate of {rate}: {passes.sum()}.")
    if not shown and z.any():
        _note(f"Nearest came {listing(names[at] for at in order[:3] if z[at])}.")
    if not fit.chains_agree:
        _note("Two runs of the sampler disagree, so the probabilities are rough.")
    return {
        names[at]: (
            fit.coef[at],
            [
                *(f"{z[at]:.2f}", f"{fit.scan.q_values[at]:.3g}", f"{fit.probabilities[at]:.3f}"),
                *(str(set_of.get(at, "")), view.cohort.index.genes[names[at]].current_symbol),
            ],
        )
        for at in shown
    }


def _note_count(method: Method, count: int, view: TargetView) -> None:
    _note(
        f"{method.label} selected {count} of {len(view.candidates):,} genes for {view.name}, in "
        f"{view.y.size} samples."
    )


def _note(*sentences: object) -> None:
    for sentence in sentences:
        print(f"# {with_flags(str(sentence))}", file=sys.stderr)
