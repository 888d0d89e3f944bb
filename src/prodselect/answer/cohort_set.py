"""The cohorts behind answers, with all that their targets share."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from prodselect.answer.agreement import Agreement, measure_agreement
from prodselect.answer.evidence import Evidence
from prodselect.answer.gene_sets import SetMatrix
from prodselect.answer.scan import CohortScan
from prodselect.answer.splitting import Repeated, split_cohort
from prodselect.answer.subgroups import Subgroups
from prodselect.answer.union import GeneUnion
from prodselect.cohort.cohort import Cohort
from prodselect.cohort.covariates import check_some_have
from prodselect.config.places import contents_stamp
from prodselect.config.question import Condition, Entry, Question
from prodselect.config.settings import AnswerSettings
from prodselect.core.decisions import Decision
from prodselect.core.errors import InputError
from prodselect.regression.large_arrays import pooled_mappings, releasing_pages
from prodselect.storage.notes import Notes
from prodselect.targets.adjusting import adjust
from prodselect.targets.choosing import choose_samples
from prodselect.targets.registry import files_of
from prodselect.targets.target import Target, UnusableCohortError
from prodselect.targets.variables import variable_of
from prodselect.targets.view import TargetView, views_of

Outcome = CohortScan | UnusableCohortError
Asked = TypeVar("Asked", Sequence[Condition], Sequence[Entry])


class CohortSet:
    """`parts` are what is scanned: each cohort, or what `split_by` makes of it.

    The sets that `asked` makes of one share its genes and gene sets.
    """

    question = Question()
    unadjusted: "CohortSet | None" = None  # with `adjust_for`, the same samples without it
    repeated: Repeated | None = None  # in the workflow, what its jobs share of `split_by`
    # The set that it was made from; with `adjust_for`, that of `where` alone; the last one asked.
    _whole: "CohortSet | None" = None
    _chosen: "CohortSet | None" = None
    _last: "tuple[object, CohortSet] | None" = None

    def __init__(
        self, cohorts: Sequence[Cohort], settings: AnswerSettings, repeated: Repeated | None = None
    ) -> None:
        first, *others = cohorts
        if first.name in (other.name for other in others):  # it is named after its datasets
            first = replace(first, name=f"{first.name} (first)", label=f"{first.label} (first)")
        self.cohorts, self.settings, self.notes = [first, *others], settings, Notes()
        self.repeated = repeated
        self.restored_sets: SetMatrix | None = None
        self._subgroups = dict[str, Subgroups]()

    @cached_property
    def union(self) -> GeneUnion:
        return self._whole.union if self._whole else GeneUnion(self.cohorts)

    @cached_property
    def parts(self) -> list[Cohort]:
        if not (field := self.settings.split_by):
            return list(self.cohorts)
        check_some_have(field, [s for c in self.whole.cohorts for s in c.members], "split_by")
        is_only, repeated = len(self.cohorts) == 1, self.whole.repeated
        repeated = {} if repeated is None else repeated
        split = (
            [cohort]
            if cohort.obstacle
            else split_cohort(cohort, field, is_only, self.notes, repeated)
            for cohort in self.cohorts
        )
        with self.memory_mapped():
            return [part for parts in split for part in parts]

    @property
    def whole(self) -> "CohortSet":
        return self._whole or self

    @property
    def chosen(self) -> "CohortSet":
        """With `where`, but without `adjust_for`."""
        return self._chosen or self

    def asked(self, question: Question) -> "CohortSet":
        """As `where` and `adjust_for` make it. A part that they leave empty has an `obstacle`."""
        cohorts = self._derived(question.where, self._choosing) if question.where else self
        if question.adjust_for:
            cohorts = cohorts._derived(question.adjust_for, cohorts._adjusting)
        return cohorts

    def _derived(self, asked: Asked, make: Callable[[Asked], "CohortSet"]) -> "CohortSet":
        """Only the last is kept, since each holds its own decompositions."""
        entries = (each.variable if isinstance(each, Condition) else each for each in asked)
        files = files_of(entries)
        key = repr(asked), contents_stamp(*files)
        if not self._last or self._last[0] != key:
            self._forget_last()
            made: CohortSet = make(asked)
            messages: list[str] = [part.obstacle[1] for part in made.parts if part.obstacle]
            if len(messages) == len(made.parts):
                raise InputError("\n".join([*dict.fromkeys(messages)][:3]))
            for path in files:
                made.notes.read_local(Path(path))
            self._last = key, made
        return self._last[1]

    def _forget_last(self) -> None:
        """It and its own last one refer to each other, and would wait for the garbage collector."""
        if self._last:
            self._last[1]._forget_last()
        self._last = None

    def _choosing(self, where: Sequence[Condition]) -> "CohortSet":
        notes = Notes()
        chosen = choose_samples(self.cohorts, where, notes)
        made = CohortSet(chosen, self.settings)
        made._whole, made.question, made.notes = self, Question(where=tuple(where)), notes
        return made

    def _adjusting(self, entries: Sequence[Entry]) -> "CohortSet":
        made, plain = (CohortSet(self.cohorts, self.settings) for _ in range(2))
        variables = [self.variable(entry, "adjust_for") for entry in entries]
        with self.memory_mapped():
            pairs = [adjust(part, variables, made.notes) for part in self.parts]
        made.parts, plain.parts = map(list, zip(*pairs, strict=True))
        if self.settings.split_by:
            pairs = [adjust(cohort, variables, Notes()) for cohort in self.cohorts]
        made.cohorts = [adjusted for adjusted, _ in pairs]
        made._whole = plain._whole = self.whole
        made._chosen, made.unadjusted = self, plain
        made.question = replace(self.question, adjust_for=tuple(entries))
        made.notes = Notes.joined([self.notes, made.notes])
        return made

    @property
    def adjusted_names(self) -> list[str]:
        """A gene goes by today's symbol."""
        pairs = zip(self.parts, self.chosen.parts, strict=True)
        names = (n for a, b in pairs for n in a.design.column_names[len(b.design.column_names) :])
        return list(dict.fromkeys(names))

    def notes_with(self, variable: Target) -> Notes:
        """With the checksum of any table that the variable reads."""
        notes = Notes.joined([self.notes])
        for path in variable.input_files:
            notes.read_local(Path(path))
        return notes

    def variable(self, entry: Entry, key: str) -> Target:
        """Settled among the cohorts. `key` is the setting that names it."""
        return variable_of(entry, self.whole.cohorts, key)

    def check_role(self, variable: Target) -> list[Decision]:
        """Refuse to explain what is adjusted for, and warn if the question shares a part of it."""
        first, subject, doubts = self.whole.cohorts[0], f"Target {variable.name}", []
        ours = variable.made_of(first)
        for entry in self.question.adjust_for:
            other = self.variable(entry, "adjust_for")
            levels = {repr(getattr(each, "level", None)) for each in (variable, other)} - {"None"}
            if ours == other.made_of(first) and len(levels) < 2:
                raise InputError(
                    f"{variable.name} is asked about, but adjusting for {other.name} would leave "
                    "nothing of it. Take it out of adjust_for, or ask about it apart."
                )
            if ours & other.made_of(first):
                choice = f"adjusted for {other.name}, which removes a part of it"
                reason = "they are partly made of the same values"
                doubts.append(Decision(subject, choice, reason, "adjust_for", is_warning=True))
        for condition in self.question.where:
            if ours & self.variable(condition.variable, "where").made_of(first):
                choice = "chose the samples on the target itself, which narrows its range, and so "
                choice += "can weaken its links or make false ones"
                reason = f"where asks for {condition}"
                doubts.append(Decision(subject, choice, reason, "where", is_warning=True))
        return doubts

    def memory_mapped(self) -> AbstractContextManager[None]:
        """Within it, the matrices of a large compendium's parts are memory-mapped."""
        size = sum(8 * len(c.matrix.genes) * len(c.matrix.samples) for c in self.cohorts)
        return pooled_mappings(2 * size if self.settings.split_by else 0)

    def scan(self, target: Target, parts: Sequence[Cohort] = ()) -> tuple[list[Outcome], Evidence]:
        """For each part, its scan or what stands in the way. Then the scans side by side."""
        outcomes = [
            CohortScan.of(view, self.settings.ranks) if isinstance(view, TargetView) else view
            for view in releasing_pages(views_of(target, parts or self.parts))
        ]
        return outcomes, self.evidence_of([o for o in outcomes if isinstance(o, CohortScan)])

    def evidence_of(self, scans: Sequence[CohortScan]) -> Evidence:
        humans = filter(None, (scan.view.human for scan in scans))
        return Evidence(self.union, scans, self.settings.fdr, next(humans, None))

    def within(self, cohort: Cohort, evidence: Evidence) -> Evidence:
        """The evidence of one cohort's parts alone."""
        return evidence.among(
            scan for scan in evidence.scans if scan.view.cohort.index is cohort.index
        )

    def subgroups(self, field: str) -> Subgroups:
        if field not in self._subgroups:
            self._subgroups[field] = Subgroups.of([p for p in self.parts if not p.obstacle], field)
        return self._subgroups[field]

    @cached_property
    def gene_sets(self) -> SetMatrix:
        sets = self._whole.gene_sets if self._whole else self.restored_sets
        sets = sets or SetMatrix.read(self.settings.gene_sets, self.union)
        self.notes.decisions += sets.notes.decisions
        self.notes.inputs += sets.notes.inputs
        return sets

    @cached_property
    def agreement(self) -> list[Agreement]:
        """Of each part. A whole cohort's serves for any question, unless it is poor."""
        if self._chosen:
            return self._chosen.agreement
        if self._whole and not self.settings.split_by:
            pairs = zip(self.parts, self._whole.agreement, strict=True)
            inherited = [Agreement(0, 0) if part.obstacle else whole for part, whole in pairs]
            if not any(each.is_poor for each in inherited):
                return inherited
        return measure_agreement(self.parts, self.union, self.settings)
