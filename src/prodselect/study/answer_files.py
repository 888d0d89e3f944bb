"""The files that `save` and `find --output` write for one answer or several."""

from collections.abc import Sequence
from pathlib import Path

from prodselect.answer.data import AnswerData
from prodselect.answer.tables import ACROSS, ACROSS_TABLES, answer_tables
from prodselect.config.settings import Settings
from prodselect.runner import outputs
from prodselect.runner.outputs import Output
from prodselect.storage.notes import Notes


def results_of(target: str) -> list[Output]:
    others = outputs.TARGET_FIGURES, outputs.TARGET_PAGE
    return [*outputs.of_tables(answer_tables(), target), *(o.of(target=target) for o in others)]


def results_of_several(targets: Sequence[str]) -> list[Output]:
    across = [*outputs.of_tables(ACROSS_TABLES, ACROSS), outputs.ACROSS_FIGURES, outputs.REPORT]
    return [*(result for target in targets for result in results_of(target)), *across]


def write_answer(
    out: Path, answer: AnswerData, settings: Settings, notes: Notes, with_figures: bool = True
) -> None:
    from prodselect.report.analysis_page import write_answer_page
    from prodselect.report.answer_figures import draw_answer_figures

    for table in answer_tables():
        if table.when(settings):
            table.write(answer, out / answer.target)
    figures = out / outputs.TARGET_FIGURES.of(target=answer.target).path
    if with_figures:
        draw_answer_figures(answer, figures, settings.answer.ranks)
    page = out / outputs.TARGET_PAGE.of(target=answer.target).path
    write_answer_page(page, answer, settings, notes, figures)
