"""The stages of a run: what each is given, what it builds on, and what it writes.

The rules take their jobs' settings from here, so a setting cannot reach a job and go unrecorded.
"""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from prodselect import __version__
from prodselect.config.places import annotation_files, contents_stamp, local_files
from prodselect.config.settings import (
    CohortSettings,
    CovariateSettings,
    ReplicationSettings,
    Settings,
    SimulationSettings,
)
from prodselect.methods.registry import methods_of, preparations_of
from prodselect.planning import has_arrays
from prodselect.simulation.blocks import replicate_blocks
from prodselect.sources.registry import SOURCES

# Raise the number when the form of a file in it changes, so that older ones are never read.
WORK = "work/v2"
TARGET_TABLES = (
    *("selected_genes", "ranking", "cmse", "gene_correlations", "gene_r_squared", "diagnostics"),
    *("folds", "selected_correlations", "associations", "replication"),
)


@dataclass(frozen=True)
class Stage:
    """Paths start from the results folder. One that ends in a slash is a job's whole folder."""

    name: str
    job: dict[str, Any]  # the settings of its jobs; empty if this run only keeps its old results
    needs: Sequence[str] = ()  # the stages whose files it reads
    work: Sequence[str] = ()  # its intermediate files, within WORK; * stands for any round or part
    results: Sequence[str] = ()  # its files for the user


def stages_of(settings: Settings | SimulationSettings) -> dict[str, Stage]:
    """By name, each after those that it needs."""
    if isinstance(settings, SimulationSettings):
        return {stage.name: stage for stage in _simulation(settings)}
    stages = [stage for cohort in settings.cohorts for stage in _membership(cohort, settings)]
    stages += _matrices(settings)
    stages += _analysis(settings)
    names = [stage.name for stage in stages]
    job = _whole_config(settings, {**settings.config, "network": None})
    report = Stage("report", job, names, ["summary.txt"], ["provenance.json", "report.html"])
    return {stage.name: stage for stage in (*stages, report, *_network(settings))}


def dependents_of(name: str, stages: Mapping[str, Stage]) -> list[Stage]:
    """The stages that build on that one, directly or not."""
    found: dict[str, Stage] = {}
    for stage in stages.values():
        if name in stage.needs or found.keys() & stage.needs:
            found[stage.name] = stage
    return list(found.values())


def results_of_target(target: str) -> list[str]:
    return [f"{target}/screen.tsv", *_tables_and_figures(target)]


def results_of_replication(name: str) -> list[str]:
    return [f"replication/{name}/samples.tsv", f"replication/{name}/genes.parquet"]


def _tables_and_figures(target: str) -> list[str]:
    return [*(f"{target}/{table}.tsv" for table in TARGET_TABLES), f"figures/{target}/"]


def _membership(cohort: CohortSettings, settings: Settings) -> Iterator[Stage]:
    at, geo, needs = cohort.folder, settings.geo, []

    def reading(*places: str, **job: Any) -> dict[str, Any]:
        return {**job, "stamp": contents_stamp(*places), "version": __version__}

    if sheet := cohort.sheet:
        yield Stage(f"{at}/sheet", reading(sheet.path, sheet=sheet), work=[f"{at}/sheet.json"])
        needs.append(f"{at}/sheet")
    of_sheet = tuple(needs)
    for dataset in cohort.datasets:
        source, name = SOURCES[dataset.source], f"{at}/datasets/{dataset.name}"
        places = [dataset.place] if dataset.is_local else []
        job = reading(*places, request=source.request(dataset, cohort, geo))
        if source.uses_network and dataset.place.upper() == dataset.platform:
            job["offline"] = geo.offline  # which decides whether the list of series is today's
        yield Stage(name, job, of_sheet if source.uses_known_names else (), [f"{name}/"])
        needs.append(name)
    references = cohort.references
    files = local_files(references.layout, references.frozen_vectors)
    job = reading(*files, references=references, geo=geo)
    yield Stage(f"{at}/references", job, work=[f"{at}/fetched/", f"{at}/references/"])
    needs += [f"{at}/references"] if has_arrays(cohort) else []
    rounds = [f"{at}/review/*/", f"{at}/arrays/*/*.json"]
    yield Stage(f"{at}/review", {"membership": cohort.membership}, needs, rounds)
    job = reading(*annotation_files(cohort.annotation.place), annotation=cohort.annotation, geo=geo)
    yield Stage(f"{at}/annotation", job, [f"{at}/review"], [f"{at}/annotated/"])


