"""How a cohort was made, as the plain facts that a report gives."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

from prodselect.cohort.cohort import Cohort
from prodselect.cohort.counts import CohortCounts
from prodselect.cohort.covariates import read_covariate
from prodselect.cohort.dependence import Repeats
from prodselect.cohort.record import CohortRecord
from prodselect.cohort.sample_kinds import KIND_FIELD
from prodselect.core.decisions import Decision
from prodselect.core.wording import listing
from prodselect.sources.samples import members_of


@dataclass(frozen=True, kw_only=True)
class CohortAccount:
    name: str
    label: str
    filters: str
    counts: CohortCounts
    genes: int
    rows: int  # of its data, before they were collapsed to genes
    has_probe_sets: bool
    has_gaps: bool  # whether rows were dropped or filled in for missing values
    quantile_normalized: bool
    covariates: list[str]
    is_grouped: bool
    repeats: Repeats | None
    target_rows: list[str]  # of its data, if the target is a gene
    # Earlier releases pickled none of the rest.
    row_kind: str = "gene"  # as `GeneIndex` gives these two
    places_from: str = "catalog"
    scales: tuple[str, ...] = ()  # that its tables were taken to have, in the config's words
    conversions: tuple[str, ...] = ()  # clauses, for values that no such word describes
    is_length_corrected: bool = False
    warnings: tuple[str, ...] = ()
    is_scanned: bool = True  # whether it could be used for the target
    target_reading: tuple[str, ...] = ()  # clauses that say how the target was read in it

    @classmethod
    def of(cls, cohort: Cohort | CohortRecord, target_rows: list[str]) -> Self:
        decisions = cohort.notes.decisions
        scales = (str(d.value) for d in decisions if d.setting == "scale" and d.value)
        return cls(
            name=cohort.name,
            label=cohort.label,
            filters=cohort.filters,
            counts=CohortCounts.of(cohort.samples),
            genes=len(cohort.index.genes),
            rows=cohort.summary.probe_sets,
            has_probe_sets=cohort.index.has_probe_sets,
            has_gaps=any(decision.subject.endswith("Missing values") for decision in decisions),
            quantile_normalized=cohort.summary.quantile_normalized,
            covariates=cohort.design.covariate_names,
            is_grouped=cohort.design.n_independent < len(cohort.design.covariates),
            repeats=cohort.design.repeats,
            target_rows=target_rows,
            row_kind=cohort.index.row_kind,
            places_from=cohort.index.places_from,
            scales=tuple(dict.fromkeys(scales)),
            conversions=tuple(
                d.choice for d in decisions if d.subject.endswith(", Measure") and not d.is_warning
            ),
            is_length_corrected=any(d.subject.endswith("Transcripts") for d in decisions),
            warnings=tuple(str(_about(cohort, d)) for d in decisions if d.is_warning),
        )


def shared_account(cohort: Cohort) -> CohortAccount:
    """The part that no target changes, which is made once."""
    return cohort.shared("account", lambda: CohortAccount.of(cohort, []))


def uneven_adjustment(cohorts: Sequence[Cohort | CohortRecord]) -> Iterator[str]:
    used = dict.fromkeys(name for cohort in cohorts for name in cohort.design.covariate_names)
    for name in (name for name in used if name not in (KIND_FIELD, "dataset", "patient")):
        if unadjusted := [
            cohort.label
            for cohort in cohorts
            if name not in cohort.design.covariate_names
            and len(set(read_covariate(members_of(cohort.samples), name, True).labels) - {""}) > 1
        ]:
            yield (
                f"The samples of {listing(unadjusted)} have the field {name}, but are not adjusted "
                "for it as another cohort is. A config's covariates apply only to its first "
                f"cohort, so add covariates: [{name}] to each entry under replication."
            )


def _about(cohort: Cohort | CohortRecord, decision: Decision) -> Decision:
    """With the cohort named once, at the start."""
    topic = decision.subject.removeprefix(f"Cohort {cohort.name}, ")
    rest = "" if topic in ("Cohort", cohort.name) else f", {topic}"
    return replace(decision, subject=f"Cohort {cohort.label}{rest}")
