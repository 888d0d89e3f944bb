"""What is known about a cohort's genes, and finding one by any of its names."""

import difflib
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal, Self

from prodselect.core.errors import InputError
from prodselect.core.wording import listing
from prodselect.genes.catalog import HumanGene, bare, human_genes
from prodselect.genes.forms import is_another_measurement
from prodselect.genes.mouse import NonhumanGene, mouse_genes
from prodselect.genes.names import (
    are_other_genes,
    are_probes,
    parse_name,
    species_of_rows,
    symbol_remark,
)
from prodselect.genes.places import Place, place_by_orthologues
from prodselect.storage.json_files import read_json, write_json

_FILE, _ROWS = "genes.json", "rows.json"
_SEPARATOR = re.compile(r"(?<=.)[\W_]")
_SECOND_ROW = re.compile(r"[\W_](v|dup|copy|rep|probe)[\W_]?\d*\)?$", re.IGNORECASE)


class AmbiguousNameError(InputError):
    """A name that several genes have or had."""


@dataclass(frozen=True)
class GeneEntry:
    title: str
    probe_sets: list[str]  # the rows that its values come from
    human: HumanGene | None = None  # its entry in the table of human genes
    identifier: str = ""  # as its table gives it, without a version
    gaps: list[str] = field(default_factory=list)  # the samples in which its value is filled in
    nonhuman: NonhumanGene | None = None  # what is known of another species' gene
    place: Place | None = None  # as an annotation gives it

    @property
    def known(self) -> HumanGene | NonhumanGene | None:
        return self.human or self.nonhuman

    @property
    def current_symbol(self) -> str:
        return self.known.symbol if self.known else ""

    @property
    def orthologues(self) -> tuple[HumanGene, ...]:
        return self.nonhuman.orthologues if self.nonhuman else ()


