"""The bundled table of human genes."""

import gzip
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from prodselect.install import ROOT


class HumanGene(NamedTuple):
    symbol: str  # the approved one
    title: str
    locus_type: str
    band: str
    chromosome: str
    start: int | None


class GeneCatalog:
    def __init__(self, lines: Iterable[str]) -> None:
        self._approved: dict[str, HumanGene] = {}
        self._by_id: dict[str, HumanGene] = {}
        self._previous: dict[str, list[HumanGene]] = defaultdict(list)
        for line in lines:
            cells = line.rstrip("\n").split("\t")
            _, symbol, title, kind, previous, _, entrez, ensembl, band, chromosome, start = cells
            gene = HumanGene(symbol, title, kind, band, chromosome, int(start) if start else None)
            self._approved[symbol.upper()] = gene
            for identifier in filter(None, (entrez, ensembl)):
                self._by_id.setdefault(identifier, gene)
            for name in filter(None, previous.upper().split("|")):
                self._previous[name].append(gene)

    def identify(self, name: str, identifier: str = "") -> HumanGene | None:
        """The gene that a row stands for: by its id, its approved symbol or a previous symbol.

        A previous symbol of several genes identifies none. Nor does an alias: many are shared.
        """
        if gene := self._by_id.get(identifier):
            return gene
        if _is_of_another_species(name):
            return None
        if gene := self._approved.get(name.upper()):
            return gene
        formerly = self._previous.get(name.upper(), [])
        return formerly[0] if len(formerly) == 1 else None


@cache
def human_genes() -> GeneCatalog:
    with gzip.open(ROOT / "resources/genes/human_genes.tsv.gz", "rt", encoding="utf-8") as lines:
        next(lines)
        return GeneCatalog(lines)


def _is_of_another_species(name: str) -> bool:
    """Mouse and rat symbols are written as Brca1. Human ones are in capitals, but for C1orf43."""
    plain = name.replace("orf", "")
    return not plain.isupper() and not plain.islower()
