"""Several targets side by side: each gene's z for each, and the partners that they share."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations
from typing import Self

import numpy as np
import pandas as pd

from prodselect.answer.data import AnswerData

_OF_A_PAIR = "target_a target_b partners_a partners_b shared same_sign jaccard genes"


@dataclass(frozen=True, eq=False)
class AcrossTargets:
    z: pd.DataFrame  # combined, genes by targets. Findings of the most targets come first
    is_finding: pd.DataFrame  # likewise: whether the gene is a partner or a neighbour
    overlap: pd.DataFrame  # a row for each pair of targets
    symbols: dict[str, str]  # today's, of the genes that the cohorts call otherwise
    labels: dict[str, str]  # of the targets, in sentences and figures
    adjusted_for: tuple[str, ...] = ()
    where: str = ""

    @classmethod
    def of(cls, answers: Iterable[AnswerData]) -> Self:
        """Only one of the `answers` needs to be in memory at a time."""
        z, found, partners, labels = {}, {}, {}, {}
        for answer in answers:
            target, layers, genes = answer.target, answer.layers, answer.annotation.index
            z[target] = answer.tests["combined_z"].reindex(genes).to_numpy()
            found[target] = genes.isin([*layers.partners, *layers.neighbours])
            partners[target] = (answer.tests.loc[layers.partners, "combined_z"] > 0).to_dict()
            labels[target] = answer.label
        table, is_finding = pd.DataFrame(z, genes), pd.DataFrame(found, genes)
        order = np.lexsort((-table.abs().max(axis=1).fillna(0), -is_finding.sum(axis=1)))
        order = order[table.notna().any(axis=1).to_numpy()[order]]
        pairs = [_overlap(a, b, partners[a], partners[b]) for a, b in combinations(partners, 2)]
        symbols = answer.annotation["symbol"].items()
        return cls(
            table.iloc[order],
            is_finding.iloc[order],
            pd.DataFrame(pairs, columns=_OF_A_PAIR.split()),
            {gene: symbol for gene, symbol in symbols if symbol not in ("", gene)},
            labels,
            answer.adjusted_for,
            answer.where,
        )


def _overlap(a: str, b: str, of_a: dict[str, bool], of_b: dict[str, bool]) -> tuple[object, ...]:
    """Each partner is given with whether it rises."""
    shared = [gene for gene in of_a if gene in of_b]
    same, either = sum(of_a[g] == of_b[g] for g in shared), len(of_a) + len(of_b) - len(shared)
    jaccard = len(shared) / either if either else np.nan
    return a, b, len(of_a), len(of_b), len(shared), same, jaccard, ",".join(shared)
