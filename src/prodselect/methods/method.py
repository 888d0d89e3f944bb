"""What every method provides. docs/architecture.md shows how to add one."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum, auto
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Protocol

from prodselect.config.settings import SelectionSettings

if TYPE_CHECKING:
    from prodselect.methods.problem import Problem, Selection
    from prodselect.regression.arraytypes import Floats, Mask
    from prodselect.regression.submatrix import Submatrix


class Side(StrEnum):
    """The two sides of the paper's comparison of gene lists."""

    LASSO = auto()
    PROD = auto()


class Passage(NamedTuple):
    """Plain text for the report. A passage that several methods give is shown once."""

    heading: str
    text: str


@dataclass(frozen=True)
class RunFacts:
    """What a method may need to know in order to describe itself."""

    methods: Sequence["Method"]
    n_screened: int
    covariates: Sequence[str]


class Preparation(Protocol):
    """Work on all genes that every target shares. Make it a frozen dataclass of its settings."""

    name: ClassVar[str]

    def compute(self, genes: "Submatrix") -> "Floats":
        """`genes` is one subset of the samples, with the targets among its columns."""


@dataclass(frozen=True)
class Method(ABC):
    """One way of selecting genes.

    The Snakefile imports every method to check the config, so heavy imports belong in `fit`.
    """

    name: str  # as the config spells it
    key: str  # the same, in lower case with underscores
    settings: SelectionSettings

    usage: ClassVar[str]  # its key, or for a family the words that explain its keys
    uses_covariates: ClassVar[bool] = False
    needs_covariates: ClassVar[bool] = False  # a config without any is then refused
    is_penalized: ClassVar[bool] = False  # if so, it is also judged on its path's first genes
    allows_for_design: ClassVar[bool] = False  # for pooled datasets, and one patient's samples
    uses_subsamples: ClassVar[bool] = True  # if not, its selections state their own `stability`

    @classmethod
    def answers_to(cls, key: str) -> bool:
        return key == cls.usage

    @abstractmethod
    def fit(self, problem: "Problem") -> "Selection": ...

    def fit_other_draws(self, problem: "Problem") -> Iterable["Selection"]:
        """If it draws a random Z, what it selects under further draws."""
        return ()

    def predict_from_all(self, problem: "Problem", folds: "Sequence[Mask]") -> "Floats | None":
        """If it can, predict y in each fold from the other folds, with no gene selected."""
        return None

    @property
    @abstractmethod
    def label(self) -> str:
        """Its name in the report."""

    @abstractmethod
    def describe(self, run: RunFacts) -> Passage:
        """Its paragraph in the report's section on methods."""

    @property
    def terms(self) -> list[Passage]:
        """Its entries in the report's list of terms."""
        return []

    def captions(self, target: str, run: RunFacts) -> Mapping[str, str]:
        """By the name of a figure, what to add to its caption."""
        return {}

    def why_empty(self, at_size_limit: bool, loss: str) -> str:
        """Why it selected nothing, to follow "X selected no gene:".

        `loss` says how much of the target it removed first, if that may be the cause.
        """
        return "none met its standard"

    @property
    def alternatives(self) -> str:
        """The methods to suggest when what it removed left it with no gene."""
        return ""

    @property
    def preparation(self) -> Preparation | None:
        return None

    @property
    def side(self) -> Side | None:
        return None
