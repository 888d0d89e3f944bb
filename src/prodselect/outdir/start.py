"""What the Snakefile asks of the results folder before it builds the graph of jobs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from prodselect.config.places import annotation_files, local_files
from prodselect.config.settings import Settings, SimulationSettings
from prodselect.outdir.ownership import check_ownership
from prodselect.outdir.records import leftover_results, stale_stages
from prodselect.outdir.stages import Stage


@dataclass(frozen=True)
class Clearance:
    """What must make way before the run's jobs start."""

    stale: list[Stage] = field(default_factory=list)
    leftovers: list[str] = field(default_factory=list)


def survey_outdir(
    settings: Settings | SimulationSettings, stages: Mapping[str, Stage]
) -> Clearance:
    """Only look, so that a dry run changes nothing. Raises if a user's file is in the way."""
    out = Path(settings.outdir)
    leftovers = leftover_results(out, settings)
    results = [path for stage in stages.values() for path in stage.results]
    inputs = _inputs(settings) if isinstance(settings, Settings) else ()
    check_ownership(out, [*results, *leftovers], inputs)
    return Clearance(stale_stages(out, stages), leftovers)


def _inputs(settings: Settings) -> Iterator[str]:
    yield settings.geo.cache
    for cohort in settings.cohorts:
        yield from (dataset.place for dataset in cohort.datasets if dataset.is_local)
        yield from local_files(cohort.references.layout, cohort.references.frozen_vectors)
        yield from annotation_files(cohort.annotation.place)
        if cohort.sheet:
            yield cohort.sheet.path
