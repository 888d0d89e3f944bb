"""Every gene that any cohort measures, once, and where each lies on the genome."""

import re
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from prodselect.cohort.cohort import Cohort
from prodselect.cohort.gene_index import GeneEntry
from prodselect.genes.catalog import HumanGene
from prodselect.regression.arraytypes import Indices, Mask

NEAR = 20_000_000  # bases; so close, a gene on the other arm is a neighbour too
_ARM = re.compile(r"(\d+|X|Y)[pq]")


def arm_of(gene: HumanGene | None) -> str:
    """Such as 17q. It is empty if that is not known."""
    found = gene and _ARM.match(gene.band)
    return found[0] if found else ""


class GeneUnion:
    """The genes are in an order that does not depend on that of the cohorts."""

    def __init__(self, cohorts: Sequence[Cohort]) -> None:
        first: dict[str, tuple[str, GeneEntry]] = {}
        keys_of, taken = [_keys(cohort) for cohort in cohorts], set[str]()
        for cohort, keys in zip(cohorts, keys_of, strict=True):
            for gene, key in keys.items():
                if key not in first:
                    name = f"{gene} ({cohort.name})" if gene in taken else gene
                    first[key] = name, cohort.index.genes[gene]
                    taken.add(name)
                elif not first[key][1].human:
                    first[key] = first[key][0], cohort.index.genes[gene]
        self.place_of = {key: at for at, key in enumerate(sorted(first))}
        self.names = [first[key][0] for key in self.place_of]  # as the first to have it spells it
        self.entries = [first[key][1] for key in self.place_of]
        self._places = {
            cohort.index: {gene: self.place_of[key] for gene, key in keys.items()}
            for cohort, keys in zip(cohorts, keys_of, strict=True)
        }
        humans = [entry.human for entry in self.entries]
        self.arms = np.array(list(map(arm_of, humans)))
        self.chromosomes = np.array([gene.chromosome if gene else "" for gene in humans])
        self.starts = np.array([gene.start if gene else None for gene in humans], float)

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def table(self) -> pd.DataFrame:
        """What is known of each gene, by its name."""
        columns = {
            "symbol": [entry.current_symbol for entry in self.entries],
            "title": [(entry.human or entry).title for entry in self.entries],
            "chromosome": self.chromosomes,
            "start": self.starts,
            "band": [entry.human.band if entry.human else "" for entry in self.entries],
        }
        return pd.DataFrame(columns, pd.Index(self.names, name="gene"))

    def places_in(self, cohort: Cohort) -> Indices:
        """Of each row of a cohort, or of a part of one. A row that is no gene gets -1."""
        places, genes = self._places[cohort.index], cohort.matrix.genes
        return cohort.shared(self, lambda: np.array([places.get(gene, -1) for gene in genes]))

    def neighbours_of(self, target: HumanGene | None) -> Mask:
        """The genes on its chromosome arm, or near it. Tumours gain and lose those with it."""
        arm, is_near = arm_of(target), np.zeros(len(self), bool)
        if target and target.start is not None:
            is_near = np.abs(self.starts - target.start) <= NEAR
            is_near &= self.chromosomes == target.chromosome
        return is_near | (self.arms == arm) if arm else is_near


def _keys(cohort: Cohort) -> dict[str, str]:
    """A gene's surest row goes by its identity. Any second row stays apart, under its own name."""
    index, keys = cohort.index, {}
    for gene in index.genes:
        identity = index.identity(gene)
        is_surest = index.surest_rows[identity] == gene
        keys[gene] = identity if is_surest else f"{identity} as {gene.casefold()}"
    return keys
