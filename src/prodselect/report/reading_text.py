"""How the cohorts and the target were read, and what could make the answer wrong."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, Self

from prodselect.answer.data import AnswerData
from prodselect.cohort.account import CohortAccount, uneven_adjustment
from prodselect.cohort.record import CohortRecord
from prodselect.core.wording import count_of, listing, percent
from prodselect.fields.field import Field
from prodselect.fields.kinds import FEW_LEVELS, Kind
from prodselect.report.answer_text import scanned_cohorts

_ROWS = {"human": "human gene", "mouse": "mouse gene", "gene": "gene", "other": "row"}
# By the config's word for a scale, what the values were taken for and what that entails.
_SCALES = {
    "frma": "raw arrays, normalized here",
    "log2": "log2 values",
    "linear": "linear values, put on a log2 scale",
    "counts": "read counts, corrected for depth and put on a log2 scale",
    "log_counts": "logarithms of read counts, corrected for depth",
    "tpm": "amounts such as TPM, put on a log2 scale",
    "zscores": "standardized values",
}


def reading_line(account: CohortAccount) -> str:
    """One cohort's samples, rows, values and covariates, and then its target."""
    counts, rows = account.counts, count_of(account.genes, _ROWS[account.row_kind])
    samples = count_of(counts.members, "sample")
    if (listed := sum(counts.listed.values())) > counts.members:
        samples = f"{counts.members:,} of {count_of(listed, 'sample')}"
    scales = (["frma"] if counts.normalized_here else []) + list(account.scales)
    values = f"taken as {listing(map(_SCALES.__getitem__, scales))}" if scales else ""
    steps = [
        *[values] * bool(values),
        *dict.fromkeys(account.conversions),
        *["with transcripts summed and corrected for length"] * account.is_length_corrected,
        *["quantile-normalized"] * account.quantile_normalized,
        *["with gaps dropped or filled in"] * account.has_gaps,
    ]
    parts = [
        samples + f" ({account.filters})" * bool(account.filters),
        rows + f" from {count_of(account.rows, 'probe set')}" * account.has_probe_sets,
        ", ".join(steps),
        f"adjusted for {listing(account.covariates)}" if account.covariates else "no covariates",
        *account.target_reading,
    ]
    return f"{account.label}: {'; '.join(filter(None, parts))}."


def field_line(field: Field) -> str:
    """Its kind, its levels and its gaps."""
    shown = field.tally(field.levels, FEW_LEVELS)
    if field.kind is Kind.NUMBERS and len(field.levels) > FEW_LEVELS:
        numbers = field.number_of.values()
        shown = f"{min(numbers):g} to {max(numbers):g} {field.unit}".strip()
    elif len(field.levels) > max(FEW_LEVELS, field.levels.total() / 2):
        shown = f"{len(field.levels):,} different, such as {next(iter(field.levels)).text[:40]}"
    parts = [f"{field.kind}, {shown}" if field.levels else "no value"]
    parts += [f"{missing:,} missing"] if (missing := field.cells.count(None)) else []
    parts += [f"not understood: {field.tally(field.strays, 3)}"] if field.strays else []
    return f"{field.name}: {'; '.join(parts)}"


def cohort_warnings(accounts: Sequence[CohortAccount]) -> Iterator[str]:
    """Those that hold for any gene as the target."""
    for account in accounts:
        yield from account.warnings
        if account.repeats:
            yield account.repeats.warning(account.label)
    species = {kind: [a.label for a in accounts if a.row_kind == kind] for kind in _ROWS}
    if species["human"] and species["mouse"]:
        yield (
            f"The mouse genes of {listing(species['mouse'])} were pooled with their human "
            f"orthologues in {listing(species['human'])}. A link need not hold in both species."
        )


def warnings_of(answer: AnswerData) -> list[str]:
    """What could make the answer wrong, and nothing routine."""
    accounts = [account for account in answer.accounts if account.is_scanned]
    if answer.effect:  # for a trait, a patient's samples were counted as one
        accounts = [replace(account, repeats=None) for account in accounts]
    of_target = (str(decision) for decision in answer.decisions if decision.is_warning)
    found = *answer.outcome_warnings, *of_target, *cohort_warnings(accounts), *_of_scans(answer)
    return list(dict.fromkeys(found))


class Opening(NamedTuple):
    """What a summary or a page begins with."""

    readings: list[str]
    warnings: list[str]

    @classmethod
    def of_answers(cls, answers: Sequence[AnswerData]) -> Self:
        """For several, it has no target's reading, and only the warnings that most of them have."""
        accounts = answers[0].accounts
        if answers[1:]:
            accounts = [replace(account, target_reading=()) for account in accounts]
        counts = Counter(warning for answer in answers for warning in warnings_of(answer))
        shared = [warning for warning, count in counts.items() if 2 * count > len(answers)]
        return cls(list(map(reading_line, accounts)), shared)

    @classmethod
    def of_cohorts(cls, records: Sequence[CohortRecord]) -> Self:
        accounts = [CohortAccount.of(record, []) for record in records]
        warnings = [*cohort_warnings(accounts), *uneven_adjustment(records)]
        return cls(list(map(reading_line, accounts)), warnings)

    @property
    def lines(self) -> list[str]:
        return [*self.readings, *(f"Warning: {warning}" for warning in self.warnings)]


def more_warnings(answer: AnswerData, shared: Sequence[str]) -> str:
    return "".join(f" Warning: {text}" for text in warnings_of(answer) if text not in shared)


def _of_scans(answer: AnswerData) -> Iterator[str]:
    layers, cohorts, target = answer.layers, answer.cohorts, answer.label
    for obstacle, out in cohorts[cohorts["obstacle"] != ""].groupby("obstacle", sort=False):
        if not (layers.is_gene and str(obstacle).startswith("it does not measure")):  # routine
            yield f"Left out {listing(out['label'])}, {'each ' * (len(out) > 1)}because {obstacle}."
    if layers.is_small_panel:
        largest = scanned_cohorts(answer)["genes"].max()
        yield (
            f"This panel of {largest} genes is too small for the mixed model, which "
            "cannot tell a shared pattern from a link between two of so few genes. It may miss "
            "a strong partner or list a false one, so rely on the broad layer."
        )
    if not layers.is_tested:
        yield (
            f"Too few samples, or too little of {target}, is left for the mixed model once the "
            "datasets' means and the covariates are removed. Add samples, or drop a covariate."
        )
    elif len(untested := cohorts[(cohorts["obstacle"] == "") & (cohorts["tested_genes"] == 0)]):
        yield f"The mixed model could test no gene in {listing(untested['label'])}."
    if len(poor := cohorts[cohorts["disagrees"]]):
        shares = (f"{cohort.label} ({percent(cohort.agreement)})" for cohort in poor.itertuples())
        yield (
            f"Over many other targets, few partners found in {listing(shares)} keep their sign in "
            "the other cohorts. Chance would keep half. Check that all cohorts are of one tissue, "
            "and that no table's genes are mixed up."
        )
