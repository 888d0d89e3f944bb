"""Cohorts in, an answer out, with no Snakemake and no result files."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from prodselect.answer.cohort_set import CohortSet
from prodselect.answer.tables import ACROSS
from prodselect.cohort.covariates import check_some_have
from prodselect.config.question import Entry, checked_link, described, named, question_of
from prodselect.config.schema import checked_target, complete, name_of_target
from prodselect.config.settings import Settings
from prodselect.core.deferred import arguments_of
from prodselect.core.errors import InputError, listed
from prodselect.pipeline.answer import deferred_answer
from prodselect.storage.notes import Notes
from prodselect.study.answer import Answer
from prodselect.study.answers import Answers
from prodselect.study.arguments import ORIGIN, plan_study
from prodselect.study.decomposition_cache import DecompositionCache
from prodselect.study.kept_work import KeptWork
from prodselect.study.link import Link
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
        cohort alone, such as `cohort` and `annotation`, go to the first one here too. `adjust_for`
        and `where` hold for every question that does not give its own.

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
        _ = self._set.parts, self._set.gene_sets  # a faulty file is refused here
        self._notes = Notes.joined([*(cohort.notes for cohort in self.cohorts), self._set.notes])
        self.decisions = list(map(str, self._notes.decisions))

    def __repr__(self) -> str:
        from prodselect.report.study_text import study_summary

        asked = self._set.asked(self.settings.question)
        return study_summary(asked.cohorts, Notes.joined([self._set.notes, asked.notes]))

    def find(
        self,
        target: Entry,
        compare_by: str | None = None,
        *,
        adjust_for: Entry | Sequence[Entry] | None = None,
        where: Mapping[str, Any] | None = None,
    ) -> Answer:
        """Find the genes that go with a target.

        Parameters
        ----------
        target : str or mapping
            A gene, by any of its names, or a mapping written like an entry of `targets`:
            `{"name": "grade", "field": "grade"}`, with a `level` to set against the rest if it is
            no number, `{"name": "relapse", "time": "months", "event": "event"}`,
            `{"name": "proliferation", "genes": ["MKI67", "TOP2A"]}`, or
            `{"name": "copies", "table": "copy_number.tsv", "row": "BRCA1"}`.
        compare_by : str, optional
            A field of the samples. The answer's `differences` then say which genes' links with
            the target differ between its values.
        adjust_for : list, optional
            Variables to adjust for in every cohort: names of genes or fields, or mappings like
            `target`. A sample or a cohort that lacks one is left out. By default, the study's.
        where : mapping, optional
            By variable, the levels or thresholds that choose the samples in every cohort, as in
            `{"er": "negative", "age": "< 50", "ESR1": "> median"}`. By default, the study's.

        Returns
        -------
        Answer
        """
        if isinstance(target, list | tuple):
            raise InputError("find takes one target. For several, call find_many.")
        entry = checked_target(target, ORIGIN)
        return self._answer(entry, *self._asked(adjust_for, where, compare_by, [entry]))

    def find_many(
        self,
        targets: Iterable[Entry],
        compare_by: str | None = None,
        *,
        adjust_for: Entry | Sequence[Entry] | None = None,
        where: Mapping[str, Any] | None = None,
    ) -> Answers:
        """Answer the same question for several targets, and compare them.

        Parameters
        ----------
        targets : list
            Each is written as for `find`. All are checked before any is answered.
        compare_by : str, optional
            As for `find`.
        adjust_for : list, optional
            As for `find`.
        where : mapping, optional
            As for `find`.

        Returns
        -------
        Answers
        """
        from prodselect.pipeline.checks import check_answerable, check_each

        given = list(targets) if isinstance(targets, Iterator) else targets
        entries = complete({"targets": given}, ORIGIN)["targets"]
        names = [name_of_target(entry).casefold() for entry in entries] + [ACROSS]
        if repeated := sorted({name for name in names if names.count(name) > 1}):
            raise InputError(
                f"Several targets or results are named {listed(repeated)}. Rename one."
            )
        cohorts, settings = self._asked(adjust_for, where, compare_by, entries)
        with cohorts.memory_mapped():
            check_each(check_answerable, map(target_of, entries), cohorts)
        return Answers(self._answer(entry, cohorts, settings) for entry in entries)

    def link(
        self,
        first: Entry,
        second: Entry,
        *,
        adjust_for: Entry | Sequence[Entry] | None = None,
        where: Mapping[str, Any] | None = None,
    ) -> Link:
        """Test the link between two variables that you name in advance.

        Parameters
        ----------
        first : str or mapping
            The name of a gene or a field, or a mapping written like the `target` of `find`.
        second : str or mapping
            The other variable. Only one of the two may be survival.
        adjust_for : list, optional
            As for `find`. The link is given both with and without it.
        where : mapping, optional
            As for `find`.

        Returns
        -------
        Link
        """
        from prodselect.pipeline.link import find_link, notes_of_link

        first, second = checked_link(first, second, ORIGIN)
        cohorts, settings = self._asked(adjust_for, where, asked=[first, second])
        pair = named(first, settings.config), named(second, settings.config)
        link = find_link(*pair, cohorts)
        notes = Notes.joined([self._notes, notes_of_link(link, pair, cohorts)])
        config = {**settings.config, "links": [list(pair)]}
        settings = replace(settings, config=config, links=((link.name, pair),))
        return Link(**vars(link), _settings=settings, _notes=notes)

    def _asked(
        self,
        adjust_for: Any,
        where: Any,
        compare_by: str | None = None,
        asked: Sequence[Entry] = (),
    ) -> tuple[CohortSet, Settings]:
        """The cohorts and the settings for a question. What is not given is the study's."""
        given = {"adjust_for": adjust_for, "where": where}
        given = {key: value for key, value in given.items() if value is not None}
        checked = complete(given, ORIGIN)
        compare_by = str(compare_by or self.settings.compare_by or "").strip().lower() or None
        config = {"adjust_for": [], "where": {}, **self.settings.config}
        config |= {key: checked[key] for key in given} | {"compare_by": compare_by, "methods": []}
        names = list(map(name_of_target, asked))
        known = [each for each in described(self.settings.config) if each["name"] not in names]
        question = question_of(config | {"targets": list(asked), "links": []}, known)
        settings = replace(self.settings, config=config, compare_by=compare_by, question=question)
        return self._set.asked(question), settings

    def _answer(self, entry: Entry, cohorts: CohortSet, settings: Settings) -> Answer:
        answer = deferred_answer(target := target_of(entry), cohorts, settings.compare_by)
        if self._decompositions:
            self._decompositions.store()
        notes = Notes.joined([self._notes, cohorts.notes_with(target), Notes(answer.decisions)])
        config = {**settings.config, "targets": [entry], "links": []}
        settings = replace(settings, config=config, targets={answer.target: entry}, links=())
        return Answer(**arguments_of(answer), _settings=settings, _notes=notes)
