"""The answer for a target. The result files, the terminal and the report all show this object."""

from dataclasses import dataclass, field
from enum import StrEnum, auto
from pathlib import Path
from typing import Any

import pandas as pd

from prodselect.answer.accounts import CohortAccount
from prodselect.genes.catalog import HumanGene


class Standing(StrEnum):
    """How far the leading genes can be trusted."""

    CONFIRMED = auto()  # in the first cohort and another
    DISCOVERED = auto()  # at the false discovery rate, in the first cohort
    NEAREST = auto()  # no gene stands out
    UNTESTED = auto()  # too little is left of the data to test any gene


@dataclass(frozen=True)
class CohortValues:
    """The target and the first leading genes in each sample of one cohort."""

    name: str
    target: list[float]
    genes: dict[str, list[float]]  # those that it measures, by their names in the answer


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Answer:
    """The genes that go with a target, as `Study.find` returns them.

    `print(answer)` gives a summary in words.

    Attributes
    ----------
    target : str
        The target, as you named it.
    genes : DataFrame
        The columns of `associations.tsv`, indexed by gene, with the findings first.
    evidence : DataFrame
        Each gene's z in each cohort that could test it.

    Examples
    --------
    >>> from prodselect import Study
    >>> answer = Study().find("HER2")
    >>> bool(answer.genes.loc["GRB7", "confirmed"])
    True
    """

    target: str
    label: str  # its name in sentences and figures
    genes: pd.DataFrame
    evidence: pd.DataFrame
    annotation: pd.DataFrame  # each gene's title, chromosome and start
    accounts: list[CohortAccount]
    fdr: float
    standing: Standing
    leading: list[str]
    beside: list[str]  # the leading genes near the target on its chromosome
    is_crowded: bool  # whether they are more than chance would put there
    chains_agree: bool
    confirmed_by_chance: int
    cohorts_agree: bool
    human: HumanGene | None  # the target's entry in the table of human genes
    values: list[CohortValues]
    study: Any = field(default=None)  # the settings and notes behind it, if a Study made it

    def __repr__(self) -> str:
        from prodselect.report.terminal import answer_summary

        return answer_summary(self)

    def to_html(self, path: str | Path) -> None:
        """Write a page that needs no other file and no network.

        Parameters
        ----------
        path : str or Path
            The file to write.
        """
        from prodselect.report.analysis_page import write_answer_page

        write_answer_page(Path(path), self, *self.study)
