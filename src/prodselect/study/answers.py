"""The answers for several targets, as a program gets them."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from prodselect.answer.across_targets import AcrossTargets
from prodselect.answer.tables import ACROSS, ACROSS_TABLES
from prodselect.config.build import draws_targets
from prodselect.config.settings import Settings
from prodselect.storage.notes import Notes
from prodselect.study.answer import Answer
from prodselect.study.plots import AnswersPlots
from prodselect.study.saving import saving, saving_page


class Answers(Mapping[str, Answer]):
    """By each target's name, its `Answer`, as `Study.find_many` returns them.

    `print(answers)` gives each one's headline, and the targets that share the most partners.
    `answers.plot.heatmap()` draws the table, and `answers.save(folder)` writes every file.

    Attributes
    ----------
    table : DataFrame
        `combined_z.tsv`: each gene's combined z, with a column for each target. The genes that
        are findings of the most targets come first. A gene that was not tested has no z.
    overlap : DataFrame
        `overlap.tsv`: for each pair of targets, the partners that they share.
    warnings : list of str
        Whatever could make one of the answers wrong.

    Examples
    --------
    >>> from prodselect import Study
    >>> from prodselect.core.install import ROOT
    >>> study = Study({"tcga": ROOT / "resources/example/TCGA_BRCA.tsv.gz"})
    >>> answers = study.find_many(["ERBB2", "ESR1"])
    >>> answers.table["ERBB2"].idxmax() == answers["ERBB2"].genes.index[0]
    True
    """

    def __init__(self, answers: Iterable[Answer]) -> None:
        self._answers = {answer.target: answer for answer in answers}

    def __getitem__(self, target: str) -> Answer:
        return self._answers[target]

    def __iter__(self) -> Iterator[str]:
        return iter(self._answers)

    def __len__(self) -> int:
        return len(self._answers)

    def __repr__(self) -> str:
        from prodselect.report.terminal import answers_summary

        return answers_summary(list(self.values()), self._across)

    def _repr_html_(self) -> str:
        from prodselect.report.notebook import answers_html

        return answers_html(list(self.values()))

    @cached_property
    def _across(self) -> AcrossTargets:
        return AcrossTargets.of(self.values())

    @property
    def table(self) -> pd.DataFrame:
        return self._across.z

    @property
    def overlap(self) -> pd.DataFrame:
        return self._across.overlap

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(text for answer in self.values() for text in answer.warnings))

    @property
    def plot(self) -> AnswersPlots:
        """Their figure: `heatmap`."""
        return AnswersPlots(self._across, next(iter(self.values())))

    def save(self, folder: str | Path) -> None:
        """Write each answer as `Answer.save` does, and a page, tables and heat map for them all.

        As in the workflow, more than 20 targets get their own figures only with `figures=True`.

        Parameters
        ----------
        folder : str or Path
            Those go to its `report.html`, `across_targets/` and `figures/across_targets/`.
        """
        from prodselect.report.analysis_page import write_analysis_page
        from prodselect.report.provenance import provenance_of
        from prodselect.report.targets_figure import draw_targets_figures
        from prodselect.runner.outputs import ACROSS_FIGURES, REPORT
        from prodselect.study.answer_files import results_of_several, write_answer

        settings, notes = self._settings_and_notes()
        with saving(folder, results_of_several(list(self)), notes) as out:
            for answer in self.values():
                write_answer(out, answer, answer._settings, answer._notes, settings.draws_targets)
            for table in ACROSS_TABLES:
                table.write(self._across, out / ACROSS)
            draw_targets_figures(self._across, out / ACROSS_FIGURES.path)
            write_analysis_page(
                out / REPORT.path,
                settings,
                list(self.values()),
                {},
                provenance_of(settings.config, notes),
                out / "figures",
                across=self._across,
                is_index=settings.has_many_targets,
            )

    def to_html(self, path: str | Path) -> None:
        """Write one page for all, which needs no other file and no network.

        It grows by about 1 MB with each target. Past 6 MB it offers no figure as PDF, and
        more than 8 targets get no figures of their own.

        Parameters
        ----------
        path : str or Path
            The file to write.
        """
        from prodselect.report.analysis_page import write_answers_page

        with saving_page(path) as page:
            write_answers_page(page, list(self.values()), self._across, *self._settings_and_notes())

    def _settings_and_notes(self) -> tuple[Settings, Notes]:
        answers = list(self.values())
        targets = {name: entry for a in answers for name, entry in a._settings.targets.items()}
        config = {**answers[0]._settings.config, "targets": list(targets.values())}
        draws = draws_targets(config, len(self))
        settings = replace(
            answers[0]._settings, targets=targets, config=config, draws_targets=draws
        )
        return settings, Notes.joined(answer._notes for answer in answers)
