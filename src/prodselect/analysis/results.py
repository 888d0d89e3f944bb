"""What the analysis found for one target: the source of its tables and its report."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Self

from prodselect.analysis.answer import Answer
from prodselect.cohort.dependence import Repeats
from prodselect.decisions import Decision
from prodselect.genes.names import parse_name
from prodselect.methods.method import Side

if TYPE_CHECKING:
    from prodselect.regression.mixed.fit import MixedFit

RANKED = 20
OUTLYING = 3  # standard deviations from the mean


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
class GeneOdds:
    """A test and a probability for each gene but the target, in the cohort's order."""

    adjusted_correlations: list[float]
    z_scores: list[float]
    p_values: list[float]
    q_values: list[float]
    probabilities: list[float]
    credible_sets: list[list[int]]
    chains_agree: bool

    @classmethod
    def of(cls, fit: "MixedFit") -> Self:
        return cls(
            fit.scan.adjusted_correlations.tolist(),
            fit.scan.z_scores.tolist(),
            fit.scan.p_values.tolist(),
            fit.scan.q_values.tolist(),
            fit.probabilities.tolist(),
            [list(found.columns) for found in fit.credible_sets],
            fit.chains_agree,
        )


@dataclass(frozen=True)
class SubsetOutcome:
    subset: int  # its number
    methods: list[MethodOutcome]
    odds: GeneOdds | None = None  # in the whole cohort, if a method gives them


@dataclass(frozen=True, kw_only=True)
class NestedError:
    """How well something predicts the target in samples that played no part in building it."""

    nested_cmse: float
    nested_cmse_se: float
    nested_gain_se: float  # of the paired difference from the mean alone
    beats_mean: bool  # by more than two of those
    beats_design: bool  # likewise, against a prediction from the dataset and covariates alone


@dataclass(frozen=True)
class ReplicationTest:
    """Whether a gene that a method selected holds in another cohort."""

    cohort: str
    method: str
    gene: str
    measured: bool
    z: float = math.nan
    p_value: float = math.nan  # one-sided, toward the sign that it has in the discovery cohort
    replicates: bool = False


@dataclass(frozen=True)
class ReplicationFacts:
    name: str
    n_samples: int
    n_repeated: int  # left out for being in the discovery cohort too
    n_shared_genes: int
    obstacle: str  # a clause that says why it cannot test this target; empty if it can
    repeats: Repeats | None = None


@dataclass(frozen=True, kw_only=True)
class MethodResult(MethodOutcome, NestedError):
    """A method's outcome in the whole cohort, with what the other subsets say about it."""

    label: str
    side: Side | None
    uses_covariates: bool
    gives_odds: bool
    stability: dict[str, float]  # of every gene ever picked; with odds, the probability
    cmse: float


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
    all_genes: NestedError | None = None  # a prediction from all genes, with none selected
    # The share of the target's variance that the dataset and each covariate explain on their own.
    explained_by: dict[str, float] = field(default_factory=dict)
    covariates: list[str] = field(default_factory=list)
    is_grouped: bool = False
    repeats: Repeats | None = None
    decisions: list[Decision] = field(default_factory=list)  # that concern this target alone
    answer: Answer | None = None
    cohorts: list[ReplicationFacts] = field(default_factory=list)
    replication: list[ReplicationTest] = field(default_factory=list)

    @property
    def label(self) -> str:
        """The target's name in sentences and figures: the cohort's, unless that is only an id."""
        return self.gene if parse_name(self.gene).symbol else self.target
