"""The bundled table of human genes."""

import gzip  # not ISA-L's, since the Snakefile must load this with only Snakemake installed
import re
import sys
from collections import defaultdict
from collections.abc import Container
from functools import cache, cached_property
from itertools import chain
from statistics import median
from typing import NamedTuple

from prodselect.core.install import ROOT

HUMAN_GENES = ROOT / "resources/genes/human_genes.tsv.gz"
COLUMNS = 11
FAR_FROM_BAND = 10_000_000  # bases, from the median start of its genes
_CHROMOSOME = re.compile(r"(?:^|\|)(\d+|X|Y)")
_PUNCTUATION = re.compile(r"[-._ ]")
_SPARE_HYPHEN = re.compile(r"(?<!\d)-|-(?!\d)")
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

    def __init__(self, rows: str) -> None:
        """`rows` are the lines of the table, without its header."""
        cells = rows.rstrip("\n").replace("\n", "\t").split("\t")
        hgnc, symbols, titles, kinds, previous, aliases, entrez, ensembl, *places, starts = (
            cells[at::COLUMNS] for at in range(COLUMNS)
        )
        # Most runs ask only for approved symbols, so the other names are indexed when needed.
        self._ids, self._other_names = (hgnc, entrez, ensembl), (previous, aliases)
        numbers = [int(start) if start else None for start in starts]
        repeated = (map(sys.intern, column) for column in (kinds, *places))
        fields = zip(symbols, titles, *repeated, numbers, strict=True)
        self._genes = list(map(HumanGene._make, fields))
        _trust_bands(self._genes)
        self._approved = dict(zip(map(str.upper, symbols), self._genes, strict=True))

    @cached_property
    def _by_id(self) -> dict[str, HumanGene]:
        found: dict[str, HumanGene] = {}
        for column in self._ids:  # backwards, so that the first gene with an id keeps it
            found.update(zip(reversed(column), reversed(self._genes), strict=True))
        found.pop("", None)
        return found

    @cached_property
    def _previous(self) -> dict[str, list[HumanGene]]:
        return self._by_names_in(self._other_names[0])

    @cached_property
    def _aliases(self) -> dict[str, list[HumanGene]]:
        return self._by_names_in(self._other_names[1])

    def _by_names_in(self, column: list[str]) -> dict[str, list[HumanGene]]:
        found = defaultdict(list)
        for gene, names in zip(self._genes, column, strict=True):
            if names:
                for name in set(names.upper().split("|")):
                    found[name].append(gene)
        found.pop("", None)
        return found

    def with_id(self, identifier: str) -> HumanGene | None:
        """By Entrez, Ensembl or HGNC id, without a version."""
        return self._by_id.get(identifier) if identifier else None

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

    def asked_for(self, name: str) -> list[HumanGene]:
        """As `candidates`, or else whatever its punctuation: ki67 is Ki-67.

        This is for a name that someone types. A table's rows are matched more strictly.
        """
        if genes := self.candidates(name) or self.candidates(bare(name)):
            return genes
        alike = map(self.candidates, self._spellings.get(bare(name), ()))
        return list(dict.fromkeys(chain.from_iterable(alike)))

    def by_every_name(self, symbols: Container[str]) -> dict[str, list[HumanGene]]:
        """What `with_id` or `asked_for` gives for these genes' ids, names and other spellings.

        The symbols and the keys are in capitals.
        """
        found, keys = dict[str, list[HumanGene]](), set[str]()
        for at, gene in enumerate(self._genes):
            if gene.symbol.upper() in symbols:
                found |= {key: [self._by_id[key]] for ids in self._ids if (key := ids[at])}
                names = gene.symbol, *(column[at] for column in self._other_names)
                keys.update(bare("|".join(names)).split("|"))
        for key in sorted(keys - {""}):
            for name in key, *self._spellings.get(key, ()):
                found.setdefault(name, self.asked_for(name))
        return found

    @cached_property
    def _spellings(self) -> dict[str, list[str]]:
        """The names that have punctuation, by what is left without it."""
        found = defaultdict(list)
        for name in filter(_PUNCTUATION.search, self._approved | self._previous | self._aliases):
            found[bare(name)].append(name)
        return found


def bare(name: str) -> str:
    """Without punctuation, except between digits: G4.5 is not G45."""
    return _SPARE_HYPHEN.sub("", _PUNCTUATION.sub("-", name.upper()))


def _trust_bands(genes: list[HumanGene]) -> None:
    """Drop each start that contradicts its gene's band: it is that of a copy of the gene."""
    by_band = defaultdict(list)
    for at, gene in enumerate(genes):
        if gene.band and gene.start is not None:
            by_band[gene.band, gene.chromosome].append((at, gene.start))
    for (band, chromosome), members in by_band.items():
        middle, named = median(start for _, start in members), _CHROMOSOME.findall(band)
        is_elsewhere = named and chromosome not in named
        for at, start in members:
            if is_elsewhere:
                genes[at] = genes[at]._replace(chromosome=named[0], start=None)
            elif abs(start - middle) > FAR_FROM_BAND and len(members) > 2:
                genes[at] = genes[at]._replace(start=None)


@cache
def human_genes() -> GeneCatalog:
    return GeneCatalog(gzip.decompress(HUMAN_GENES.read_bytes()).decode().partition("\n")[2])
