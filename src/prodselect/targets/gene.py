"""A gene as the target, under any of its names."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Self

from prodselect.core.decisions import Decision
from prodselect.core.errors import InputError, listed
from prodselect.genes.catalog import human_genes
from prodselect.targets.target import AbsentTargetError, Measurement, Target

if TYPE_CHECKING:
    from prodselect.cohort.cohort import Cohort
    from prodselect.cohort.gene_index import GeneEntry


def meaning_of(row: str, entry: "GeneEntry", subject: str) -> list[Decision]:
    """Which gene a row stands for, if several genes have or had its name."""
    if entry.human and entry.human.symbol == row:  # the usual case, without loading the catalog
        return []
    options = human_genes().candidates(row)
    others = [gene.symbol for gene in options if gene.symbol != entry.current_symbol]
    if not others or entry.nonhuman or (len(options) == 1 and not entry.human):
        return []
    if not entry.human:
        choice = f"took the row {row} for no known gene"
        return [Decision(subject, choice, f"it could be any of {listed(others, 20)}", "annotation")]
    cause = "that was once its symbol"
    if human_genes().with_id(entry.identifier) == entry.human:
        cause = f"its id is {entry.identifier}"
    elif entry.human not in human_genes().meanings(row):
        cause = "the table has the others under their own symbols"
    choice = f"took the row {row} as {entry.human.symbol} ({entry.human.title})"
    return [Decision(subject, f"{choice}, not {listed(others, 20)}", cause, "annotation")]


@dataclass(frozen=True)
class GeneTarget(Target):
    # Once settled: its spelling in the first cohort that knows the name, and its identity.
    found: tuple[str, str] | None = field(default=None, repr=False)
    doubts: tuple[Decision, ...] = field(default=(), repr=False)  # of whether the gene was meant

    def settled(self, cohorts: Sequence["Cohort"]) -> Self:
        if self.found:
            return self
        errors = []
        for cohort in cohorts:
            try:
                gene = self._row_in(cohort)
            except InputError as error:
                errors.append(error)
            else:
                return replace(self, found=(gene, cohort.index.identity(gene)))
        raise InputError(
            self._as_field(cohorts, "is not among the genes, but is") or str(errors[0])
        )

    def _as_field(self, cohorts: Sequence["Cohort"], link: str) -> str:
        """How to ask for the samples' field of this name, if they have one."""
        key = self.name.lower()
        if not any(key in sample.fields for cohort in cohorts for sample in cohort.members):
            return ""
        return (
            f"The target {self.name} {link} a field of the samples. To explain that field, write "
            f"the target as {{name: {self.name}, field: {key}}}."
        )

    def measure(self, cohort: "Cohort") -> Measurement:
        import numpy as np

        gene, subject, made = self._row_in(cohort), f"Target {self.name}", [*self.doubts]
        is_gap = (
            np.isin(cohort.matrix.samples, gaps)
            if (gaps := cohort.index.genes[gene].gaps)
            else False
        )
        values = np.where(is_gap, np.nan, cohort.matrix.columns_of([gene])[:, 0])
        if gene.casefold() != self.name.casefold():
            hint = self._as_field([cohort], "is also").removesuffix(".")
            reason = "that is its name in this cohort" + f". {hint}" * bool(hint)
            made.append(Decision(subject, f"took the row {gene} as the target", reason))
        else:
            made += meaning_of(gene, cohort.index.genes[gene], subject)
        if twins := cohort.index.twins_of(gene):
            choice = f"did not use {listed(twins)} to explain it"
            made.append(Decision(subject, choice, "that is the same gene under another name"))
        return Measurement(values, twins, gene, made)

    def made_of(self, cohort: "Cohort") -> set[tuple[str, ...]]:
        return {("gene", self.found[1] if self.found else self.name.casefold())}

    def _row_in(self, cohort: "Cohort") -> str:
        index, cause = cohort.index, f"it does not measure {self.name}"
        absent = f"The target {self.name} is not among the cohort's genes."
        if self.found:
            gene, identity = self.found
            if gene in index.genes and index.identity(gene) == identity:
                return gene
            if identity in index.surest_rows:
                return index.surest_rows[identity]
            if not any(entry.known for entry in index.genes.values()):
                cause += (
                    f" under that name, and its rows have names such as {cohort.matrix.genes[0]}"
                )
            raise AbsentTargetError(cause, f"{absent} In {cohort.name}, {cause}.")
        try:
            return index.find(self.name)
        except InputError as error:
            message = self._as_field([cohort], "is not among the genes, but is") or str(error)
            if self.name.casefold() in map(str.casefold, cohort.matrix.samples):
                message = (
                    f"{absent} A sample has that name: if the table is on its side, set "
                    "format.samples_in."
                )
            raise AbsentTargetError(cause, message) from error
