"""Find the genes that go with a target gene, by PROD and its competitors."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from prodselect.regression.diagnostics import irrepresentable_statistic, minimum_signal_constant
    from prodselect.regression.mixed.selector import MixedModelSelector
    from prodselect.regression.path import PenalizedPath, penalized_path
    from prodselect.regression.selectors import FactorAdjustedSelector, PRODSelector
    from prodselect.single_table import load_genes

__version__ = "0.2.0"
__all__ = [
    "FactorAdjustedSelector",
    "MixedModelSelector",
    "PRODSelector",
    "PenalizedPath",
    "irrepresentable_statistic",
    "load_genes",
    "minimum_signal_constant",
    "penalized_path",
]

# Imported on first use: every workflow job is a new process, and few of them need scikit-learn.
_MODULE_OF = {
    "FactorAdjustedSelector": "regression.selectors",
    "MixedModelSelector": "regression.mixed.selector",
    "PRODSelector": "regression.selectors",
    "PenalizedPath": "regression.path",
    "irrepresentable_statistic": "regression.diagnostics",
    "load_genes": "single_table",
    "minimum_signal_constant": "regression.diagnostics",
    "penalized_path": "regression.path",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
