"""What must be known before any job runs. The workflow and the command line both start here."""

from collections.abc import Mapping
from typing import Any

from prodselect.config.resolve import resolve
from prodselect.config.settings import CohortSettings, Settings, SimulationSettings
from prodselect.config.stages import analysis_settings, simulation_settings
from prodselect.errors import InputError
from prodselect.methods.registry import methods_of
from prodselect.sources.registry import SOURCES
from prodselect.sources.samples import ValueKind


def plan_run(config: Mapping[str, Any], origin: str) -> Settings | SimulationSettings:
    """The settings of what `config` asks for. Errors name `origin` as the place to correct."""
    complete = resolve(config, origin)
    return _checked(complete, origin) if "datasets" in complete else simulation_settings(complete)


def plan_analysis(config: Mapping[str, Any], origin: str = "the config") -> Settings:
    """As `plan_run`, for a config that is known to be no simulation."""
    return _checked(resolve(config, origin), origin)


def has_arrays(cohort: CohortSettings) -> bool:
    """Whether any of its datasets comes as CEL files, which the workflow must normalize."""
    kinds = (SOURCES[dataset.source].kind(cohort) for dataset in cohort.datasets)
    return ValueKind.RAW_ARRAYS in kinds


def _checked(complete: Mapping[str, Any], origin: str) -> Settings:
    settings = analysis_settings(complete)
    methods_of(settings.selection)  # refuses an unknown name
    methods_of(settings.network.selection)
    faults = [
        fault
        for cohort in settings.cohorts
        for dataset in cohort.datasets
        for fault in SOURCES[dataset.source].faults(dataset, cohort)
    ]
    if faults:
        raise InputError(f"In {origin}: {' '.join(faults)}")
    return settings
