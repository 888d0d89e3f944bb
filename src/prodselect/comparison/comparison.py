"""What the comparison found for one target: the source of its tables and its part of the report."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from prodselect.cohort.dependence import Repeats
from prodselect.methods.method import Side

RANKED = 20
PAPER_ORDER = ("LICM", "Lasso", "RGZ", "RGB", "SCAD", "MCP", "Adaptive Lasso")  # of its Table 8
OUTLYING = 3  # standard deviations from the mean
Pair = tuple[str, str, float]  # a gene of the Lasso, one of PROD, and their correlation


@dataclass(frozen=True, kw_only=True)
class MethodFit:
    """What one method did in one subset."""

    name: str
    genes: list[str]  # the most important first
    coefficients: list[float]  # on the scale of the expression values
    # For a penalized method, the first `equal_length` genes to enter its path, or all that do.
    first_genes: list[str] | None = None
    # The rest is set for the whole cohort only.
    ranking: list[str] = field(default_factory=list)  # the first genes that it would pick
    draws: list[list[str]] = field(default_factory=list)  # its genes under each draw of a random Z
    at_size_limit: bool = False
    stability: dict[str, float] = field(default_factory=dict)  # of every gene ever picked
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
class SubsetFits:
    subset: int  # its number
    methods: list[MethodFit]


@dataclass(frozen=True, kw_only=True)
class NestedError:
    """How well something predicts the target in samples that played no part in building it."""

    nested_cmse: float
    nested_cmse_se: float
    nested_gain_se: float  # of the paired difference from the mean alone
    beats_mean: bool  # by more than two of those
    beats_design: bool  # likewise, against a prediction from the dataset and covariates alone


class LengthSpread(NamedTuple):
    """How long several lists of one method are. Each quantile is the length of one of them."""

    lists: int
    empty_share: float
    shortest: int
    lower_quartile: int
    median: int
    upper_quartile: int
    longest: int

    @classmethod
    def of(cls, lengths: Sequence[int]) -> "LengthSpread":
        n, ordered = len(lengths), sorted(lengths)
        quantiles = (ordered[max(math.ceil(n * quarter / 4) - 1, 0)] for quarter in range(5))
        return cls(n, ordered.count(0) / n, *quantiles)


def frequencies(lists: Sequence[Sequence[str]]) -> dict[str, float]:
    """The share of the lists that each gene is in, the most frequent first."""
    counts = Counter(gene for genes in lists for gene in genes)
    return {gene: count / len(lists) for gene, count in counts.most_common()}


@dataclass(frozen=True)
class ReplicationTest:
    """Whether a gene that a method selected holds in another cohort."""

    cohort: str
    method: str
    gene: str
    measured: bool
    z: float = math.nan
    p_value: float = math.nan  # one-sided, toward the sign that it has in the first cohort
    replicates: bool = False


@dataclass(frozen=True, kw_only=True)
class EqualLength(NestedError):
    """A penalized method, judged on the first genes to enter its path."""

    genes: list[str]
    cmse: float
    # For PROD: each of the Lasso's first genes that it lacks, with each that the Lasso lacks.
    pairs: list[Pair]


@dataclass(frozen=True, kw_only=True)
class MethodResult(MethodFit, NestedError):
    """A method's outcome in the whole cohort, with what the other subsets say about it."""

    label: str
    side: Side | None
    uses_covariates: bool
    allows_for_design: bool
    uses_subsamples: bool
    cmse: float
    equal_length: EqualLength | None = None
    subsample_lengths: list[int] = field(default_factory=list)

    @property
    def draw_frequencies(self) -> dict[str, float]:
        return frequencies(self.draws)

    @property
    def length_spreads(self) -> dict[str, LengthSpread]:
        """By what the lists differ in."""
        lengths = {"subsamples": self.subsample_lengths, "z_draws": list(map(len, self.draws))}
        return {over: LengthSpread.of(values) for over, values in lengths.items() if values}


@dataclass(frozen=True, kw_only=True)
class Comparison:
    target: str  # as the config names it, and its folder
    gene: str  # as the cohort names it
    label: str  # in sentences and figures
    n_samples: int
    measured: list[str]  # all the cohort's genes
    n_screened: int
    methods: list[MethodResult]
    symbols: dict[str, str]  # today's, of each gene selected under any draw of Z
    titles: dict[str, str]
    target_correlations: dict[str, float]  # of each selected gene
    correlation_matrix: list[list[float]]  # among those genes, in that order
    gene_correlations: list[Pair]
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
    # By replication cohort, a clause that says why it cannot test this target; empty if it can.
    obstacles: dict[str, str] = field(default_factory=dict)
    replication: list[ReplicationTest] = field(default_factory=list)
    question: list[str] = field(default_factory=list)  # sentences on `where` and `adjust_for`

    @property
    def n_genes(self) -> int:
        return len(self.measured)

    @property
    def cmse_label(self) -> str:
        return f"{len(set(self.folds.values()))}-fold CMSE"

    @property
    def in_paper_order(self) -> list[MethodResult]:
        """The paper's methods as in its Table 8, and then the others as in the config."""
        places = {label: place for place, label in enumerate(PAPER_ORDER)}
        return sorted(self.methods, key=lambda method: places.get(method.label, len(places)))

    @property
    def at_equal_length(self) -> list[tuple[MethodResult, EqualLength]]:
        return [(m, m.equal_length) for m in self.in_paper_order if m.equal_length]
