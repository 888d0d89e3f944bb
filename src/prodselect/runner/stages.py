"""The settings that each stage of a run depends on, and the results that it writes.

The rules say which job needs which file. They take their jobs' settings from here, so a setting
cannot reach a job and go unrecorded.
"""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from prodselect import __version__
from prodselect.answer.tables import ACROSS, ACROSS_TABLES, answer_tables
from prodselect.comparison.tables import SCREEN, comparison_tables
from prodselect.config.places import annotation_files, contents_stamp, gene_set_files, local_files
from prodselect.config.settings import CohortSettings, GeoSettings, Settings, SimulationSettings
from prodselect.link.tables import LINK_TABLES, LINKS
from prodselect.methods.registry import methods_of, preparations_of
from prodselect.runner import outputs
from prodselect.runner.outputs import WORK, Output
from prodselect.sources.registry import SOURCES, has_arrays
from prodselect.targets.registry import files_of, target_of


@dataclass(frozen=True, eq=False)
class Stage:
    name: str  # also the place of its intermediate files, within WORK
    job: dict[str, Any]  # the settings that its jobs are given
    results: Sequence[Output] = ()
    inputs: Sequence[str] = ()  # the user's files and folders that it reads
    cohorts: Sequence["Stage"] = ()  # the stages that made its data, whose settings count too

    @cached_property
    def text(self) -> str:
        entries = self.job | {
            "results": [result.path for result in self.results],
            "inputs": contents_stamp(*self.inputs),
            "cohorts": digest_of("".join(stage.text for stage in self.cohorts)),
            "version": __version__,
        }
        return "".join(f"{key}: {value!a}\n" for key, value in entries.items())

    def settings_file(self, out: Path) -> Path:
        """An input of its jobs, named after its settings. The stage is stale if it is missing."""
        return out / WORK / "settings" / self.name / f"{digest_of(self.text)}.txt"


def digest_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def stages_of(settings: Settings | SimulationSettings) -> dict[str, Stage]:
    if isinstance(settings, SimulationSettings):
        return {stage.name: stage for stage in _simulation(settings)}
    first = _cohort(settings.cohort, settings.geo, [])
    cohorts = list(first)
    for cohort in settings.replication:
        matrices = [stage for stage in cohorts if not stage.name.endswith("/design")]
        cohorts += _cohort(cohort, settings.geo, matrices)
    unused = (_references(c, settings.geo) for c in settings.cohorts if not has_arrays(c))
    stages = *cohorts, *unused, *_analysis(settings, first, cohorts), *_network(settings, cohorts)
    return {stage.name: stage for stage in stages}


def _cohort(cohort: CohortSettings, geo: GeoSettings, earlier: Sequence[Stage]) -> list[Stage]:
    """It loses the samples that the `earlier` cohorts have too."""
    stages = list(_sources(cohort, geo))

    def add(step: str, job: dict[str, Any], *results: Output, inputs: Sequence[str] = ()) -> None:
        made_from = (*stages, *(earlier if results else ()))
        stages.append(Stage(f"{cohort.folder}/{step}", job, results, inputs, made_from))

    samples, genes = (table.of(cohort=cohort.folder) for table in (outputs.SAMPLES, outputs.GENES))
    results = (
        ([], [], [samples, genes]) if earlier else ([samples, outputs.PROBE_SETS], [genes], [])
    )
    add("review", {"membership": cohort.membership})
    annotation = annotation_files(cohort.annotation.place)
    add("annotation", {"annotation": cohort.annotation, "geo": geo}, inputs=annotation)
    add("assembly", {"assembly": cohort.assembly}, *results[0])
    add("genes", {"rule": cohort.collapse}, *results[1])
    add("design", {"design": cohort.design}, *results[2])
    return stages


def _sources(cohort: CohortSettings, geo: GeoSettings) -> Iterator[Stage]:
    at, sheet = cohort.folder, cohort.sheet
    parsed = [Stage(f"{at}/sheet", {"sheet": sheet}, inputs=[sheet.path])] if sheet else []
    yield from parsed
    for dataset in cohort.datasets:
        source = SOURCES[dataset.source]
        job: dict[str, Any] = {"request": (request := source.request(dataset, cohort, geo))}
        if source.uses_network and dataset.place.upper() == dataset.platform:
            job["offline"] = geo.offline  # which decides whether the list of series is today's
        places = [dataset.place] if dataset.is_local else []
        places += annotation_files(request.annotation.place) if request.annotation else []
        names = parsed if source.uses_known_names else []
        yield Stage(f"{at}/datasets/{dataset.name}", job, inputs=places, cohorts=names)
    if has_arrays(cohort):
        yield _references(cohort, geo)


def _references(cohort: CohortSettings, geo: GeoSettings) -> Stage:
    job = {"references": cohort.references, "geo": geo}
    files = local_files(cohort.references.layout, cohort.references.frozen_vectors)
    return Stage(f"{cohort.folder}/references", job, inputs=files)


