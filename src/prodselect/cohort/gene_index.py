"""What is known about a cohort's genes, and finding one by any of its names."""

import difflib
import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Self

from prodselect.core.errors import InputError
from prodselect.core.wording import listing
from prodselect.genes.catalog import HumanGene, human_genes
from prodselect.genes.names import are_other_genes, parse_name, symbol_remark
from prodselect.storage.json_files import read_json, write_json

_FILE, _ROWS = "genes.json", "rows.json"
_SEPARATOR = re.compile(r"(?<=.)[\W_]")


class AmbiguousNameError(InputError):
    """A name that several genes have or had."""


@dataclass(frozen=True)
class GeneEntry:
    title: str
    probe_sets: list[str]  # the rows that its values come from
    human: HumanGene | None = None  # its entry in the table of human genes
    identifier: str = ""  # as its table gives it, without a version
    gaps: list[str] = field(default_factory=list)  # the samples in which its value is filled in

    @property
    def current_symbol(self) -> str:
        return self.human.symbol if self.human else ""


@dataclass(frozen=True, eq=False)
class GeneIndex:
    genes: dict[str, GeneEntry]
    absences: dict[str, str]  # by case-folded name, what to say if it is asked for but absent

    def identity(self, gene: str) -> str:
        """A name that the gene has in every cohort, however each one spells it."""
        return self._identities[gene]

    def twins_of(self, gene: str) -> list[str]:
        """Other rows that stand for the same gene under another name."""
        stem = re.split(r"[._ (]", gene)[0]
        is_symbol = stem != gene and stem.isupper() and human_genes().approved(stem)
        keys = gene.casefold(), self.identity(gene), (stem if is_symbol else gene).casefold()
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
        return self.identity(name) not in keys and bool(human_genes().meanings(name))

    def find(self, target: str, suggest: bool = True) -> str:
        """The cohort's name for `target`, which may be any symbol, alias or id of the gene."""
        key, (symbol, identifier) = target.casefold(), parse_name(target)
        spelling = self._spelling
        if key in spelling:
            return spelling[key]
        for gene, entry in self.genes.items():
            if identifier and identifier == entry.identifier:
                return gene
        if symbol.casefold() in spelling:
            return spelling[symbol.casefold()]
        catalog, rows = human_genes(), self.surest_rows
        meanings = [human] if (human := catalog.with_id(identifier)) else catalog.candidates(symbol)
        options = [f"{gene.symbol} ({gene.title})" for gene in meanings]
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
        if meanings and names[-1] in rows:
            return rows[names[-1]]
        remedy = next((self.absences[name] for name in names if name in self.absences), "")
        raise InputError(
            f"The target {target} is not among the cohort's genes. "
            + (remedy or (self._suggestion(target, meanings) if suggest else ""))
        )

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
        return {
            gene: (entry.current_symbol or parse_name(gene).identifier or gene).casefold()
            for gene, entry in self.genes.items()
        }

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

    def _suggestion(self, target: str, meanings: list[HumanGene]) -> str:
        examples = f"They have names such as {', '.join(list(self.genes)[:3])}."
        if meanings and any(entry.human for entry in self.genes.values()):
            return f"No row stands for {meanings[0].symbol} under any of its names. {examples}"
        names = (
            name for gene, entry in self.genes.items() for name in (entry.current_symbol, gene)
        )
        spelling = {name.upper(): name for name in names}
        if near := difflib.get_close_matches(target.upper(), spelling, 5):
            return f"Did you mean {', '.join(spelling[name] for name in near)}?"
        return f"{examples} If those are probe sets, set annotation to a table of their genes."
