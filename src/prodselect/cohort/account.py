"""How a cohort was made, as the plain facts that a report gives."""

from dataclasses import dataclass
from typing import Self

from prodselect.cohort.cohort import Cohort
from prodselect.cohort.counts import CohortCounts
from prodselect.cohort.dependence import Repeats
from prodselect.genes.names import are_probes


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

    @classmethod
    def of(cls, cohort: Cohort, target_rows: list[str]) -> Self:
        return cls(
            name=cohort.name,
            label=cohort.label,
            filters=cohort.filters,
            counts=CohortCounts.of(cohort.samples),
            genes=len(cohort.index.genes),
            rows=cohort.summary.probe_sets,
            has_probe_sets=are_probes(
                [entry.probe_sets[0] for entry in cohort.index.genes.values()]
            ),
            has_gaps=any(
                decision.subject.endswith("Missing values") for decision in cohort.notes.decisions
            ),
            quantile_normalized=cohort.summary.quantile_normalized,
            covariates=cohort.design.covariate_names,
            is_grouped=cohort.design.n_independent < len(cohort.matrix.samples),
            repeats=cohort.design.repeats,
            target_rows=target_rows,
        )
