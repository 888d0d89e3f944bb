"""A study as a config of the workflow, in which each guess has become a setting."""

from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np

from prodselect.cohort.cohort import Cohort
from prodselect.config.schema import load_schema
from prodselect.config.settings import CohortSettings, Settings
from prodselect.core.decisions import Value
from prodselect.core.errors import InputError
from prodselect.study.planning import plan_analysis
from prodselect.study.preparation import make_cohorts

Config = dict[str, Any]


class Pin(NamedTuple):
    path: tuple[str | int, ...]  # of its key within the config
    value: Value


def pinned_config(settings: Settings, cohorts: Sequence[Cohort]) -> tuple[Config, list[Pin]]:
    """Also returns the guesses that stay guesses, because their settings would change a cohort."""
    config = _as_workflow_config(settings, cohorts)
    pins = [
        pin
        for number, (asked, cohort) in enumerate(zip(settings.cohorts, cohorts, strict=True))
        for pin in _pins(number, asked, cohort)
    ]
    if _gives(whole := _with(config, pins), cohorts):
        return whole, []
    kept: list[Pin] = []
    for pin in pins:
        kept += [pin] * _gives(_with(config, [*kept, pin]), cohorts)
    return _with(config, kept), [pin for pin in pins if pin not in kept]


def _as_workflow_config(settings: Settings, cohorts: Sequence[Cohort]) -> Config:
    """A study's covariates apply to every cohort, but a config's only to the one that has them."""
    config = deepcopy(dict(settings.config))
    entries = [config, *config["replication"]]
    for entry, asked, cohort in zip(entries, settings.cohorts, cohorts, strict=True):
        lists = asked.design.covariates, asked.design.shared_covariates
        used = cohort.design.covariate_names
        entry["covariates"] = [name for each in lists for name in each.names if name in used]
        entry["categorical_covariates"] = [
            name for each in lists for name in each.categorical if name in used
        ]
    pruned: Config = _without_defaults(config, load_schema())
    return pruned


def _without_defaults(value: Any, schema: Mapping[str, Any]) -> Any:
    if isinstance(value, list) and "items" in schema:
        return [_without_defaults(item, schema["items"]) for item in value]
    if not (isinstance(value, Mapping) and (known := schema.get("properties"))):
        return value
    kept = {key: _without_defaults(entry, known.get(key, {})) for key, entry in value.items()}
    keys = dict.fromkeys(key for key in (*known, *kept) if key in kept)  # in the schema's order
    return {key: kept[key] for key in keys if kept[key] != known.get(key, {}).get("default", ...)}


def _pins(number: int, asked: CohortSettings, cohort: Cohort) -> Iterator[Pin]:
    """`number` is the cohort's. A setting that two guesses would give different values has none."""
    of_dataset = load_schema()["properties"]["datasets"]["items"]["properties"]
    values: dict[tuple[str | int, ...], list[Value]] = {}
    for decision in cohort.notes.decisions:
        if decision.value is None:
            continue
        keys, starts = decision.setting.split("."), list[tuple[str | int, ...]]()
        if number:
            starts = [("replication", number - 1)]
        elif keys[0] in of_dataset:
            places = [(dataset.place, dataset.name) for dataset in asked.datasets]
            about = [at for at, names in enumerate(places) if decision.subject.startswith(names)]
            starts = [("datasets", at) for at in (about if places[1:] else [0])]
        else:
            starts = [()]
        for start in starts:
            values.setdefault((*start, *keys), []).append(decision.value)
    for path, found in values.items():
        if all(isinstance(value, list) for value in found):
            items = (item for value in found if isinstance(value, list) for item in value)
            yield Pin(path, list(dict.fromkeys(items)))
        elif found.count(found[0]) == len(found):
            yield Pin(path, found[0])


def _with(config: Config, pins: Sequence[Pin]) -> Config:
    config = deepcopy(config)
    for (*parents, last), value in pins:
        holder: Any = config
        for key in parents:
            holder = holder[key] if isinstance(key, int) else holder.setdefault(key, {})
        holder[last] = value
    for entry in config.get("replication", []):
        # Or it would inherit the first cohort's.
        if "quantile" in config.get("normalization", {}):
            entry.setdefault("normalization", {}).setdefault("quantile", None)
        if "platform" in config:
            entry.setdefault("platform", None)
    return config


def _gives(config: Config, cohorts: Sequence[Cohort]) -> bool:
    try:
        made = make_cohorts(plan_analysis(config))
    except InputError:
        return False
    return all(
        (new.matrix.genes, new.matrix.samples) == (old.matrix.genes, old.matrix.samples)
        and np.array_equal(new.matrix.values, old.matrix.values)
        and np.array_equal(new.design.covariates, old.design.covariates)
        and [s.fields for s in new.members] == [s.fields for s in old.members]
        and new.index.surest_rows == old.index.surest_rows
        for new, old in zip(made, cohorts, strict=True)
    )
