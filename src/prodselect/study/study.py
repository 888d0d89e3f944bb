"""Cohorts in, an answer out, with no Snakemake and no result files."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from prodselect.answer.cohort_set import CohortSet
from prodselect.cohort.covariates import check_some_have
from prodselect.config.schema import checked_target
from prodselect.pipeline.answer import find_answer
from prodselect.storage.notes import Notes
from prodselect.study.answer import Answer
from prodselect.study.arguments import ORIGIN, plan_study
from prodselect.study.decomposition_cache import DecompositionCache
from prodselect.study.kept_work import KeptWork
from prodselect.study.preparation import make_cohorts
from prodselect.targets.registry import target_of


class Study:
    """Cohorts that are prepared once, and can then answer for any target.

    `print(study)` shows how each cohort was read, and its fields.

    Cohorts that are made of local files are kept in `~/.cache/prodselect` for later processes. Set
    the environment variable `PRODSELECT_COHORT_CACHE` to another folder, or to `off`.

    Parameters
    ----------
    cohorts : mapping, optional
        By a name of your choice, each cohort. It is the path of a table, a mapping written like an
        entry of the config's `replication`, or a data frame of log2 values with a row for each
        sample, which is taken as it is. By default, the bundled breast tumours.
    samples : mapping, optional
        By a cohort's name, its sample sheet: a path, or a data frame indexed by sample.
    **config : dict
        Any other keys of the workflow's config. `covariates` apply to every cohort that has those
        fields, and `scale` and `format` to every file. Keys that the config gives to its first
        cohort alone, such as `cohort` and `annotation`, go to the first one here too.

    Attributes
    ----------
    cohorts : list of Cohort
        The prepared cohorts, in the order given.
    decisions : list of str
        The guesses that were made in preparing them.

    Raises
    ------
    ValueError
        If a table or a setting cannot be used. The message gives the remedy.

    Examples
    --------
    >>> from prodselect import Study
    >>> from prodselect.core.install import ROOT
    >>> study = Study({"tcga": ROOT / "resources/example/TCGA_BRCA.tsv.gz"})
    >>> study.find("HER2").genes.index[0]
    'GRB7'
    """

    _decompositions: DecompositionCache | None = None

    def __init__(
        self,
        cohorts: Mapping[str, Any] | None = None,
        samples: Mapping[str, Any] | None = None,
        **config: Any,
    ) -> None:
        plan = plan_study(cohorts, {} if samples is None else samples, config)
        self.settings = plan.settings
        kept = KeptWork.of(plan.settings)
        self.cohorts = (
            kept.cohorts() if kept else make_cohorts(plan.settings, plan.values, plan.sheets)
        )
        members = [sample for cohort in self.cohorts for sample in cohort.members]
        for name in self.settings.cohort.design.shared_covariates.names:
            check_some_have(name, members)
        self._set = CohortSet(self.cohorts, self.settings.answer)
        if kept and kept.is_cached:
            self._decompositions = DecompositionCache(kept.cache, kept.key, self._set)
        _ = self._set.gene_sets  # a faulty file is refused here
        self._notes = Notes.joined([*(cohort.notes for cohort in self.cohorts), self._set.notes])
        self.decisions = list(map(str, self._notes.decisions))

    def __repr__(self) -> str:
        from prodselect.report.study_text import study_summary

        return study_summary(self._set.cohorts, self._set.notes)

    def find(self, target: str | Mapping[str, Any], compare_by: str | None = None) -> Answer:
        """Find the genes that go with a target.

        Parameters
        ----------
        target : str or mapping
            A gene, by any of its names, or a mapping written like an entry of `targets`:
            `{"name": "grade", "field": "grade"}`, with a `level` to set against the rest if it is
            no number, `{"name": "relapse", "time": "months", "event": "event"}`, or
            `{"name": "proliferation", "genes": ["MKI67", "TOP2A"]}`.
        compare_by : str, optional
            A field of the samples. The answer's `differences` then say which genes' links with
            the target differ between its values.

        Returns
        -------
        Answer
        """
        entry = checked_target(target, ORIGIN)
        compare_by = str(compare_by or self.settings.compare_by or "").strip().lower() or None
        answer = find_answer(target_of(entry), self._set, compare_by)
        if self._decompositions:
            self._decompositions.store()
        notes = Notes.joined([self._notes, Notes(answer.decisions)])
        config = {
            **self.settings.config,
            "targets": [entry],
            "methods": [],
            "compare_by": compare_by,
        }
        targets = {answer.target: entry}
        settings = replace(self.settings, config=config, targets=targets, compare_by=compare_by)
        return Answer(**vars(answer), _settings=settings, _notes=notes)
