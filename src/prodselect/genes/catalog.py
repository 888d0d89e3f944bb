"""The bundled table of human genes."""

import gzip
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from prodselect.core.install import ROOT

_HYPHENS = str.maketrans("._", "--")


class HumanGene(NamedTuple):
    symbol: str  # the approved one
    title: str
    locus_type: str
    band: str
    chromosome: str
    start: int | None


class GeneCatalog:
    """Symbols are looked up in any letter case."""

    def __init__(self, lines: Iterable[str]) -> None:
        self._approved: dict[str, HumanGene] = {}
        self._by_id: dict[str, HumanGene] = {}
        self._previous: dict[str, list[HumanGene]] = defaultdict(list)
        self._aliases: dict[str, list[HumanGene]] = defaultdict(list)
        for line in lines:
            cells = line.rstrip("\n").split("\t")
            hgnc, symbol, title, kind, previous, aliases, entrez, ensembl = cells[:8]
            band, chromosome, start = cells[8:]
            gene = HumanGene(symbol, title, kind, band, chromosome, int(start) if start else None)
            self._approved[symbol.upper()] = gene
            for identifier in filter(None, (hgnc, entrez, ensembl)):
                self._by_id.setdefault(identifier, gene)
            for names, table in (previous, self._previous), (aliases, self._aliases):
                for name in set(names.upper().split("|")) - {""}:
                    table[name].append(gene)

    def with_id(self, identifier: str) -> HumanGene | None:
        """By Entrez, Ensembl or HGNC id, without a version."""
        return self._by_id.get(identifier)

    def approved(self, symbol: str) -> HumanGene | None:
        key = symbol.upper()
        # Programs write NKX2-1 as NKX2.1 or NKX2_1.
        return self._approved.get(key) or self._approved.get(key.translate(_HYPHENS))

    def meanings(self, symbol: str, aliases: bool = True) -> list[HumanGene]:
        """The gene with this approved symbol, else those that once had it, else its aliases'."""
        if gene := self.approved(symbol):
            return [gene]
        key = symbol.upper()
        return self._previous.get(key) or (self._aliases.get(key, []) if aliases else [])

    def candidates(self, symbol: str) -> list[HumanGene]:
        """Every gene that someone may mean by it. An approved symbol means only its gene."""
        if gene := self.approved(symbol):
            return [gene]
        key = symbol.upper()
        return list(dict.fromkeys([*self._previous.get(key, ()), *self._aliases.get(key, ())]))

    def other_names(self) -> dict[str, list[str]]:
        """By approved symbol, the earlier symbols and aliases that can mean only that gene."""
        names = defaultdict(list)
        for name in sorted(self._previous.keys() | self._aliases.keys()):
            if not self.approved(name) and len(genes := self.candidates(name)) == 1:
                names[genes[0].symbol].append(name)
        return names


@cache
def human_genes() -> GeneCatalog:
    with gzip.open(ROOT / "resources/genes/human_genes.tsv.gz", "rt", encoding="utf-8") as lines:
        next(lines)
        return GeneCatalog(lines)
