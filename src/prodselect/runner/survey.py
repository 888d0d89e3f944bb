"""What the Snakefile asks of the results folder before it builds the graph of jobs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from prodselect.config.places import annotation_files, gene_set_files, local_files
from prodselect.config.settings import Settings, SimulationSettings
from prodselect.runner.manifest import read_manifest
from prodselect.runner.outputs import Output
from prodselect.runner.ownership import check_ownership
from prodselect.runner.records import stale_stages
from prodselect.runner.stages import Stage


@dataclass(frozen=True)
class Clearance:
    """What must make way before the run's jobs start."""

    stale: list[Stage] = field(default_factory=list)
    leftovers: list[Output] = field(default_factory=list)  # that only an earlier run had


def survey_outdir(
    settings: Settings | SimulationSettings, stages: Mapping[str, Stage]
) -> Clearance:
    """Only look, so that a dry run changes nothing. Raises if a user's file is in the way."""
    out = Path(settings.outdir)
    results = [result for stage in stages.values() for result in stage.results]
    leftovers, inputs = [], []
    if isinstance(settings, Settings):
        # The simulations may share the folder, and all their results lie at its top.
        paths, inputs = {result.path for result in results}, list(inputs_of(settings))
        earlier = (own for own in read_manifest(out) if "/" in own.path and own.path not in paths)
        leftovers = [own for own in earlier if (out / own.path).exists()]
    check_ownership(out, [*results, *leftovers], inputs)
    return Clearance(stale_stages(out, stages), leftovers)


def inputs_of(settings: Settings) -> Iterator[str]:
    yield settings.geo.cache
    yield from gene_set_files(settings.answer.gene_sets)
    for cohort in settings.cohorts:
        yield from (dataset.place for dataset in cohort.datasets if dataset.is_local)
        yield from local_files(cohort.references.layout, cohort.references.frozen_vectors)
        yield from annotation_files(cohort.annotation.place)
        if cohort.sheet:
            yield cohort.sheet.path
