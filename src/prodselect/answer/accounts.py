"""What an answer says of each cohort behind it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from prodselect.cohort.cohort import Cohort
from prodselect.cohort.counts import CohortCounts
from prodselect.cohort.dependence import Repeats
from prodselect.core.decisions import Decision
from prodselect.genes.names import are_probes
from prodselect.storage.json_files import read_json
from prodselect.storage.notes import Notes
from prodselect.targets.target import UnusableCohortError
from prodselect.targets.view import TargetView


@dataclass(frozen=True, kw_only=True)
class CohortAccount:
    name: str
    counts: CohortCounts
    genes: int
    rows: int  # of its data, before they were collapsed to genes
    has_probe_sets: bool
    has_gaps: bool  # whether rows were dropped or filled in for missing values
    quantile_normalized: bool
    covariates: list[str]
    is_grouped: bool
    repeats: Repeats | None
    obstacle: str  # a clause that says why it cannot test this target; empty if it can
    samples: int  # that have a value of the target
    target_rows: list[str]  # of its data, if the target is a gene
    decisions: list[Decision]  # that concern this target alone


def account_of(name: str, cohort: Cohort, view: TargetView | UnusableCohortError) -> CohortAccount:
    seen = view if isinstance(view, TargetView) else None
    genes, gene = cohort.index.genes, seen.measured.gene if seen else ""
    return CohortAccount(
        name=name,
        counts=cohort.shared("counts", lambda: CohortCounts.of(cohort.samples)),
        genes=len(genes),
        rows=cohort.summary.probe_sets,
        has_probe_sets=cohort.shared(
            "probes", lambda: are_probes([entry.probe_sets[0] for entry in genes.values()])
        ),
        has_gaps=any(own.subject.endswith("Missing values") for own in cohort.notes.decisions),
        quantile_normalized=cohort.summary.quantile_normalized,
        covariates=cohort.design.covariate_names,
        is_grouped=cohort.design.groups is not None,
        repeats=cohort.design.repeats,
        obstacle=view.cause if isinstance(view, UnusableCohortError) else "",
        samples=len((seen or cohort).matrix.samples),
        target_rows=genes[gene].probe_sets if gene else [],
        decisions=seen.decisions if seen else [],
    )


def decisions_of(accounts: Sequence[CohortAccount]) -> list[Decision]:
    """What was decided about the target. Those of a later cohort say which it is."""
    later = (Notes(own.decisions).about(f"Cohort {own.name}") for own in accounts[1:])
    return [*accounts[0].decisions, *(decision for own in later for decision in own.decisions)]


def decisions_in(answer: str | Path) -> list[Decision]:
    """The same from an answer's file, without building its tables."""
    return decisions_of(read_json(answer, _Stored).accounts)


@dataclass
class _Stored:
    accounts: list[CohortAccount]
