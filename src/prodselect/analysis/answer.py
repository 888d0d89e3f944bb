"""The one answer for a target: the genes that go with it, and the evidence to show for them."""

from dataclasses import dataclass, field
from enum import StrEnum, auto

from prodselect.genes.catalog import HumanGene


class Standing(StrEnum):
    """How far the leading genes can be trusted."""

    CONFIRMED = auto()  # in the discovery cohort and another
    DISCOVERED = auto()  # at the false discovery rate, in the discovery cohort
    NEAREST = auto()  # no gene stands out
    UNTESTED = auto()  # too little is left of the data to test any gene


@dataclass(frozen=True, slots=True)
class Association:
    """One gene's evidence. docs/results.md explains the fields, under `associations.tsv`."""

    gene: str
    human: HumanGene | None
    adjusted_correlation: float
    z: float
    p_value: float
    q_value: float
    probability: float
    credible_set: int | None  # its number, from 1
    other_z: list[float]  # in each replication cohort; NaN where it was not tested
    combined_z: float
    combined_q_value: float
    confirmed: bool


@dataclass(frozen=True)
class CohortValues:
    """The target and the first leading genes in each sample of one cohort."""

    name: str  # empty for the discovery cohort
    target: list[float]
    genes: dict[str, list[float]]  # those that it measures, by their names in the discovery cohort


@dataclass(frozen=True)
class Neighbourhood:
    """The leading genes that lie beside the target on its chromosome."""

    genes: list[str]
    is_crowded: bool  # whether they are more than chance would put there


@dataclass(frozen=True, kw_only=True)
class Answer:
    standing: Standing
    fdr: float
    count: int  # of the genes with that standing, of which `leading` may hold only the first
    leading: list[Association]
    unconfirmed: list[Association] = field(default_factory=list)  # discovered, if others lead
    probable: list[Association] = field(default_factory=list)  # more likely needed than not
    credible_sets: list[list[Association]] = field(default_factory=list)
    untested: int = 0  # genes with too many ties, or that the covariates explain
    chains_agree: bool = True
    confirmed_by_chance: int = 0
    cohorts_agree: bool = True
    target: HumanGene | None = None
    neighbourhood: Neighbourhood | None = None
    values: list[CohortValues] = field(default_factory=list)
    # Each placed gene's chromosome, start and z, which is the combined one if there is any.
    genome: list[tuple[str, int, float]] = field(default_factory=list)
