"""The bundled table of mouse genes. It is read only for rows that may be a mouse's."""

import gzip
from collections import Counter, defaultdict
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple, Self

from prodselect.core.install import ROOT
from prodselect.genes.catalog import HumanGene, human_genes

MOUSE_GENES = ROOT / "resources/genes/mouse_genes.tsv.gz"
MOUSE_ENTREZ = ROOT / "resources/genes/mouse_entrez.tsv.gz"


class NonhumanGene(NamedTuple):
    symbol: str  # the approved one, if it is in the table of mouse genes
    identity: str  # its orthologue's symbol if they pair one to one, or else a name of its own
    orthologues: tuple[HumanGene, ...]

    @classmethod
    def namesake_of(cls, gene: HumanGene) -> Self:
        """Vertebrates' genes are named after their human orthologues."""
        return cls("", gene.symbol, (gene,))

    @property
    def title(self) -> str:
        if len(self.orthologues) == 1:
            return f"orthologue of {self.orthologues[0].symbol} ({self.orthologues[0].title})"
        symbols = ", ".join(gene.symbol for gene in self.orthologues)
        return symbols and f"orthologue of {symbols}"


class MouseCatalog:
    """Symbols are looked up in any letter case."""

    def __init__(self, rows: list[list[str]]) -> None:
        self._rows = rows
        self._orthologues: dict[str, list[str]] = {row[1]: [] for row in rows}
        self._orthologues |= {row[1]: row[4].split("|") for row in rows if row[4]}
        self._approved = {symbol.upper(): symbol for symbol in self._orthologues}

    @cached_property
    def _by_id(self) -> dict[str, str]:
        found = {row[3]: row[1] for row in self._rows if row[3]}
        return found | {row[0]: row[1] for row in _rows_of(MOUSE_ENTREZ)}

    @cached_property
    def _synonyms(self) -> dict[str, list[str]]:
        found = defaultdict[str, list[str]](list)
        for row in self._rows:
            for name in set(row[2].upper().split("|")) - {""}:
                found[name] += [row[1]] * (row[1] not in found[name])  # some genes have two lines
        return found

    @cached_property
    def _mouse_orthologues(self) -> Counter[str]:
        """By human symbol, their number."""
        return Counter(human for humans in self._orthologues.values() for human in humans)

    def has_id(self, identifier: str) -> bool:
        """An Entrez or Ensembl id, without a version."""
        return identifier in self._by_id

    def with_id(self, identifier: str) -> NonhumanGene | None:
        return self._gene(self._by_id[identifier]) if self.has_id(identifier) else None

    def approved(self, symbol: str) -> str:
        """The symbol as it is properly spelt, or nothing."""
        if symbol in self._orthologues:  # a few differ only in case, as a and A
            return symbol
        key = symbol.upper()
        # Programs write H2-K1 as H2.K1 or H2_K1.
        dashed = key.replace(".", "-").replace("_", "-")
        return self._approved.get(key) or self._approved.get(dashed, "")

    def candidates(self, symbol: str) -> list[NonhumanGene]:
        """The gene with this approved symbol, or else those that have it as a synonym."""
        approved = self.approved(symbol)
        symbols = [approved] if approved else self._synonyms.get(symbol.upper(), [])
        return list(map(self._gene, symbols))

    def by_every_name(self) -> dict[str, list[NonhumanGene]]:
        """What `with_id` or `candidates` gives for each id and name, in capitals."""
        names = {name: self.candidates(name) for name in self._approved | self._synonyms}
        return names | {key: [self._gene(symbol)] for key, symbol in self._by_id.items()}

    def _gene(self, symbol: str) -> NonhumanGene:
        approved, counts = human_genes().approved, self._mouse_orthologues
        humans, namesake = list(filter(None, map(approved, self._orthologues[symbol]))), None
        if found := approved(symbol):
            humans = humans or [found] * (not counts[found.symbol])
            namesake = found if found in humans else None
        if namesake or (len(humans) == 1 and counts[humans[0].symbol] == 1):
            return NonhumanGene(symbol, (namesake or humans[0]).symbol, tuple(humans))
        # It must not be pooled with a human gene that only has the same name.
        return NonhumanGene(symbol, f"{symbol} (mouse)" if found else symbol, tuple(humans))


@cache
def mouse_genes() -> MouseCatalog:
    return MouseCatalog(_rows_of(MOUSE_GENES))


def _rows_of(path: Path) -> list[list[str]]:
    lines = gzip.decompress(path.read_bytes()).decode().rstrip("\n").split("\n")
    return [line.split("\t") for line in lines[1:]]
