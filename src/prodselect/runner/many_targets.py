"""The jobs of many targets in one process, which loads and decomposes the cohorts only once.

It writes the files that each target's own jobs would write, so Snakemake then finds nothing left
for those to do. Snakemake is not told of the files, or a failure would cost the finished ones.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from prodselect.answer.cohort_set import CohortSet
from prodselect.answer.decompositions import archives_in, load_decompositions
from prodselect.answer.tables import answer_tables
from prodselect.cohort.cohort import Cohort
from prodselect.comparison.comparison import SubsetFits
from prodselect.comparison.resampling import check_cohort_size
from prodselect.comparison.screening import screen
from prodselect.comparison.steps import as_the_methods_see, compare, first_view, select_part
from prodselect.comparison.tables import SCREEN, comparison_tables
from prodselect.config.settings import Settings
from prodselect.core.errors import InputError
from prodselect.core.progress import with_progress
from prodselect.pipeline.answer import find_answer
from prodselect.runner.records import FINISHED
from prodselect.runner.stages import WORK, Stage, stages_of
from prodselect.runner.workload import parts_on_disk, selects_quickly
from prodselect.storage.json_files import read_json, write_json
from prodselect.storage.notes import Notes
from prodselect.storage.table import write_tables
from prodselect.targets.view import TargetView


@dataclass
class ManyTargets:
    settings: Settings
    load_cohorts: Callable[[], Sequence[Cohort]]
    series: Sequence[str]  # the folders of the work on split cohorts
    prepared: str | None  # the file of the methods' preparations in all subsets

    def __post_init__(self) -> None:
        self._answer_tables, self._comparison_tables = answer_tables(), comparison_tables()

    def finish(self, targets: Sequence[str], keeps_going: bool) -> None:
        """A faulty target is refused before any work, or with `keeps_going` after all the rest."""
        errors = []
        for target in () if keeps_going else targets:
            self._stages[f"targets/{target}/answer"].job["target"].settled(self._set.parts)
        for target in with_progress(targets, len(targets), "targets"):
            try:
                self._finish(target)
            except InputError as error:
                if not keeps_going:
                    raise
                errors.append(str(error))
        if errors:
            raise InputError("\n".join(dict.fromkeys(errors)))

    def _finish(self, target: str) -> None:
        """Do what it still lacks. A long comparison is left to jobs that can share it out."""
        at, work = f"targets/{target}", self._out / WORK / "targets" / target
        if not self._is_done(answer := self._stages[f"{at}/answer"], work / "notes" / FINISHED):
            self._answer(answer, work)
        tables = self._stages.get(f"{at}/tables")
        if not tables or self._is_done(tables, work / "comparison.json"):
            return
        if not any(work.glob("fits-*")) and selects_quickly(self.settings):
            self._select(self._stages[f"{at}/screen"], work)
        parts = parts_on_disk(work) or 1
        if all(map(Path.exists, fits := [work / f"fits-{k}of{parts}.json" for k in range(parts)])):
            self._compare(tables, fits, work)

    def _answer(self, stage: Stage, work: Path) -> None:
        answer = find_answer(stage.job["target"], self._set, stage.job["compare_by"])
        write_tables(self._answer_tables, answer, self._tables_of(stage))
        write_json(work / "answer.json", answer)
        Notes.joined([self._set.notes, Notes(answer.decisions)]).save(work / "notes")
        (work / "notes" / FINISHED).touch()

    def _select(self, screening: Stage, work: Path) -> None:
        first, target = self._cohorts[0], screening.job["target"]
        selection, resampling = self.settings.selection, self.settings.resampling
        check_cohort_size(first.summary, resampling.folds, resampling.fraction)
        view = first_view(target, first)
        write_tables([SCREEN], screen(view, selection.keep), self._tables_of(screening))
        fits = select_part(view, selection, resampling, stored=self.prepared)
        write_json(work / "fits-0of1.json", fits)

    def _compare(self, tables: Stage, parts: Sequence[Path], work: Path) -> None:
        (first, *others), job = self._cohorts, tables.job
        view = TargetView.of(job["target"], as_the_methods_see(first, job["uses_covariates"]))
        fits = [fit for path in parts for fit in read_json(path, list[SubsetFits])]
        result = compare(view, others, job["selection"], job["resampling"], fits)
        write_tables(self._comparison_tables, result, self._tables_of(tables))
        write_json(work / "comparison.json", result)

    def _is_done(self, stage: Stage, last: Path) -> bool:
        return all(Path(path).exists() for path in (*self._tables_of(stage), str(last)))

    def _tables_of(self, stage: Stage) -> list[str]:
        return [str(self._out / result.path) for result in stage.results]

    @cached_property
    def _out(self) -> Path:
        return Path(self.settings.outdir)

    @cached_property
    def _stages(self) -> Mapping[str, Stage]:
        return stages_of(self.settings)

    @cached_property
    def _cohorts(self) -> Sequence[Cohort]:
        return self.load_cohorts()

    @cached_property
    def _set(self) -> CohortSet:
        return load_decompositions(
            CohortSet(self._cohorts, self.settings.answer), archives_in(self.series)
        )
