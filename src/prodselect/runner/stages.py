"""The stages of a run: what each is given, what it builds on, and what it writes.

The rules take their jobs' settings from here, so a setting cannot reach a job and go unrecorded.
"""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from prodselect import __version__
from prodselect.answer.tables import answer_tables
from prodselect.comparison.tables import SCREEN, comparison_tables
from prodselect.config.places import annotation_files, gene_set_files, local_files
from prodselect.config.settings import (
    CohortSettings,
    Settings,
    SimulationSettings,
)
from prodselect.methods.registry import methods_of, preparations_of
from prodselect.runner import outputs
from prodselect.runner.outputs import Output
from prodselect.simulation.blocks import replicate_blocks
from prodselect.sources.registry import SOURCES, has_arrays
from prodselect.storage.table import Table
from prodselect.targets.registry import target_of

# Raise the number when the form of a file in it changes, so that older ones are never read.
WORK = "work/v5"
SIMULATION = "simulation/"  # the start of its stages' names


@dataclass(frozen=True)
class Stage:
    name: str
    job: dict[str, Any]  # the settings of its jobs; empty if this run only keeps its old results
    needs: Sequence[str] = ()  # the stages whose files it reads
    work: Sequence[str] = ()  # its intermediate files, within WORK; * stands for any round or part
    results: Sequence[Output] = ()  # its files for the user
    inputs: Sequence[str] = ()  # the user's files and folders that it reads


def stages_of(settings: Settings | SimulationSettings) -> dict[str, Stage]:
    """By name, each after those that it needs."""
    if isinstance(settings, SimulationSettings):
        return {stage.name: stage for stage in _simulation(settings)}
    stages = [stage for cohort in settings.cohorts for stage in _membership(cohort, settings)]
    stages += _cohorts(settings)
    stages += _analysis(settings)
    names = [stage.name for stage in stages]
    job = _whole_config(settings, {**settings.config, "network": None})
    results = [outputs.PROVENANCE, outputs.REPORT, *target_pages(settings)]
    report = Stage("report", job, names, ["summary.txt", "many/*.json"], results)
    return {stage.name: stage for stage in (*stages, report, *_network(settings))}


def target_pages(settings: Settings) -> list[Output]:
    paged = settings.targets if settings.has_many_targets else ()
    return [outputs.TARGET_PAGE.of(target=name) for name in paged]


def _membership(cohort: CohortSettings, settings: Settings) -> Iterator[Stage]:
    at, geo, needs = cohort.folder, settings.geo, []

    def reading(**job: Any) -> dict[str, Any]:
        return {**job, "version": __version__}

    if sheet := cohort.sheet:
        job = reading(sheet=sheet)
        yield Stage(f"{at}/sheet", job, work=[f"{at}/sheet.json"], inputs=[sheet.path])
        needs.append(f"{at}/sheet")
    of_sheet = tuple(needs)
    for dataset in cohort.datasets:
        source, name = SOURCES[dataset.source], f"{at}/datasets/{dataset.name}"
        places = [dataset.place] if dataset.is_local else []
        job = reading(request=(request := source.request(dataset, cohort, geo)))
        if source.uses_network and dataset.place.upper() == dataset.platform:
            job["offline"] = geo.offline  # which decides whether the list of series is today's
        waits_for = of_sheet if source.uses_known_names else ()
        places += annotation_files(request.annotation.place) if request.annotation else []
        yield Stage(name, job, waits_for, [f"{name}/"], inputs=places)
        needs.append(name)
    references = cohort.references
    files = local_files(references.layout, references.frozen_vectors)
    job = reading(references=references, geo=geo)
    yield Stage(f"{at}/references", job, work=[f"{at}/fetched/", f"{at}/references/"], inputs=files)
    needs += [f"{at}/references"] if has_arrays(cohort) else []
    rounds = [f"{at}/review/*/", f"{at}/arrays/*/*.json"]
    yield Stage(f"{at}/review", {"membership": cohort.membership}, needs, rounds)
    job = reading(annotation=cohort.annotation, geo=geo)
    files = annotation_files(cohort.annotation.place)
    yield Stage(f"{at}/annotation", job, [f"{at}/review"], [f"{at}/annotated/"], inputs=files)


def _cohorts(settings: Settings) -> Iterator[Stage]:
    """They end with the stage that `_finished` names for each cohort."""
    first = settings.cohort
    tables = [outputs.SAMPLES.of(cohort="cohort"), outputs.PROBE_SETS]
    job: dict[str, Any] = {"assembly": first.assembly}
    yield Stage("cohort/assembly", job, ["cohort/review"], ["cohort/assembled/"], tables)
    needs, tables = ["cohort/assembly", "cohort/annotation"], [outputs.GENES.of(cohort="cohort")]
    yield Stage("cohort/genes", {"rule": first.collapse}, needs, ["cohort/genes/"], tables)
    yield Stage("design", {"design": first.design}, ["cohort/genes"], ["design/"])
    job = {"covariates": first.design.covariates, "max_gnuse": first.membership.max_gnuse}
    yield Stage("cohort/figures", job, ["design"], results=[outputs.COHORT_FIGURES])
    earlier, names = "cohort/genes", ["the first cohort"]
    for own, name in zip(settings.replication, _finished(settings)[1:], strict=True):
        job, needs = (
            {"settings": own.finish, "earlier": names},
            [f"{own.folder}/annotation", earlier],
        )
        yield Stage(name, job, needs, [f"{name}/"], outputs.of_replication(own.name))
        earlier, names = name, [*names, own.name]


