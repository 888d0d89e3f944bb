"""What every kind of target provides. docs/architecture.md shows how to add one."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Self

from prodselect.core.decisions import Decision
from prodselect.core.errors import InputError

if TYPE_CHECKING:
    from prodselect.cohort.cohort import Cohort
    from prodselect.regression.arraytypes import Floats


class UnusableCohortError(InputError):
    """One cohort can say nothing of a target. Others may."""

    def __init__(self, cause: str, message: str) -> None:
        """`cause` is a clause about the cohort, such as "it does not measure BRCA1"."""
        super().__init__(message)
        self.cause = cause


@dataclass(frozen=True)
class Measurement:
    """A target in one cohort."""

    values: "Floats"  # one for each member; NaN if it has none
    barred: Sequence[str] = ()  # genes that may not explain it
    gene: str = ""  # the cohort's name for the target, if it is one of the genes
    decisions: list[Decision] = field(default_factory=list)


@dataclass(frozen=True)
class Target(ABC):
    """Something to explain by genes. Its fields are the keys of its entry under `targets`.

    The Snakefile imports every kind to check the config, so heavy imports belong in `measure`.
    """

    name: str  # as the user wrote it, and its folder

    @abstractmethod
    def measure(self, cohort: "Cohort") -> Measurement:
        """Raises `UnusableCohortError` if the cohort lacks the target."""

    def settled(self, cohorts: Sequence["Cohort"]) -> Self:
        """The same target, with whatever must mean the same in all cohorts made definite."""
        return self
