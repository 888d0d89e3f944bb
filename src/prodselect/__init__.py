"""Find the genes that go with a target gene, by PROD and its competitors."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from prodselect.core import errors, install

if TYPE_CHECKING:
    from prodselect.regression.diagnostics import irrepresentable_statistic, minimum_signal_constant
    from prodselect.regression.mixed.selector import MixedModelSelector
    from prodselect.regression.path import PenalizedPath, penalized_path
    from prodselect.regression.selectors import FactorAdjustedSelector, PRODSelector
    from prodselect.study.answer import Answer
    from prodselect.study.answers import Answers
    from prodselect.study.link import Link
    from prodselect.study.load_genes import load_genes
    from prodselect.study.study import Study

__version__ = "0.3.0"
__all__ = [
    "Answer",
    "Answers",
    "FactorAdjustedSelector",
    "Link",
    "MixedModelSelector",
    "PRODSelector",
    "PenalizedPath",
    "Study",
    "irrepresentable_statistic",
    "load_genes",
    "minimum_signal_constant",
    "penalized_path",
]

# Imported on first use: every workflow job is a new process, and few of them need scikit-learn.
_MODULE_OF = {
    "Answer": "study.answer",
    "Answers": "study.answers",
    "CohortValues": "answer.data",
    "FactorAdjustedSelector": "regression.selectors",
    "Link": "study.link",
    "MixedModelSelector": "regression.mixed.selector",
    "PRODSelector": "regression.selectors",
    "PenalizedPath": "regression.path",
    "Study": "study.study",
    "irrepresentable_statistic": "regression.diagnostics",
    "load_genes": "study.load_genes",
    "minimum_signal_constant": "regression.diagnostics",
    "penalized_path": "regression.path",
}

# Programs import these two from where they first were.
sys.modules.update({f"{__name__}.errors": errors, f"{__name__}.install": install})
# Pickles look for Answer and CohortValues where they first were. This module finds both.
sys.modules[f"{__name__}.answer.answer"] = sys.modules[__name__]


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
