"""One chosen link. Its tables, its verdict, its figures and the report all show this object."""

from dataclasses import dataclass
from enum import StrEnum

import pandas as pd

from prodselect.cohort.account import CohortAccount
from prodselect.core.decisions import Decision

PLAIN, ADJUSTED, BEYOND_PATTERNS = "plain", "adjusted", "beyond_patterns"
FIXED, RANDOM = "fixed", "random"  # in place of a cohort's name
PEARSON, SPEARMAN = "pearson", "spearman"
LOG2_DIFFERENCE, DIFFERENCE = "log2_difference", "difference"
HAZARD_RATIO, ODDS_RATIO = "hazard_ratio", "odds_ratio"
RESIDUAL_CORRELATION = "residual_correlation"  # of the rows beyond the shared patterns
RATIOS = HAZARD_RATIO, ODDS_RATIO  # for these, 1 means no link
LOG_RANK, PROPORTIONAL_HAZARDS = "log_rank", "proportional_hazards"
STRATIFIED = "stratified"  # in place of a cohort's name, for the log-rank test of all


class Scale(StrEnum):
    QUANTITY = "quantity"
    LEVELS = "levels"  # two of them, as 0 and 1
    SURVIVAL = "survival"


@dataclass(frozen=True)
class LinkVariable:
    name: str  # as the user wrote it
    label: str  # in sentences and figures
    kind: str  # gene, signature, survival, or trait for any other
    scale: Scale
    unit: str = ""  # such as log2 or months, if it is known


@dataclass(frozen=True)
class PairedValues:
    """Both variables in the samples of one cohort that have both, as the plain model saw them."""

    cohort: str  # its name in the tables
    label: str
    x: list[float]
    y: list[float]
    x_levels: list[str]  # the names of 0 and 1, if it has two levels
    y_levels: list[str]
    events: list[bool]  # if y holds times
    is_high: list[bool]  # if so, the groups of the log-rank test: x is 1, or above its median
    unit: str = ""  # of the times, if it is known


@dataclass(frozen=True)
class Background:
    """How many genes, or random signatures, go as closely with one variable as the other does."""

    model: str  # plain or adjusted
    subject: str  # the label of the variable that is judged
    against: str  # the label of the other
    size: int  # the genes in each random signature, or 0 if single genes were tried
    tried: int
    as_strong: int

    @property
    def share(self) -> float:
        return self.as_strong / self.tried


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LinkData:
    """What jobs pass on. `prodselect.Link` explains each field."""

    name: str
    x: LinkVariable
    y: LinkVariable
    measure: str
    meaning: str
    table: pd.DataFrame
    tests: pd.DataFrame
    backgrounds: list[Background]
    values: list[PairedValues]
    adjusted_for: list[str]
    where: str
    untested_because: str
    accounts: list[CohortAccount]
    decisions: list[Decision]
    outcome_warnings: list[str]
    complete_cases: pd.DataFrame | None = None
