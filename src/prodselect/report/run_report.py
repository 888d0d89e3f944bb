"""A run's report: one page, or for many targets an index and a page for each."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from prodselect.answer.across_targets import AcrossTargets
from prodselect.answer.data import AnswerData
from prodselect.comparison.comparison import Comparison
from prodselect.config.settings import Settings
from prodselect.link.data import LinkData
from prodselect.report.analysis_page import write_analysis_page, write_target_page
from prodselect.report.terminal import summary_text


def write_report(
    page: Path,
    settings: Settings,
    answers: Iterable[AnswerData],
    comparisons: Mapping[str, Comparison],
    provenance: Mapping[str, Any],
    figures: Path,
    links: Sequence[LinkData] = (),
    across: AcrossTargets | None = None,
) -> str:
    """Return the summary for the terminal. Of many answers, only one is whole at a time."""
    kept = []
    for answer in answers:
        if settings.has_many_targets:
            target_page, result = (
                page.parent / answer.target / page.name,
                comparisons.get(answer.target),
            )
            write_target_page(target_page, settings, answer, result, figures)
            kept.append(_without_tables(answer))
        else:
            kept.append(answer)
    write_analysis_page(
        page,
        settings,
        kept,
        comparisons,
        provenance,
        figures,
        links,
        across,
        settings.has_many_targets,
    )
    return summary_text(kept, comparisons, settings, across, links)


def _without_tables(answer: AnswerData) -> AnswerData:
    return replace(
        answer,
        genes=answer.genes.drop_duplicates("place"),  # the headline asks which places there are
        evidence=answer.evidence.iloc[[]],
        gene_sets=answer.gene_sets.iloc[[]],
        annotation=answer.annotation.loc[answer.layers.partners],
        differences=None,
        values=[],
    )