@dataclass(frozen=True, eq=False)
class GeneIndex:
    genes: dict[str, GeneEntry]
    absences: dict[str, str]  # by case-folded name, what to say if it is asked for but absent

    @cached_property
    def row_kind(self) -> Literal["human", "mouse", "gene", "other"]:
        """What most rows are: known genes, genes of another species, or no genes."""
        entries, half = self.genes.values(), len(self.genes) / 2
        if sum(bool(e.human) or e.identifier.startswith("ENSG0") for e in entries) > half:
            return "human"
        names = [
            "" if gene.isdecimal() else gene for gene in self.genes
        ]  # a number may be anything
        species = species_of_rows(names, [entry.identifier for entry in entries])
        if species == "mouse" and any(entry.nonhuman for entry in entries):
            return "mouse"
        with_ids = sum(bool(entry.identifier) for entry in entries)
        return "gene" if species in ("mouse", "another") or with_ids > half else "other"

    @cached_property
    def places_from(self) -> Literal["annotation", "catalog", "orthologues", ""]:
        """What says where the rows lie on the genome. A few known rows among many do not."""
        entries, few = self.genes.values(), len(self.genes) / 10
        if any(entry.place for entry in entries):
            return "annotation"
        if sum(bool(entry.human and entry.human.band) for entry in entries) > few:
            return "catalog"
        placed = sum(bool(place_by_orthologues(entry.orthologues)) for entry in entries)
        return "orthologues" if placed > few else ""

    @cached_property
    def has_probe_sets(self) -> bool:
        return are_probes([entry.probe_sets[0] for entry in self.genes.values()])

    def identity(self, gene: str) -> str:
        """A name that the gene has in every cohort, however each one spells it."""
        return self._identities[gene]

    def twins_of(self, gene: str) -> list[str]:
        """Other rows that stand for the same gene under another name."""
        stem = re.split(r"[._ (]", gene)[0]
        is_symbol = stem != gene and (stem.isupper() or self.row_kind in ("human", "mouse"))
        is_symbol = is_symbol and not is_another_measurement(gene)
        stem = stem if is_symbol and human_genes().approved(stem) else gene
        keys = gene.casefold(), self.identity(gene), stem.casefold()
        twins = (name for key in keys for name in self._rows_by_stem.get(key, ()))
        return [
            name
            for name in dict.fromkeys(twins)
            if name != gene
            # BRCA1_v2 is a second row of BRCA1, but BRCA1-AS1 is a gene of its own.
            and (self.identity(name) in keys[1:2] or not self._is_another(name, gene, keys))
        ]

    def _is_another(self, name: str, gene: str, keys: tuple[str, ...]) -> bool:
        if are_other_genes(
            parse_name(gene).symbol, *(self.genes[row].identifier for row in (name, gene))
        ):
            return True
        if self.identity(name) in keys:
            return False
        if self.row_kind == "other" and not human_genes().approved(keys[2]):
            return not _SECOND_ROW.search(name)  # glucose 6-phosphate is no second row of glucose
        is_known = self.genes[name].nonhuman or human_genes().meanings(name)
        return bool(is_known) or is_another_measurement(name)

    def find(self, target: str, suggest: bool = True) -> str:
        """The cohort's name for `target`, which may be any symbol, alias or id of the gene."""
        key, (symbol, identifier) = target.casefold(), parse_name(target)
        spelling = self._spelling
        if key in spelling:
            return spelling[key]
        for row, entry in self.genes.items():
            if identifier and identifier == entry.identifier:
                return row
        if symbol.casefold() in spelling:
            return spelling[symbol.casefold()]
        meanings = self._meanings(symbol, identifier)
        options = [f"{gene.symbol} ({gene.title})".removesuffix(" ()") for gene in meanings]
        if len(apart := [gene for gene in self.genes if gene.casefold().startswith(f"{key}|")]) > 1:
            options = [
                gene + symbol_remark(gene, self.genes[gene].current_symbol) for gene in apart
            ]
        if len(options) > 1:
            raise AmbiguousNameError(
                f"The target {target} is a name of several genes: {listing(options, 20)}. Give the "
                "symbol of the one that you mean."
            )
        names = [key, identifier.casefold(), *(gene.symbol.casefold() for gene in meanings)]
        for gene in meanings:
            identity = (gene.identity if isinstance(gene, NonhumanGene) else gene.symbol).casefold()
            if identity in self.surest_rows:
                return self.surest_rows[identity]
        remedy = next((self.absences[name] for name in names if name in self.absences), "")
        raise InputError(
            f"The target {target} is not among the cohort's genes. "
            + (remedy or (self._suggestion(target, meanings) if suggest else ""))
        )

    def _meanings(self, symbol: str, identifier: str) -> Sequence[HumanGene | NonhumanGene]:
        """Among mouse genes, a mouse's name goes first, and a human one means its orthologues."""
        catalog = human_genes()
        humans = [human] if (human := catalog.with_id(identifier)) else catalog.asked_for(symbol)
        if self.row_kind != "mouse":
            return humans
        mouse = mouse_genes()
        if not (mouse.candidates(symbol) or catalog.candidates(symbol)):
            symbol = bare(symbol) or identifier  # a retired id is among the synonyms
        if found := [gene] if (gene := mouse.with_id(identifier)) else mouse.candidates(symbol):
            return found
        ours = (entry.nonhuman for entry in self.genes.values() if entry.nonhuman)
        having = [gene for gene in ours if gene.symbol and set(gene.orthologues) & set(humans)]
        return list(dict.fromkeys(having)) if having and len(humans) == 1 else humans

    def save(self, folder: str | Path) -> None:
        write_json(Path(folder, _FILE), self)
        write_json(Path(folder, _ROWS), self.surest_rows)

    @classmethod
    def load(cls, folder: str | Path) -> Self:
        return read_json(Path(folder, _FILE), cls)

    @staticmethod
    def load_surest_rows(folder: str | Path) -> dict[str, str]:
        """Many times quicker than `load`, for comparing each of many cohorts with each other."""
        return read_json(Path(folder, _ROWS), dict[str, str])

    @cached_property
    def surest_rows(self) -> dict[str, str]:
        """By identity, its row. Of several, the one with today's symbol is the surest."""
        rows: dict[str, str] = {}
        for gene in self.genes:
            identity = self.identity(gene)
            if identity not in rows or gene.casefold() == identity:
                rows[identity] = gene
        return rows

    @cached_property
    def _identities(self) -> dict[str, str]:
        def identity(gene: str, entry: GeneEntry) -> str:
            known = entry.nonhuman.identity if entry.nonhuman else entry.current_symbol
            return (known or parse_name(gene).identifier or gene).casefold()

        return {gene: identity(gene, entry) for gene, entry in self.genes.items()}

    @cached_property
    def _spelling(self) -> dict[str, str]:
        return {gene.casefold(): gene for gene in self.genes}

    @cached_property
    def _rows_by_stem(self) -> dict[str, list[str]]:
        rows = defaultdict(list)
        for gene in self.genes:
            stems = (gene[: found.start()].casefold() for found in _SEPARATOR.finditer(gene))
            for key in self.identity(gene), *stems:
                rows[key].append(gene)
        return rows

    def _suggestion(self, target: str, meanings: Sequence[HumanGene | NonhumanGene]) -> str:
        examples = f"They have names such as {', '.join(list(self.genes)[:3])}."
        if meanings and any(entry.known for entry in self.genes.values()):
            return f"No row stands for {meanings[0].symbol} under any of its names. {examples}"
        names = (
            name for gene, entry in self.genes.items() for name in (entry.current_symbol, gene)
        )
        spelling = {name.upper(): name for name in names}
        if near := difflib.get_close_matches(target.upper(), spelling, 5):
            return f"Did you mean {', '.join(spelling[name] for name in near)}?"
        return (
            f"{examples} If those are probe sets, set annotation to a table of their genes, or "
            "platform to their GEO platform."
        )
