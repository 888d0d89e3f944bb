"""What every kind of target provides. docs/architecture.md shows how to add one."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, ClassVar, Self

from prodselect.core.decisions import Decision
from prodselect.core.errors import InputError

if TYPE_CHECKING:
    from prodselect.cohort.cohort import Cohort
    from prodselect.regression.arraytypes import Floats, Mask


class UnusableCohortError(InputError):
    """One cohort can say nothing of a target. Others may."""

    def __init__(self, cause: str, message: str) -> None:
        """`cause` is a clause about the cohort, such as "it does not measure BRCA1"."""
        super().__init__(message)
        self.cause = cause


class AbsentTargetError(UnusableCohortError):
    """The cohort does not have the target at all."""


@dataclass(frozen=True)
class Measurement:
    """A target in one cohort."""

    values: "Floats"  # one for each member; NaN if it has none
    barred: Sequence[str] = ()  # the excluded predictors: genes that may not explain it
    gene: str = ""  # the cohort's name for the target, if it is one of the genes
    decisions: list[Decision] = field(default_factory=list)
    levels: Sequence[str] = ()  # the names of 0 and of 1, if those are its only values
    events: "Mask | None" = None  # if the values are times, whether each ended in an event
    is_of_patient: bool = False  # if so, one patient's samples count as one
    unit: str = ""  # of times, if it is known


@dataclass(frozen=True)
class Target(ABC):
    """Something to explain by genes. Its fields are the keys of its entry under `targets`.

    The Snakefile imports every kind to check the config, so heavy imports belong in `measure`.
    """

    name: str  # as the user wrote it, and its folder

    suits_selectors: ClassVar[bool] = True  # whether the paper's comparison runs for it

    @abstractmethod
    def measure(self, cohort: "Cohort") -> Measurement:
        """Raises `UnusableCohortError` if the cohort lacks the target."""

    def settled(self, cohorts: Sequence["Cohort"]) -> Self:
        """The same target, with whatever must mean the same in all cohorts made definite."""
        return self
