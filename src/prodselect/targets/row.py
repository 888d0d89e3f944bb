"""A row of another table as a variable: a protein, a mutation, a drug response or copy number."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from dataclasses import field as attribute
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from prodselect.config.places import contents_stamp
from prodselect.config.settings import SheetSettings
from prodselect.config.table_format import TableFormat
from prodselect.core.decisions import Decision
from prodselect.core.errors import listed
from prodselect.core.wording import count_of, listing
from prodselect.fields.doubts import MISSING_SETTING
from prodselect.fields.field import Field, read_field
from prodselect.fields.kinds import Kind
from prodselect.targets.target import AbsentTargetError
from prodselect.targets.trait import TraitTarget

if TYPE_CHECKING:
    from prodselect.cohort.cohort import Cohort


MANY_BLANKS = 0.1  # of the samples, in a row of words


class _Matched(NamedTuple):
    texts: list[str]  # one for each member
    names: set[str]  # the table's, of the samples that it has
    spelling: str  # the table's, of the row
    blanks: int  # the empty cells of those samples
    examples: str  # of all its names
    decisions: list[Decision]


@dataclass(frozen=True, kw_only=True)
class RowTarget(TraitTarget):
    """Its cells are read as those of a field are."""

    field: str = attribute(default="", repr=False)
    table: str
    row: str | int
    format: dict[str, Any] | None = attribute(default=None, hash=False)
    # Once settled: a warning, if several cohorts have the same samples of the table.
    doubts: tuple[Decision, ...] = attribute(default=(), repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "field", str(self.row))
        _ = self._format  # refuses a faulty one

    @property
    def _format(self) -> TableFormat:
        return TableFormat.from_mapping(self.format, f"{self.name}.format")

    @property
    def input_files(self) -> list[str]:
        return [str(Path(self.table).expanduser())]

    def made_of(self, cohort: "Cohort") -> set[tuple[str, ...]]:
        return {("row", str(Path(self.input_files[0]).resolve()), self._matched(cohort).spelling)}

    def settled(self, cohorts: Sequence["Cohort"]) -> Self:
        if self.everywhere:
            return self
        takers = defaultdict(list)
        for cohort in cohorts:
            for name in self._matched(cohort).names:
                takers[name].append(cohort.label)
        shared = sorted(name for name in takers if takers[name][1:])
        doubts = []
        if shared:
            choice = f"gave the values of {listed(shared, 3)} to {listing(takers[shared[0]])} alike"
            reason = "each has a sample of that name. If those are different samples, rename them"
            doubts.append(Decision(self.table, choice, reason, is_warning=True))
        return replace(super().settled(cohorts), doubts=tuple(doubts))

    def read(self, cohort: "Cohort", wanted: Any = None) -> Field:
        matched = self._matched(cohort)
        if (field := read_field(self.field, matched.texts, wanted)).levels:
            return field
        if matched.names:
            cause = f"none of its samples has a value of {self.field}"
            raise AbsentTargetError(cause, f"In {cohort.label}, {cause} in {self.table}.")
        raise AbsentTargetError(
            f"{Path(self.table).name} names none of its samples",
            f"{self.table} names none of the samples of {cohort.label}. It has {matched.examples}; "
            f"the cohort has {listed(cohort.matrix.samples)}. Make the names agree.",
        )

    def remarks(self, field: Field, cohort: "Cohort", as_numbers: bool) -> list[Decision]:
        matched, settings = self._matched(cohort), {MISSING_SETTING: "its format.missing"}
        remarks = [
            replace(each, setting=settings.get(each.setting, ""))
            for each in super().remarks(field, cohort, as_numbers)
        ]
        if field.kind is not Kind.NUMBERS and matched.blanks > MANY_BLANKS * len(matched.names):
            choice = f"left out {count_of(matched.blanks, 'sample')} with an empty cell"
            reason = "nothing says what that means. If it means no mutation, write WT or 0 there"
            remarks.append(Decision(f"Target {self.name}", choice, reason, is_warning=True))
        return [*remarks, *matched.decisions, *self.doubts]

    def may_be_labels(self, numbers: Any) -> bool:
        return False  # a table beside the genes holds measurements, such as steps of copy number

    def _matched(self, cohort: "Cohort") -> _Matched:
        key = self.table, self.field, self._format, contents_stamp(*self.input_files)
        return cohort.shared(key, partial(self._match, cohort))

    def _match(self, cohort: "Cohort") -> _Matched:
        from prodselect.cohort.sheet import ParsedSheet, match_sheet
        from prodselect.storage.notes import Notes
        from prodselect.tables.rows import read_row

        samples = cohort.matrix.samples
        read, spelling = read_row(self.table, self.field, self._format, samples)
        cells, settings = read.table.iloc[:, 0].to_dict(), SheetSettings(self.table, self._format)
        sheet = ParsedSheet(settings, {name: {} for name in cells}, Notes(), read.id_name.lower())
        pairs = match_sheet(cohort.members, sheet, sheet.notes)[0].mapping
        choice = f"took {spelling} from {Path(self.table).name} for "
        choice += count_of(len(pairs), "sample")
        decisions = [Decision(self.table, choice, "it names those"), *sheet.notes.decisions]
        texts = [cells[pairs[name]] if name in pairs else "" for name in samples]
        if "WT" in texts:  # as cBioPortal writes mutations, with NP for "not profiled"
            texts = ["" if text == "NP" else text for text in texts]
        names, blanks = set(pairs.values()), sum(not cells[name] for name in set(pairs.values()))
        return _Matched(texts, names, spelling, blanks, listed(cells), decisions + read.decisions)