def _analysis(settings: Settings, first: list[Stage], cohorts: list[Stage]) -> Iterator[Stage]:
    question, asked_files = settings.question, files_of(settings.question.variables)
    of_all = partial(Stage, cohorts=cohorts)
    # What a name in the question means can depend on every cohort.
    of_first = of_all if question else partial(Stage, cohorts=first)
    resampling, selection, cohort = settings.resampling, settings.selection, settings.cohort
    gene_sets = gene_set_files(settings.answer.gene_sets)
    job: dict[str, Any] = {"covariates": cohort.design.covariates}
    job["max_gnuse"] = cohort.membership.max_gnuse
    yield Stage("cohort/figures", job, [outputs.COHORT_FIGURES], cohorts=first)
    shared = () if question else preparations_of(methods_of(selection))  # of the whole cohort
    job = {"preparations": shared, "resampling": resampling}
    yield Stage("factors", job, cohorts=first[:-1])  # they do not depend on the design
    chosen = replace(question, adjust_for=())
    scans = replace(settings.answer, gene_sets=(), probabilities=True)  # all that a scan reads
    job = {"answer": replace(scans, seed=0), "question": chosen}
    yield of_all("series", job, inputs=files_of(chosen.variables))
    answers, comparisons = (
        [table for table in tables if table.when(settings)]
        for tables in (answer_tables(), comparison_tables())
    )
    for name, entry in settings.targets.items():
        at, target = f"targets/{name}", target_of(entry)
        asked, files = {"target": target, "question": question}, [*target.input_files, *asked_files]
        job = asked | {"answer": settings.answer, "compare_by": settings.compare_by}
        yield of_all(f"{at}/answer", job, outputs.of_tables(answers, name), [*gene_sets, *files])
        if selection.methods and target.suits_selectors:
            screen = asked | {"keep": selection.keep}
            screen |= {"folds": resampling.folds, "fraction": resampling.fraction}
            yield of_first(f"{at}/screen", screen, outputs.of_tables([SCREEN], name), files)
            fits = asked | {"selection": selection, "resampling": resampling}
            yield of_first(f"{at}/selection", fits, inputs=files)
            judged = fits | {"uses_covariates": not cohort.design.is_lenient}
            yield of_all(f"{at}/tables", judged, outputs.of_tables(comparisons, name), files)
            job = job | judged
        if settings.draws_targets:
            figures = [outputs.TARGET_FIGURES.of(target=name)]
            yield of_all(f"{at}/figures", job, figures, [*gene_sets, *files])
    files = [*gene_sets, *files_of(settings.targets.values()), *asked_files]
    if len(settings.targets) > 1:
        job = {"targets": settings.targets, "question": question, "answer": settings.answer}
        across = [*outputs.of_tables(ACROSS_TABLES, ACROSS), outputs.ACROSS_FIGURES]
        yield of_all(ACROSS, job, across, files)
    for name, pair in settings.links:
        at, read = f"{LINKS}/{name}", files_of(pair)
        job = {"pair": pair, "question": question, "answer": scans}
        written = [*outputs.of_tables(LINK_TABLES, at), outputs.LINK_FIGURES.of(link=name)]
        yield of_all(at, job, written, [*read, *asked_files])
        files = [*files, *read]
    pages = [outputs.TARGET_PAGE.of(target=name) for name in settings.targets]
    results = [outputs.PROVENANCE, outputs.REPORT, *(pages if settings.has_many_targets else ())]
    job = _whole_config(settings, {**settings.config, "network": None})
    yield of_all("report", job, results, files)


def _network(settings: Settings, cohorts: Sequence[Stage]) -> Iterator[Stage]:
    """Without the key, an earlier run's network stays for as long as its cohorts do."""
    results = outputs.EDGES, outputs.EDGE_SHARES, outputs.NETWORK_PAGE, outputs.NETWORK_PROVENANCE
    is_asked_for = settings.config["network"] is not None
    signs = f"{WORK}/network", outputs.NETWORK_PAGE.path
    if is_asked_for or any(Path(settings.outdir, sign).exists() for sign in signs):
        yield Stage("network", {}, results, cohorts=cohorts)
    if is_asked_for:
        job = {"network": settings.network, "answer": replace(settings.answer, gene_sets=())}
        job["uses_covariates"] = not settings.cohort.design.is_lenient
        job["question"], files = settings.question, files_of(settings.question.variables)
        yield Stage("network/edges", job, inputs=files, cohorts=cohorts)
        job = _whole_config(settings, settings.config)
        yield Stage("network/page", job, results, files, cohorts)


def _whole_config(settings: Settings, config: Mapping[str, Any]) -> dict[str, Any]:
    """For a page that shows the config. Only a digest is recorded, since it may hold a password."""
    return {
        "settings": settings,
        "config": digest_of(json.dumps(config, default=str, sort_keys=True)),
    }


def _simulation(settings: SimulationSettings) -> Iterator[Stage]:
    job = {"seed": settings.seed, "replicates": settings.replicates}
    cells = job | {"tables": settings.tables, "reading": settings.reading}
    yield Stage("simulation/picks", cells)
    curves = [outputs.ROC_CURVES, outputs.ROC_FIGURE, outputs.ROC_SVG, outputs.ROC_PDF]
    yield Stage("simulation/roc", job | {"roc": settings.roc}, curves)
    results = [outputs.RATES, outputs.SECOND_READINGS, outputs.SIMULATION_PAGE]
    yield Stage("simulation/report", cells | {"roc": settings.roc}, results)
