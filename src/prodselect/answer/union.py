"""Every gene that any cohort measures, once, and where each lies on the genome."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from prodselect.cohort.cohort import Cohort
from prodselect.cohort.gene_index import GeneEntry
from prodselect.genes.catalog import HumanGene
from prodselect.genes.places import Place, place_by_orthologues, place_of
from prodselect.genes.places import arm_of as arm_of
from prodselect.regression.arraytypes import Indices, Mask

NEAR = 20_000_000  # bases; so close, a gene on the other arm is a neighbour too


class Genome(NamedTuple):
    """The places of the union's genes in one species' coordinates."""

    places: list[Place | None]
    chromosomes: np.ndarray
    starts: np.ndarray
    arms: np.ndarray

    @classmethod
    def of(cls, places: list[Place | None]) -> Self:
        chromosomes, starts, arms = zip(
            *(place or Place("", None) for place in places), strict=True
        )
        return cls(places, np.array(chromosomes), np.array(starts, float), np.array(arms))

    def near(self, target: Place | None) -> Mask:
        """The genes on its chromosome arm, or near it. Tumours gain and lose those with it."""
        is_near = np.zeros(len(self.places), bool)
        if target and target.start is not None:
            is_near = np.abs(self.starts - target.start) <= NEAR
            is_near &= self.chromosomes == target.chromosome
        return is_near | (self.arms == target.arm) if target and target.arm else is_near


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
                    name, earlier = first[key]
                    entry = cohort.index.genes[gene]
                    first[key] = name, entry if entry.human or not earlier.known else earlier
        self.place_of = {key: at for at, key in enumerate(sorted(first))}
        self.names = [first[key][0] for key in self.place_of]  # as the first to have it spells it
        self.entries = [first[key][1] for key in self.place_of]
        self._places = {
            cohort.index: {gene: self.place_of[key] for gene, key in keys.items()}
            for cohort, keys in zip(cohorts, keys_of, strict=True)
        }

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def table(self) -> pd.DataFrame:
        """What is known of each gene, by its name."""
        genome = self.genomes[0]
        columns = {
            "symbol": [entry.current_symbol for entry in self.entries],
            "title": [(entry.human or entry).title for entry in self.entries],
            "chromosome": genome.chromosomes,
            "start": genome.starts,
            "band": list(map(_band, self.entries, genome.places)),
        }
        return pd.DataFrame(columns, pd.Index(self.names, name="gene"))

    def places_in(self, cohort: Cohort) -> Indices:
        """Of each row of a cohort, or of a part of one. A row that is no gene gets -1."""
        places, genes = self._places[cohort.index], cohort.matrix.genes
        return cohort.shared(self, lambda: np.array([places.get(gene, -1) for gene in genes]))

    @cached_property
    def genomes(self) -> list[Genome]:
        """The human one, another species' from its annotation, or both. The first is shown."""
        of_human, of_other = dict[int, Place](), dict[int, Place]()
        for index, rows in reversed(self._places.items()):  # so the first cohort's prevails
            if index.places_from == "annotation":
                stated = of_human if index.row_kind == "human" else of_other
                stated |= {rows[gene]: e.place for gene, e in index.genes.items() if e.place}
        places = [place_of(entry.human, of_human.get(at)) for at, entry in enumerate(self.entries)]
        if not of_other:
            approximate = (place_by_orthologues(entry.orthologues) for entry in self.entries)
            return [Genome.of([a or b for a, b in zip(places, approximate, strict=True)])]
        has_human = any(index.row_kind == "human" for index in self._places)
        others = list(map(of_other.get, range(len(self))))
        return [Genome.of(places)] * has_human + [Genome.of(others)]

    def neighbours_at(self, target: int) -> Mask:
        """Of the union's gene with this number."""
        are_near = [genome.near(genome.places[target]) for genome in self.genomes]
        return np.logical_or.reduce(are_near)

    def neighbours_of(self, target: HumanGene | None) -> Mask:
        """Of a human gene, which need not be measured."""
        return self.genomes[0].near(place_of(target))


def _band(entry: GeneEntry, place: Place | None) -> str:
    """None is given where an annotation puts the gene elsewhere."""
    is_moved = not place or place.arm != arm_of(entry.human)
    return entry.human.band if entry.human and not is_moved else ""


def _keys(cohort: Cohort) -> dict[str, str]:
    """A gene's surest row goes by its identity. Any second row stays apart, under its own name."""
    index, keys = cohort.index, {}
    for gene in index.genes:
        identity = index.identity(gene)
        is_surest = index.surest_rows[identity] == gene
        keys[gene] = identity if is_surest else f"{identity} as {gene.casefold()}"
    return keys