def _finished(settings: Settings) -> list[str]:
    return ["design", *(f"{other.folder}/genes" for other in settings.replication)]


def _analysis(settings: Settings) -> Iterator[Stage]:
    resampling, selection, cohorts = settings.resampling, settings.selection, _finished(settings)
    preparing = {"preparations": preparations_of(methods_of(selection)), "resampling": resampling}
    gene_sets = gene_set_files(settings.answer.gene_sets)
    yield Stage("factors", preparing, ["cohort/genes"], ["prepared/*.npz"])
    if settings.answer.split_by:
        # No answer needs it as a stage, since it only saves work.
        sharing = {"answer": replace(settings.answer, gene_sets=(), seed=0)}
        yield Stage("series", sharing, cohorts, ["series/*/"])
    for name, entry in settings.targets.items():
        at, target = f"targets/{name}", target_of(entry)
        job: dict[str, Any] = {"target": target, "answer": settings.answer, "cohorts": cohorts}
        job["compare_by"] = settings.compare_by
        work = [f"{at}/answer.json", f"{at}/notes/"]
        tables = _written(answer_tables(), name, settings)
        yield Stage(f"{at}/answer", job, cohorts, work, tables, gene_sets)
        drawn = [f"{at}/answer"]
        if selection.methods and target.suits_selectors:
            job = {"target": target, "keep": selection.keep}
            job |= {"folds": resampling.folds, "fraction": resampling.fraction}
            yield Stage(f"{at}/screen", job, ["design"], results=outputs.of_tables([SCREEN], name))
            job = {"target": target, "selection": selection, "resampling": resampling}
            yield Stage(f"{at}/selection", job, [f"{at}/screen", "factors"], [f"{at}/fits-*.json"])
            job = job | {"cohorts": cohorts, "uses_covariates": _uses_covariates(settings)}
            needs = [f"{at}/selection", f"{at}/answer"]
            tables = _written(comparison_tables(), name, settings)
            yield Stage(f"{at}/tables", job, needs, [f"{at}/comparison.json"], tables)
            drawn.append(f"{at}/tables")
        if settings.draws_targets:
            figures = [outputs.TARGET_FIGURES.of(target=name)]
            yield Stage(f"{at}/figures", {"of": drawn}, drawn, results=figures)


def _written(tables: Sequence[Table[Any]], target: str, settings: Settings) -> list[Output]:
    return outputs.of_tables((table for table in tables if table.when(settings)), target)


def _uses_covariates(settings: Settings) -> bool:
    return not settings.cohort.design.is_lenient


def _network(settings: Settings) -> Iterator[Stage]:
    fitting, writing, cohorts = dict[str, Any](), {}, _finished(settings)
    if settings.config["network"] is not None:
        fitting = {"network": settings.network, "cohorts": cohorts}
        fitting["answer"] = replace(settings.answer, gene_sets=())
        fitting["uses_covariates"] = _uses_covariates(settings)
        writing = _whole_config(settings, settings.config)
    elif not any(
        Path(settings.outdir, sign).exists() for sign in (f"{WORK}/network", "network/network.html")
    ):
        return  # an earlier run's network is kept for as long as its cohort is, but there is none
    yield Stage("network/edges", fitting, cohorts, ["network/plan/", "network/edges-*.json"])
    results = outputs.EDGES, outputs.EDGE_SHARES, outputs.NETWORK_PAGE, outputs.NETWORK_PROVENANCE
    yield Stage("network/page", writing, ["network/edges"], ["network/summary.txt"], results)


def _whole_config(settings: Settings, config: Mapping[str, Any]) -> dict[str, Any]:
    """For a page that shows the config. Only a digest is recorded, since it may hold a password."""
    text = json.dumps(config, sort_keys=True, default=str)
    return {"settings": settings, "digest": hashlib.sha256(text.encode()).hexdigest()}


def _simulation(settings: SimulationSettings) -> Iterator[Stage]:
    shared = {"seed": settings.seed, "version": __version__}
    blocks = replicate_blocks(settings.replicates)
    yield Stage(
        "simulation/picks",
        {"tables": settings.tables, "replicates": settings.replicates, **shared},
        work=[f"../picks/{block}.tsv" for block in blocks],
    )
    curves = {"replicates": settings.replicates, "roc": settings.roc, **shared}
    yield Stage("simulation/roc", curves, results=[outputs.ROC_CURVES, outputs.ROC_FIGURE])
    needs = ["simulation/picks", "simulation/roc"]
    results = [outputs.RATES, outputs.SECOND_READINGS, outputs.SIMULATION_PAGE]
    yield Stage("simulation/report", curves, needs, results=results)