def _matrices(settings: Settings) -> Iterator[Stage]:
    yield Stage(
        "cohort/assembly",
        {"assembly": settings.cohort.assembly},
        ["cohort/review"],
        ["cohort/assembled/"],
        ["cohort/samples.tsv", "cohort/probe_sets.parquet"],
    )
    yield Stage(
        "cohort/genes",
        {"rule": settings.cohort.collapse},
        ["cohort/assembly", "cohort/annotation"],
        ["cohort/genes/"],
        ["cohort/genes.parquet"],
    )
    earlier = "cohort/genes"
    for own in settings.replication:
        groups = own.group, settings.resampling.group
        job = ReplicationSettings(own.name, own.assembly, own.collapse, own.covariates, *groups)
        name, needs = f"{own.folder}/genes", [f"{own.folder}/annotation", earlier]
        yield Stage(
            name,
            {"settings": job, "after": earlier},
            needs,
            [f"{name}/"],
            results_of_replication(own.name),
        )
        earlier = name


def _analysis(settings: Settings) -> Iterator[Stage]:
    cohort, resampling, selection = settings.cohort, settings.resampling, settings.selection
    methods, genes = methods_of(selection), ["cohort/genes"]
    # Unused covariates are not checked, so that they cannot fail a run.
    asked = methods_of(settings.network.selection) if settings.config["network"] is not None else []
    uses_covariates = any(method.uses_covariates for method in (*methods, *asked))
    design = {
        "folds": resampling.folds,
        "fraction": resampling.fraction,
        "covariates": cohort.covariates if uses_covariates else CovariateSettings((), ()),
        "group": resampling.group,
    }
    yield Stage("design", design, genes, ["design/"])
    drawing = {"covariates": cohort.covariates, "max_gnuse": cohort.membership.max_gnuse}
    yield Stage("cohort/figures", drawing, ["design"], results=["figures/cohort/"])
    preparing = {"preparations": preparations_of(methods), "resampling": resampling}
    yield Stage("factors", preparing, genes, ["prepared/*.npz"])
    others = [f"{other.folder}/genes" for other in settings.replication]
    fitting = {"selection": selection, "resampling": resampling}
    for target in settings.targets:
        at = f"targets/{target}"
        screen = {"keep": selection.keep}
        yield Stage(f"{at}/screen", screen, genes, [f"{at}/screened/"], [f"{target}/screen.tsv"])
        needs = [f"{at}/screen", "design", "factors"]
        yield Stage(f"{at}/selection", fitting, needs, [f"{at}/outcomes-*.json"])
        yield Stage(
            f"{at}/tables",
            {**fitting, "fdr": settings.fdr, "others": others},
            [f"{at}/selection", *others],
            [f"{at}/result.json"],
            _tables_and_figures(target),
        )


def _network(settings: Settings) -> Iterator[Stage]:
    others = [f"{other.folder}/genes" for other in settings.replication]
    fitting, writing = {}, {}
    if settings.config["network"] is not None:
        fitting = {"network": settings.network, "fdr": settings.fdr, "others": others}
        writing = _whole_config(settings, settings.config)
    elif not any(
        Path(settings.outdir, sign).exists() for sign in (f"{WORK}/network", "network/network.html")
    ):
        return  # an earlier run's network is kept for as long as its cohort is, but there is none
    yield Stage(
        "network/edges", fitting, ["design", *others], ["network/plan/", "network/edges-*.json"]
    )
    files = "edges.tsv", "replication.tsv", "network.html", "provenance.json"
    results = [f"network/{name}" for name in files]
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
    yield Stage("simulation/roc", curves, results=["roc.tsv", "roc.png"])
    needs = ["simulation/picks", "simulation/roc"]
    results = ["simulations.tsv", "second_readings.tsv", "simulations.html"]
    yield Stage("simulation/report", curves, needs, results=results)
