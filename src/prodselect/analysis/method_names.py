"""What a method's name means. Imports nothing heavy, so that a config is checked at once."""

import re
from dataclasses import dataclass

from prodselect.errors import InputError

PROD = {"licm": "LICM", "rgz": "RGZ", "rgb": "RGB"}
_PREPROCESSING = PROD | {"puffer": "Puffer", "trim": "Trim", "lava": "Lava"}
_PENALTIES = {"lasso": "Lasso", "scad": "SCAD", "mcp": "MCP", "adaptive_lasso": "Adaptive Lasso"}


@dataclass(frozen=True)
class Method:
    name: str
    decomposition: str | None = None
    penalty: str = "lasso"
    is_factor_adjusted: bool = False

    @property
    def is_prod(self) -> bool:
        return self.decomposition in PROD

    @property
    def is_plain_lasso(self) -> bool:
        return not (self.decomposition or self.is_factor_adjusted) and self.penalty == "lasso"

    @property
    def label(self) -> str:
        if self.is_factor_adjusted:
            return "Factor-adjusted"
        if self.decomposition is None:
            return _PENALTIES[self.penalty]
        penalty = "" if self.penalty == "lasso" else f" + {_PENALTIES[self.penalty]}"
        return _PREPROCESSING[self.decomposition] + penalty


def parse_method(name: str) -> Method:
    """Read `licm`, `scad`, `licm_scad` (or `licm+scad`), `factor_adjusted` and their like."""
    plain = re.sub(r"[\s+:_-]+", "_", name.strip().lower()).removeprefix("none_")
    first, _, rest = plain.partition("_")
    if plain == "factor_adjusted":
        return Method(name, is_factor_adjusted=True)
    if plain in _PENALTIES:
        return Method(name, None, plain)
    if first in _PREPROCESSING and (rest in _PENALTIES or not rest):
        return Method(name, first, rest or "lasso")
    raise InputError(
        f"There is no method '{name}'. Use a penalty ({', '.join(_PENALTIES)}), a decomposition "
        f"({', '.join(_PREPROCESSING)}), one of each as in licm_scad, or factor_adjusted."
    )
