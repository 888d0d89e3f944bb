"""Analyses in this process, by the steps that the workflow's jobs call."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
from support.made_up_results import DEFAULTS, settings
from support.runs import QUICK, planted_cohort

from prodselect.answer.cohort_set import CohortSet
from prodselect.answer.tables import answer_tables
from prodselect.cohort.cohort import Cohort
from prodselect.cohort.design import Design
from prodselect.cohort.gene_index import GeneEntry, GeneIndex
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.cohort.summary import CohortSummary
from prodselect.comparison.resampling import draw_resamples
from prodselect.comparison.tables import SCREEN, comparison_tables
from prodselect.pipeline.answer import find_answer
from prodselect.pipeline.comparison import run_comparison
from prodselect.report.analysis_page import write_analysis_page
from prodselect.report.provenance import provenance_of
from prodselect.report.terminal import summary_text
from prodselect.sources.samples import Sample, ValueKind, members_of
from prodselect.storage.notes import Notes
from prodselect.study.planning import plan_analysis
from prodselect.study.preparation import make_cohorts
from prodselect.targets.gene import GeneTarget
from prodselect.targets.registry import target_of
from prodselect.targets.view import TargetView


class Analysis:
    """What `support.runs.run` would compute for a config. Paths start from the current folder."""

    def __init__(self, config):
        self.settings = plan_analysis({"outdir": "out", **QUICK, **config})
        self.cohorts, self.out = make_cohorts(self.settings), Path(self.settings.outdir)
        self.targets = {name: target_of(entry) for name, entry in self.settings.targets.items()}

    @cached_property
    def answers(self):
        asked = CohortSet(self.cohorts, self.settings.answer), self.settings.compare_by
        return {name: find_answer(target, *asked) for name, target in self.targets.items()}

    @cached_property
    def screens_and_comparisons(self):
        return {
            name: run_comparison(target, self.cohorts, self.settings)
            for name, target in self.targets.items()
            if self.settings.selection.methods and target.suits_selectors
        }

    @property
    def comparisons(self):
        return {name: result for name, (_, result) in self.screens_and_comparisons.items()}

    def write_tables(self):
        for name, (screen, result) in self.screens_and_comparisons.items():
            SCREEN.write(screen, self.out / name)
            self._write(comparison_tables(), result, name)
        for name, answer in self.answers.items():
            self._write(answer_tables(), answer, name)

    def said(self):
        """Write the page, without figures. Return it after the summary, without line breaks."""
        answers, page = list(self.answers.values()), self.out / "report.html"
        of_targets = (Notes(answer.decisions) for answer in answers)
        notes = Notes.joined([*(cohort.notes for cohort in self.cohorts), *of_targets])
        record, figures = provenance_of(self.settings.config, notes), self.out / "figures"
        write_analysis_page(page, self.settings, answers, self.comparisons, record, figures)
        printed = summary_text(answers, self.comparisons, self.settings)
        return " ".join((printed + page.read_text("utf-8")).split())

    def _write(self, tables, result, name):
        for table in tables:
            if table.when(self.settings):
                table.write(result, self.out / name)


def cohort_of(frame, name="mine", design=None, gaps=None):
    """A frame of genes by samples, just as it is. `gaps` gives a gene's filled-in samples."""
    n, gaps = frame.shape[1], gaps or {}
    entries = {
        gene: GeneEntry("", [f"{row}_at"], gaps=gaps.get(gene, []))
        for row, gene in enumerate(frame.index)
    }
    return Cohort(
        name,
        name,
        "",
        GeneMatrix(list(frame.index), list(frame), np.ascontiguousarray(frame)),
        GeneIndex(entries, {}),
        [Sample(sample, name) for sample in frame],
        design or Design.plain(n),
        CohortSummary(n, len(frame), False, [], ""),
        Notes(),
    )


def values_of(cohort):
    """Genes by samples."""
    return pd.DataFrame(cohort.matrix.values, cohort.matrix.genes, cohort.matrix.samples)


def reasons_of(cohort):
    """Why each sample that is out is out."""
    return pd.Series({s.name: str(s.dropped) for s in cohort.samples if s.dropped})


def view_of(cohort, target="BRCA1"):
    return TargetView.of(GeneTarget(target), cohort)


def analysed(frame, methods, subsamples=1, target="BRCA1", design=None, **config):
    run = settings(methods=methods, resampling={"subsamples": subsamples}, **config)
    view = view_of(cohort_of(frame, design=design), target)
    _, result = run_comparison(view.target, [view.cohort], run)
    return result, draw_resamples(view.y.size, run.resampling, view.design.groups)


def planted_answer(target="TP53", samples=None, names=None):
    """An answer in which G1 and G2 go with `target`. `names` renames genes."""
    samples = samples or [Sample(f"s{k}", "mine") for k in range(40)]
    members = [sample.name for sample in members_of(samples)]
    frame = planted_cohort(len(members), 60).rename({"BRCA1": target, **(names or {})})
    cohort = cohort_of(frame.set_axis(members, axis=1))
    summary = replace(cohort.summary, quantile_normalized=samples[0].kind is ValueKind.DEPOSITED)
    cohort = replace(cohort, samples=samples, summary=summary)
    return find_answer(
        GeneTarget(target), CohortSet([cohort], replace(DEFAULTS.answer, gene_sets=()))
    )
