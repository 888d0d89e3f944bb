"""The answer for a target. The result files, the terminal and the report all show this object."""

from dataclasses import dataclass
from pathlib import Path
from statistics import NormalDist
from typing import Any

import pandas as pd

from prodselect.answer.layers import Layers
from prodselect.cohort.account import CohortAccount
from prodselect.core.decisions import Decision
from prodselect.genes.catalog import HumanGene

HAZARD_RATIO, DIFFERENCE, SLOPE = "hazard_ratio", "log2_difference", "log2_per_unit"
REACH = NormalDist().inv_cdf(0.975)  # of a 95% interval, in standard errors


@dataclass(frozen=True)
class CohortValues:
    """The target and the first leading genes in each sample of one cohort."""

    label: str
    target: list[float]
    genes: dict[str, list[float]]  # those that it measures, by their names in the answer
    levels: list[str]  # the names of 0 and 1, if the target has two levels
    events: list[bool]  # if the target's values are times


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Answer:
    """The genes that go with a target, as `Study.find` returns them.

    `print(answer)` gives a summary in words. docs/results.md explains every column.

    Attributes
    ----------
    target : str
        The target, as you named it.
    genes : DataFrame
        `associations.tsv`, indexed by gene, with the findings first.
    evidence : DataFrame
        `evidence.tsv`: each gene's correlations and z in each cohort.
    gene_sets : DataFrame
        `gene_sets.tsv`: the test of each gene set.
    cohorts : DataFrame
        `cohorts.tsv`: each cohort's size, weight and agreement with the others.
    differences : DataFrame or None
        `differences.tsv`, indexed by gene, if subgroups were compared.
    layers : Layers
        The names of the `partners`, the `neighbours` and the `broad` genes, strongest first.

    Examples
    --------
    >>> from prodselect import Study
    >>> from prodselect.core.install import ROOT
    >>> answer = Study({"tcga": ROOT / "resources/example/TCGA_BRCA.tsv.gz"}).find("HER2")
    >>> "GRB7" in answer.layers.neighbours, answer.genes.loc["GRB7", "place"]
    (True, 'neighbour')
    """

    target: str
    label: str  # its name in sentences and figures
    human: HumanGene | None  # its entry in the table of human genes
    fdr: float
    genes: pd.DataFrame
    evidence: pd.DataFrame
    gene_sets: pd.DataFrame
    cohorts: pd.DataFrame
    differences: pd.DataFrame | None
    layers: Layers
    meaning: str  # what it is for a gene to rise with the target
    effect: str  # for a trait, the column of `genes` and `evidence` that has its effect
    compared_by: str
    subgroups: dict[str, int]  # the samples of each level of that field
    annotation: pd.DataFrame  # of all the cohorts' genes: symbol, title, chromosome and start
    accounts: list[CohortAccount]
    values: list[CohortValues]
    decisions: list[Decision]  # that concern this target alone
    chains_agree: bool
    study: Any = None  # the settings and notes behind it, if a Study made it

    def __repr__(self) -> str:
        from prodselect.report.terminal import answer_summary

        return answer_summary(self)

    def symbol_of(self, gene: str) -> str:
        """Today's symbol of a gene, or its own name if it has none.

        Parameters
        ----------
        gene : str
            As the tables name it.
        """
        return str(self.annotation.at[gene, "symbol"] or gene)

    def to_html(self, path: str | Path) -> None:
        """Write a page that needs no other file and no network.

        Parameters
        ----------
        path : str or Path
            The file to write.
        """
        from prodselect.report.analysis_page import write_answer_page

        write_answer_page(Path(path), self, *self.study)
