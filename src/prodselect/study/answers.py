"""The answers for several targets, as a program gets them."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

import pandas as pd

from prodselect.answer.across_targets import AcrossTargets
from prodselect.study.answer import Answer


class Answers(Mapping[str, Answer]):
    """By each target's name, its `Answer`, as `Study.find_many` returns them.

    `print(answers)` gives each one's headline, and the targets that share the most partners.

    Attributes
    ----------
    table : DataFrame
        `combined_z.tsv`: each gene's combined z, with a column for each target. The genes that
        are findings of the most targets come first. A gene that was not tested has no z.
    overlap : DataFrame
        `overlap.tsv`: for each pair of targets, the partners that they share.
    warnings : list of str
        Whatever could make one of the answers wrong.

    Examples
    --------
    >>> from prodselect import Study
    >>> from prodselect.core.install import ROOT
    >>> study = Study({"tcga": ROOT / "resources/example/TCGA_BRCA.tsv.gz"})
    >>> answers = study.find_many(["ERBB2", "ESR1"])
    >>> answers.table["ERBB2"].idxmax() == answers["ERBB2"].genes.index[0]
    True
    """

    def __init__(self, answers: Iterable[Answer]) -> None:
        self._answers = {answer.target: answer for answer in answers}

    def __getitem__(self, target: str) -> Answer:
        return self._answers[target]

    def __iter__(self) -> Iterator[str]:
        return iter(self._answers)

    def __len__(self) -> int:
        return len(self._answers)

    def __repr__(self) -> str:
        from prodselect.report.terminal import answers_summary

        return answers_summary(list(self.values()), self._across)

    @cached_property
    def _across(self) -> AcrossTargets:
        return AcrossTargets.of(self.values())

    @property
    def table(self) -> pd.DataFrame:
        return self._across.z

    @property
    def overlap(self) -> pd.DataFrame:
        return self._across.overlap

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(text for answer in self.values() for text in answer.warnings))
