"""Everything that the analysis found for one target: the source of its tables and its report."""

import json
import math
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Self

from prodselect.tsv import write_tsv

RANKED = 20


@dataclass
class MethodResult:
    name: str
    genes: list[str]  # the largest standardized coefficient first
    coefficients: list[float]  # on the scale of the expression values
    ranking: list[str]  # the first genes to enter the path
    q: int  # the rank of Z
    singular_values: list[float]  # of the screened genes, where the decomposition needs them
    target_share_removed: float  # of the target's variance, the part that lies in Z
    at_size_limit: bool
    lambdas: list[float]
    step: int | None  # the chosen lambda's position; None if the genes are not those of a step
    path: dict[str, list[float]]  # standardized coefficients of each gene that ever enters
    # For the selected genes as the support, among the screened genes; NaN where undefined.
    irrepresentable_before: float
    irrepresentable_after: float
    signal_constant_before: float
    signal_constant_after: float
    # Known once the resamples are done.
    stability: dict[str, float] = field(default_factory=dict)  # of every gene ever picked
    cmse: float = math.nan
    nested_cmse: float = math.nan
    nested_cmse_se: float = math.nan
    nested_gain_se: float = math.nan  # of the paired difference from the mean alone
    beats_mean: bool = False  # by more than two of those


@dataclass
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
    mean_only_cmse: float = math.nan
    mean_only_se: float = math.nan
    # The samples far from the target's mean, farthest first, and their shares of its variance.
    outliers: dict[str, float] = field(default_factory=dict)

    def save(self, path: Path) -> None:
        path.write_text(json.dumps(asdict(self)), encoding="utf-8")

    @classmethod
    def load(cls, path: str | Path) -> Self:
        return cls.from_fields(json.loads(Path(path).read_bytes()))

    @classmethod
    def from_fields(cls, stored: dict[str, Any]) -> Self:
        result = cls(**stored)
        result.methods = [MethodResult(**entry) for entry in stored["methods"]]
        return result

    def write_tables(self, folder: Path) -> None:
        for name, (columns, rows) in self._tables().items():
            write_tsv(folder / f"{name}.tsv", columns.split(), rows)

    def _tables(self) -> dict[str, tuple[str, list[Any]]]:
        methods, mean = self.methods, self.mean_only_cmse
        return {
            "selected_genes": (
                "method gene coefficient stability correlation",
                [
                    (m.name, gene, coef, m.stability.get(gene, 0.0), self.target_correlations[gene])
                    for m in methods
                    for gene, coef in zip(m.genes, m.coefficients, strict=True)
                ],
            ),
            "ranking": (
                "method rank gene",
                [(m.name, *entry) for m in methods for entry in enumerate(m.ranking, 1)],
            ),
            "cmse": (
                "method n_genes cmse nested_cmse nested_cmse_se nested_gain_se beats_mean",
                [
                    (
                        *(m.name, len(m.genes), m.cmse),
                        *(m.nested_cmse, m.nested_cmse_se, m.nested_gain_se, m.beats_mean),
                    )
                    for m in methods
                ]
                + [("mean_only", 0, mean, mean, self.mean_only_se, 0.0, False)],
            ),
            "diagnostics": (
                "method q lambda at_size_limit target_share_removed irrepresentable_before "
                "irrepresentable_after signal_constant_before signal_constant_after",
                [
                    (
                        *(m.name, m.q, None if m.step is None else m.lambdas[m.step]),
                        *(m.at_size_limit, m.target_share_removed),
                        *(m.irrepresentable_before, m.irrepresentable_after),
                        *(m.signal_constant_before, m.signal_constant_after),
                    )
                    for m in methods
                ],
            ),
            "gene_correlations": ("lasso_gene prod_gene correlation", self.gene_correlations),
            "gene_r_squared": ("prod_gene r_squared", self.gene_r_squared),
        }
