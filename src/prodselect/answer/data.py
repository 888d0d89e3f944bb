"""The answer for a target. The result files, the terminal and the report all show this object."""

from dataclasses import dataclass
from statistics import NormalDist

import pandas as pd

from prodselect.answer.layers import Layers
from prodselect.cohort.account import CohortAccount
from prodselect.core.decisions import Decision
from prodselect.core.deferred import Deferring, without_computing
from prodselect.core.errors import InputError
from prodselect.genes.catalog import HumanGene
from prodselect.genes.places import Place

HAZARD_RATIO, DIFFERENCE, SLOPE = "hazard_ratio", "log2_difference", "log2_per_unit"
SAMPLED = ["probability", "credible_set", "combined_probability", "combined_credible_set"]
CRITICAL_VALUE = NormalDist().inv_cdf(0.975)  # of a 95% interval, in standard errors


@dataclass(frozen=True)
class CohortValues:
    """The target and the first leading genes in each sample of one cohort."""

    label: str
    target: list[float]
    genes: dict[str, list[float]]  # those that it measures, by their names in the answer
    levels: list[str]  # the names of 0 and 1, if the target has two levels
    events: list[bool]  # if the target's values are times
    unit: str = ""  # of those times, if it is known


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class AnswerData(Deferring):
    """What jobs pass on, and plug-in tables are given. `prodselect.Answer` explains each field."""

    target: str
    label: str
    human: HumanGene | None
    fdr: float
    genes: pd.DataFrame
    evidence: pd.DataFrame
    gene_sets: pd.DataFrame
    cohorts: pd.DataFrame
    differences: pd.DataFrame | None
    layers: Layers
    meaning: str
    effect: str
    compared_by: str
    subgroups: dict[str, int]
    annotation: pd.DataFrame
    accounts: list[CohortAccount]
    values: list[CohortValues]
    decisions: list[Decision]
    chains_agree: bool
    outcome_warnings: tuple[str, ...] = ()
    place: Place | None = None
    adjusted_for: tuple[str, ...] = ()
    where: str = ""

    @property
    def tests(self) -> pd.DataFrame:
        """`genes` without the sampler's columns, so that reading it never starts the sampler."""
        return without_computing(self, "genes").drop(columns=SAMPLED, errors="ignore")

    def gene(self, name: str) -> pd.Series:
        """A gene's row of `genes`. Its `name` is the one that the tables use.

        Parameters
        ----------
        name : str
            Any symbol, alias or id of the gene.
        """
        from prodselect.answer.lookup import row_named

        if (row := row_named(str(name), self.annotation)) not in self.genes.index:
            raise InputError(
                f"{name} is no candidate for {self.label}. It is a part of the target, is adjusted "
                "for, or is measured only in cohorts that were left out."
            )
        return self.genes.loc[row]

    def symbol_of(self, gene: str) -> str:
        """Today's symbol of a gene, or its own name if it has none.

        Parameters
        ----------
        gene : str
            As the tables name it.
        """
        return str(self.annotation.at[gene, "symbol"] or gene)
