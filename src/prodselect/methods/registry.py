"""Every family of methods, and finding the one that a config names."""

import re
from collections.abc import Iterable, Iterator
from importlib.metadata import entry_points

from prodselect.config.settings import SelectionSettings
from prodselect.core.errors import InputError
from prodselect.methods.factor_adjusted import FactorAdjusted
from prodselect.methods.method import Method, Preparation
from prodselect.methods.mixed_model import MixedModel
from prodselect.methods.penalized import OnCovariates, Penalized

FAMILIES: tuple[type[Method], ...] = (Penalized, OnCovariates, FactorAdjusted, MixedModel)
ENTRY_POINTS = "prodselect.methods"  # where another package registers its own


def method_named(name: str, settings: SelectionSettings) -> Method:
    """Letter case does not matter, and `licm+scad` is `licm_scad`."""
    key = re.sub(r"[\s+:_-]+", "_", name.strip().lower()).removeprefix("none_").rstrip("_")
    for family in _families():
        if family.answers_to(key):
            return family(name, key, settings)
    *usages, last = dict.fromkeys(family.usage for family in _families())
    raise InputError(f"There is no method '{name}'. Use {', '.join(usages)}, or {last}.")


def methods_of(settings: SelectionSettings) -> list[Method]:
    return [method_named(name, settings) for name in settings.methods]


def preparations_of(methods: Iterable[Method]) -> list[Preparation]:
    return list(dict.fromkeys(method.preparation for method in methods if method.preparation))


def _families() -> Iterator[type[Method]]:
    yield from FAMILIES
    yield from (entry.load() for entry in entry_points(group=ENTRY_POINTS))
