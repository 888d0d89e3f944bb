"""The arguments of a `Study`, as the config that a run of the workflow would have."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from prodselect.config.build import covariates_of
from prodselect.config.places import IN_MEMORY
from prodselect.config.resolve import merged
from prodselect.config.schema import complete, default_section, load_schema
from prodselect.config.settings import CohortSettings, CovariateSettings, Settings
from prodselect.core.errors import InputError, listed
from prodselect.study.planning import plan_analysis

ORIGIN = "the arguments"
READING_KEYS = ("scale", "format", "metadata")  # of a dataset, and given once for all files
_COVARIATE_KEYS = ("covariates", "categorical_covariates")
# The frame is taken as it is. Missing values are still filled in, since nothing runs without that.
_OF_A_FRAME = {
    "table": IN_MEMORY,
    "scale": "log2",
    "annotation": "none",
    "normalization": {"quantile": False},
    "cohort": {"duplicate_correlation": None},
}


@dataclass
class Plan:
    settings: Settings
    values: dict[str, pd.DataFrame] = field(default_factory=dict)  # by cohort
    sheets: dict[str, pd.DataFrame] = field(default_factory=dict)


def plan_study(
    cohorts: Mapping[str, Any] | None, samples: Mapping[str, Any], config: Mapping[str, Any]
) -> Plan:
    if cohorts is not None and not (isinstance(cohorts, Mapping) and cohorts):
        raise InputError('Give the cohorts by name, as in Study({"mine": "counts.tsv"}).')
    if not isinstance(samples, Mapping) or samples.keys() - (cohorts or {}).keys():
        raise InputError(
            'Give samples by the names of the cohorts, as in samples={"mine": "sheet.csv"}. The '
            f"cohorts are {listed(cohorts or ['the bundled ones, which have their own sheets'])}."
        )
    samples = {
        k: sheet.to_frame() if isinstance(sheet, pd.Series) else sheet
        for k, sheet in samples.items()
    }
    if cohorts is None:
        if given := [key for key in READING_KEYS if key in config]:
            raise InputError(f"{listed(given)} can only be given with tables of your own.")
        return Plan(plan_analysis(config, ORIGIN))
    if "datasets" in config:
        raise InputError("Give either cohorts or datasets=, not both.")
    reading = {key: config[key] for key in READING_KEYS if key in config}
    entries = [_entry(name, source, samples.get(name), reading) for name, source in cohorts.items()]
    if config.get("annotation") and entries[0].get("table") == IN_MEMORY:
        del entries[0]["annotation"]
    rest = {key: config[key] for key in config if key not in (*reading, *_COVARIATE_KEYS)}
    shared = {key: config[key] for key in _COVARIATE_KEYS if key in config}
    settings = plan_analysis(_config(entries, rest), ORIGIN)
    if shared:
        covariates = covariates_of(complete(shared, ORIGIN))
        first, *others = (_sharing(cohort, covariates) for cohort in settings.cohorts)
        shown = {**settings.config, "covariates": list(covariates.names)}
        settings = replace(settings, cohort=first, replication=tuple(others), config=shown)
    return Plan(settings, _frames(cohorts), _frames(samples))


def _entry(name: str, cohort: Any, sheet: Any, reading: Mapping[str, Any]) -> dict[str, Any]:
    """As it would stand under `replication`."""
    if isinstance(cohort, pd.DataFrame):
        entry: dict[str, Any] = dict(_OF_A_FRAME)
    elif isinstance(cohort, Mapping):
        entry = merged(reading, cohort)
    elif isinstance(cohort, str | os.PathLike):
        entry = {**reading, "table": os.fspath(cohort)}
    else:
        raise InputError(
            f"The cohort {name} is a {type(cohort).__name__}. Give a path, a data frame with a row "
            "for each sample, or a mapping such as {'geo': 'GSE1456'}."
        )
    if sheet is not None:
        entry["sample_sheet"] = IN_MEMORY if isinstance(sheet, pd.DataFrame) else sheet
    return {**entry, "name": name}


def _config(entries: list[dict[str, Any]], config: Mapping[str, Any]) -> dict[str, Any]:
    """The first cohort's keys go to the top, so the others are given what they would inherit."""
    first, *others = entries
    of_dataset = load_schema()["properties"]["datasets"]["items"]["properties"]
    of_first = {key: first[key] for key in first if key not in of_dataset}
    if "group" in of_first:
        of_first["resampling"] = {"group": of_first.pop("group")}
    inherited = {
        "platform": config.get("platform"),
        "normalization": merged(
            default_section("normalization"), config.get("normalization") or {}
        ),
    }
    further = config.get("replication") or []
    others += [dict(further)] if isinstance(further, Mapping) else further
    return merged(config, of_first) | {
        "datasets": [{key: first[key] for key in first if key in of_dataset}],
        "replication": [merged(inherited, entry) for entry in others],
    }


def _sharing(cohort: CohortSettings, covariates: CovariateSettings) -> CohortSettings:
    return replace(cohort, design=replace(cohort.design, shared_covariates=covariates))


def _frames(given: Mapping[str, Any]) -> dict[str, pd.DataFrame]:
    return {str(name): value for name, value in given.items() if isinstance(value, pd.DataFrame)}
