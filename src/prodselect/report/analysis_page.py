"""`report.html`: each target's answer, the paper's comparison, the cohorts and the methods."""

import shutil
import tempfile
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from prodselect.answer.across_targets import AcrossTargets
from prodselect.answer.data import AnswerData
from prodselect.answer.tables import ACROSS
from prodselect.comparison.comparison import PAPER_ORDER, Comparison
from prodselect.comparison.judgement import judge
from prodselect.config.settings import FEW_TARGETS, Settings
from prodselect.core.install import ROOT
from prodselect.link.data import LinkData
from prodselect.methods.method import RunFacts
from prodselect.methods.registry import methods_of
from prodselect.report.across_lists import across_context
from prodselect.report.answer_page import answer_context, genes_of
from prodselect.report.answer_text import headline
from prodselect.report.comparison_list import selected_list
from prodselect.report.comparison_text import ORDER_IS_ROUGH, describe_comparison, why_skipped
from prodselect.report.link_page import folder_of, link_context
from prodselect.report.page import write_page_with_figures
from prodselect.report.paper_comparison import compare_with_paper
from prodselect.report.paper_tables import equal_length_table, equal_length_table9, table8
from prodselect.report.provenance import provenance_of
from prodselect.report.reading_text import Opening, more_warnings
from prodselect.report.run_record import record_context
from prodselect.storage.notes import Notes

MOST_GENES = 50  # of a method, in the paper's Table 8


def write_analysis_page(
    destination: Path,
    settings: Settings,
    answers: Sequence[AnswerData],
    comparisons: Mapping[str, Comparison],
    provenance: Mapping[str, Any],
    figures: Path,
    links: Sequence[LinkData] = (),
    across: AcrossTargets | None = None,
    is_index: bool = False,
) -> None:
    """`figures` has a folder for each target, and in a run of the workflow one for the cohort.

    An index only leads to the targets' own pages, so its `answers` need not have tables.
    """
    run = _facts(next(iter(comparisons.values()), None), settings)
    opening = Opening.of_answers(answers)
    genes = None if is_index else genes_of(answers)
    targets = [
        {
            "answer": answer,
            "headline": headline(answer),
            "warnings": more_warnings(answer, opening.warnings),
            "cohorts": answer.cohorts.to_dict("records"),
            "result": comparisons.get(answer.target),
        }
        if genes is None
        else answer_context(answer, genes, len(answers))
        | _comparison_context(answer, comparisons.get(answer.target), run, settings)
        for answer in answers
    ]
    drawn = [] if is_index else [answer.target for answer in answers]
    write_page_with_figures(
        "analysis.html",
        destination,
        figures,
        [*drawn, ACROSS, *map(folder_of, links), "cohort"],
        opening=opening,
        targets=targets,
        skipped=why_skipped(answers, comparisons, settings),
        is_index=is_index,
        leads_with_paper=_is_paper_run(run),
        genes=genes,
        across=across and across_context(across),
        links=list(map(link_context, links)),
        adjusted_for=answers[0].adjusted_for,
        terms=_terms(run),
        descriptions=dict.fromkeys(method.describe(run) for method in run.methods),
        **record_context(answers[0].accounts, settings, provenance, figures),
    )


def write_target_page(
    destination: Path,
    settings: Settings,
    answer: AnswerData,
    result: Comparison | None,
    figures: Path,
) -> None:
    """One of many. The index, a folder further up, has what all targets share."""
    run, genes = _facts(result, settings), genes_of([answer])
    write_page_with_figures(
        "analysis.html",
        destination,
        figures,
        [answer.target],
        adjusted_for=answer.adjusted_for,
        home=f"../{destination.name}",
        opening=Opening.of_answers([answer]),
        is_index=False,
        leads_with_paper=_is_paper_run(run),
        targets=[
            answer_context(answer, genes, 1) | _comparison_context(answer, result, run, settings)
        ],
        genes=genes,
        cohorts=list(zip(answer.accounts, settings.cohorts, strict=True)),
        terms=_terms(run),
        settings=settings,
    )


def write_answer_page(
    destination: Path,
    answer: AnswerData,
    settings: Settings,
    notes: Notes,
    drawn: Path | None = None,
) -> None:
    """The page for one answer outside the workflow. `drawn` has its figures, if they exist."""
    from prodselect.report.answer_figures import draw_answer_figures  # brings matplotlib along

    with tempfile.TemporaryDirectory() as figures:
        if drawn is None:
            draw_answer_figures(answer, Path(figures, answer.target), settings.answer.ranks)
        elif drawn.is_dir():  # a copy, since a user's other folders may lie beside it
            shutil.copytree(drawn, Path(figures, answer.target))
        provenance = provenance_of(settings.config, notes)
        write_analysis_page(destination, settings, [answer], {}, provenance, Path(figures))


def write_answers_page(
    destination: Path,
    answers: Sequence[AnswerData],
    across: AcrossTargets,
    settings: Settings,
    notes: Notes,
) -> None:
    """One page for several answers outside the workflow."""
    from prodselect.report.answer_figures import draw_answer_figures
    from prodselect.report.targets_figure import draw_targets_figures

    with tempfile.TemporaryDirectory() as scratch:
        figures, provenance = Path(scratch), provenance_of(settings.config, notes)
        for answer in answers if len(answers) <= FEW_TARGETS else ():
            draw_answer_figures(answer, figures / answer.target, settings.answer.ranks)
        draw_targets_figures(across, figures / ACROSS)
        write_analysis_page(destination, settings, answers, {}, provenance, figures, across=across)


def _facts(result: Comparison | None, settings: Settings) -> RunFacts:
    if not result:
        return RunFacts([], 0, [])
    return RunFacts(methods_of(settings.selection), result.n_screened, result.covariates)


def _is_paper_run(run: RunFacts) -> bool:
    return {method.label for method in run.methods} == set(PAPER_ORDER)


def _terms(run: RunFacts) -> dict[Any, None]:
    return dict.fromkeys(term for method in run.methods for term in method.terms)


def _comparison_context(
    answer: AnswerData, result: Comparison | None, run: RunFacts, settings: Settings
) -> dict[str, Any]:
    if not result:
        return {"result": None}
    judged, captions = judge(result), defaultdict[str, str](str)
    entries = (
        entry for method in run.methods for entry in method.captions(result.label, run).items()
    )
    for figure, text in dict.fromkeys(entries):
        captions[figure] += f"{text} "
    return {
        "result": result,
        "selected": selected_list(result, judged.selected, answer.accounts[0].label),
        "said": describe_comparison(result, judged, run.methods, settings.resampling),
        "captions": captions,
        "order_is_rough": ORDER_IS_ROUGH,
        "table8": table8(result, MOST_GENES),
        "equal_length": equal_length_table(result, MOST_GENES),
        "equal_length_table9": equal_length_table9(result),
        "lasso_only": list(dict.fromkeys(gene for gene, _, _ in result.gene_correlations)),
        "pairs": {(lasso, prod): r for lasso, prod, r in result.gene_correlations},
        "paper": compare_with_paper(result, settings.selection, ROOT / "resources/paper"),
    }
