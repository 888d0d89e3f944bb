"""How a study's cohorts and targets are read, as `prodselect check` prints it."""

from collections.abc import Sequence

from prodselect.cohort.account import CohortAccount, uneven_adjustment
from prodselect.cohort.cohort import Cohort
from prodselect.cohort.sample_table import fields_of
from prodselect.core.wording import count_of
from prodselect.report.reading_text import (
    cohort_warnings,
    field_line,
    reading_line,
)
from prodselect.report.terminal import wrapped
from prodselect.storage.notes import Notes
from prodselect.targets.target import UnusableCohortError
from prodselect.targets.view import TargetView


def study_summary(cohorts: Sequence[Cohort], notes: Notes) -> str:
    """Each cohort's reading, fields and guesses. `notes` are those that belong to no cohort."""
    accounts, lines = [CohortAccount.of(cohort, []) for cohort in cohorts], list[str]()
    for cohort, account in zip(cohorts, accounts, strict=True):
        lines += wrapped([reading_line(account)])
        for title, texts in (
            ("Samples left out", [f"{g.count:,}: {g.reason}" for g in account.counts.dropped]),
            ("Fields", list(map(field_line, fields_of(cohort.members))) or ["none"]),
            ("Decisions", [str(d) for d in cohort.notes.decisions if not d.is_warning]),
        ):
            lines += [f"  {title}:", *wrapped(texts, "    ")] if texts else []
        lines.append("")
    if routine := [
        str(d) for d in notes.decisions if not (d.is_warning or d.setting == "gene_sets")
    ]:
        lines += ["Other decisions:", *wrapped(routine, "  "), ""]
    warnings = [
        *cohort_warnings(accounts),
        *uneven_adjustment(cohorts),
        *(f"Left out {c.label}, because {c.obstacle[0]}." for c in cohorts if c.obstacle),
        *(str(decision) for decision in notes.decisions if decision.is_warning),
    ]
    return "\n".join([*lines, *wrapped([f"Warning: {w}" for w in warnings] or ["No warning."])])


def target_summary(
    name: str, views: Sequence[TargetView | UnusableCohortError], cohorts: Sequence[Cohort]
) -> str:
    """How a target is read in each cohort."""
    texts = []
    for cohort, view in zip(cohorts, views, strict=True):
        if isinstance(view, TargetView):
            clauses = [d.choice for d in view.decisions if not d.is_warning]
            used = f"{count_of(view.y.size, 'sample')} used"
            texts.append(f"{cohort.label}: {'; '.join([*clauses, used])}.")
            texts += (f"Warning: {d}" for d in view.decisions if d.is_warning)
        else:
            texts.append(f"{cohort.label}: left out, because {view.cause}.")
    return "\n".join(["", *wrapped([f"Target {name}:"]), *wrapped(texts, "  ")])
