"""What the analysis found for one target: the source of its tables and its report."""

import math
from dataclasses import dataclass, field

from prodselect.methods.method import Side

RANKED = 20


@dataclass(frozen=True, kw_only=True)
class MethodOutcome:
    """What one method did in one subset. Fields with defaults are set for the whole cohort only."""

    name: str
    genes: list[str]  # the most important first
    coefficients: list[float]  # on the scale of the expression values
    ranking: list[str] = field(default_factory=list)  # the first genes that it would pick
    at_size_limit: bool = False
    # If it has a path.
    lambdas: list[float] = field(default_factory=list)
    step: int | None = None  # the chosen lambda's position; None if the genes are not a step's
    path: dict[str, list[float]] = field(default_factory=dict)  # standardized, by gene that enters
    # If it removes something first.
    q: int = 0  # the rank of that
    singular_values: list[float] = field(default_factory=list)  # if they chose q
    target_share_removed: float = 0.0  # of the target's variance
    # For the selected genes as the support, among the screened genes; NaN where undefined.
    irrepresentable_before: float = math.nan
    irrepresentable_after: float = math.nan
    signal_constant_before: float = math.nan
    signal_constant_after: float = math.nan


@dataclass(frozen=True)
class SubsetOutcome:
    subset: int  # its number
    methods: list[MethodOutcome]


@dataclass(frozen=True, kw_only=True)
class MethodResult(MethodOutcome):
    """A method's outcome in the whole cohort, with what the other subsets say about it."""

    label: str
    side: Side | None
    stability: dict[str, float]  # of every gene ever picked
    cmse: float
    nested_cmse: float
    nested_cmse_se: float
    nested_gain_se: float  # of the paired difference from the mean alone
    beats_mean: bool  # by more than two of those


@dataclass(frozen=True, kw_only=True)
class TargetResult:
    target: str  # as the config names it, and its folder
    gene: str  # as the cohort names it
    n_samples: int
    n_genes: int
    n_screened: int
    methods: list[MethodResult]
    target_correlations: dict[str, float]  # of each selected gene
    correlation_matrix: list[list[float]]  # among those genes, in that order
    gene_correlations: list[tuple[str, str, float]]
    gene_r_squared: list[tuple[str, float]]
    mean_only_cmse: float
    mean_only_se: float
    # The samples far from the target's mean, farthest first, and their shares of its variance.
    outliers: dict[str, float]
    folds: dict[str, int]  # each sample's, from 1
