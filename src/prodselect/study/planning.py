"""What must be known before any job runs. The workflow and the command line both start here."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from prodselect.config.build import analysis_settings, simulation_settings
from prodselect.config.resolve import resolve
from prodselect.config.settings import Settings, SimulationSettings
from prodselect.core.errors import InputError
from prodselect.methods.registry import methods_of
from prodselect.sources.registry import SOURCES
from prodselect.targets.registry import target_of


def plan_run(config: Mapping[str, Any], origin: str) -> Settings | SimulationSettings:
    """The settings of what `config` asks for. Errors name `origin` as the place to correct."""
    complete = resolve(config, origin)
    return _checked(complete, origin) if "datasets" in complete else simulation_settings(complete)


def plan_analysis(config: Mapping[str, Any], origin: str = "the config") -> Settings:
    """As `plan_run`, for a config that is known to be no simulation."""
    return _checked(resolve(config, origin), origin)


def _checked(complete: Mapping[str, Any], origin: str) -> Settings:
    settings = analysis_settings(complete)
    asked = methods_of(settings.selection)  # refuses an unknown name
    network = methods_of(settings.network.selection)
    asked += network if complete["network"] is not None else []
    sides = (side for _, pair in settings.links for side in pair)
    for entry in *settings.targets.values(), *settings.question.variables, *sides:
        target_of(entry)
    faults = [
        fault
        for cohort in settings.cohorts
        for dataset in cohort.datasets
        for fault in SOURCES[dataset.source].faults(dataset, cohort)
    ]
    faults += [
        f"The method {method.name} removes the covariates from the genes, but there are none. "
        "Name a field of the samples under covariates, or use another method."
        for method in asked
        if method.needs_covariates
        and not (settings.cohort.design.covariates.names or settings.question.adjust_for)
    ]
    if faults:
        raise InputError(f"In {origin}: {' '.join(faults)}")
    # Covariates that none of the methods uses must not fail a run that could do without them.
    is_lenient = bool(asked) and not any(method.uses_covariates for method in asked)
    design = replace(settings.cohort.design, is_lenient=is_lenient)
    return replace(settings, cohort=replace(settings.cohort, design=design))
