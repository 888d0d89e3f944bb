"""The mean of several genes as the target."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Self

from prodselect.core.decisions import Decision
from prodselect.core.errors import InputError, listed
from prodselect.targets.gene import meaning_of
from prodselect.targets.target import AbsentTargetError, Measurement, Target

if TYPE_CHECKING:
    from prodselect.cohort.cohort import Cohort


@dataclass(frozen=True)
class SignatureTarget(Target):
    genes: tuple[str | int, ...]
    # Once settled: each gene's identity, or "" if no cohort knows it.
    identities: tuple[str, ...] = field(default=(), repr=False)

    def settled(self, cohorts: Sequence["Cohort"]) -> Self:
        found = self.identities or tuple(_identity(str(gene), cohorts) for gene in self.genes)
        return replace(self, identities=found)

    def measure(self, cohort: "Cohort") -> Measurement:
        from prodselect.regression.mixed.scores import normal_scores

        index, identities = cohort.index, self.settled([cohort]).identities
        rows = [index.surest_rows.get(identity, "") for identity in identities]
        used = list(dict.fromkeys(filter(None, rows)))
        absent = [gene for gene, row in zip(self.genes, rows, strict=True) if not row]
        if not used or len(absent) > len(used):
            raise AbsentTargetError(
                f"it measures under half of the genes of {self.name}",
                f"The signature {self.name} needs at least half of its genes, and {cohort.label} "
                f"has {len(used)}. Correct or remove {listed(absent, 10)} under its genes.",
            )
        scores = normal_scores(cohort.matrix.columns_of(used), cohort.design.strata)
        choice = f"took the mean of the normal scores of {listed(used)}"
        reason = f"no row stands for {listed(absent)}" if absent else "those are its genes"
        excluded = [*used, *(twin for gene in used for twin in index.twins_of(gene))]
        decisions = [Decision(f"Target {self.name}", choice, reason)] if absent else []
        for gene in (gene for gene in used if gene.upper() in map(str.upper, map(str, self.genes))):
            decisions += meaning_of(gene, index.genes[gene], f"Target {self.name}")
        return Measurement(scores.mean(axis=1), excluded, decisions=decisions)

    def made_of(self, cohort: "Cohort") -> set[tuple[str, ...]]:
        return {("gene", identity) for identity in self.identities if identity}


def _identity(name: str, cohorts: Sequence["Cohort"]) -> str:
    from prodselect.cohort.gene_index import AmbiguousNameError

    ambiguity = None
    for cohort in cohorts:
        try:
            return cohort.index.identity(cohort.index.find(name, suggest=False))
        except InputError as error:
            ambiguity = error if isinstance(error, AmbiguousNameError) else ambiguity
    if ambiguity:
        raise AmbiguousNameError(str(ambiguity).replace("The target", "The signature's gene", 1))
    return ""
