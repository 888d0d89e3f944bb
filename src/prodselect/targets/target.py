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


def check_usable(cohort: "Cohort") -> None:
    if cohort.obstacle:
        raise UnusableCohortError(*cohort.obstacle)


def likeliest_cause(outcomes: Sequence[object], cohorts: Sequence["Cohort"]) -> Exception:
    """If no cohort can be used: the error of one that has the target, and was not left out."""
    pairs = zip(outcomes, cohorts, strict=True)
    errors = {error: cohort for error, cohort in pairs if isinstance(error, Exception)}
    return min(errors, key=lambda e: (bool(errors[e].obstacle), isinstance(e, AbsentTargetError)))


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
    """A variable: anything with a value for each sample. Its fields are the keys of its entry.

    It can be explained by genes, be adjusted for, choose samples, or be a side of a link.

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

    def measure_covariate(self, cohort: "Cohort") -> Measurement:
        """To be adjusted for. It may then be constant, or have a column for each of its levels."""
        return self.measure(cohort)

    def made_of(self, cohort: "Cohort") -> set[tuple[str, ...]]:
        """The genes, fields or rows that it is made of, to tell whether two variables overlap."""
        return {("variable", self.name)}

    @property
    def input_files(self) -> list[str]:
        """Those that it reads, beside the cohorts."""
        return []
