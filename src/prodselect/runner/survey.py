"""What the Snakefile asks of the results folder before it builds the graph of jobs."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from prodselect.config.places import annotation_files, contents_stamp, gene_set_files, local_files
from prodselect.config.settings import Settings, SimulationSettings
from prodselect.core.errors import InputError
from prodselect.runner.manifest import read_manifest
from prodselect.runner.outputs import Output
from prodselect.runner.ownership import check_ownership
from prodselect.runner.records import (
    Record,
    contents_digest,
    read_ledger,
    record_of,
    settings_text,
    work_of,
)
from prodselect.runner.shelf import place_of, shelved
from prodselect.runner.stages import SIMULATION, Stage

_RESERVED = re.compile(r"<[a-z][a-z0-9_]*>")  # Snakemake's path variables


@dataclass(frozen=True)
class Clearance:
    """What must make way before the run's jobs start, and what may stay."""

    stale: list[Stage] = field(default_factory=list)
    leftovers: list[Output] = field(default_factory=list)  # that only an earlier run had
    found: list[Record] = field(default_factory=list)  # in the ledger
    current: list[Record] = field(default_factory=list)  # those that hold, wherever they are
    returning: list[str] = field(default_factory=list)  # the stages of those not yet in place
    unrecorded: Record | None = None  # the files in the way that no record lists
    has_touched_inputs: bool = False  # whose times have changed, but not their contents


def survey_outdir(
    settings: Settings | SimulationSettings, stages: Mapping[str, Stage]
) -> Clearance:
    """Only look, so that a dry run changes nothing. Raises if a user's file is in the way."""
    out, simulates = Path(settings.outdir), isinstance(settings, SimulationSettings)
    results = [result for stage in stages.values() for result in stage.results]
    leftovers, inputs = [], []
    if isinstance(settings, Settings):
        # The simulations may share the folder, and all their results lie at its top.
        paths, inputs = {result.path for result in results}, list(inputs_of(settings))
        earlier = (own for own in read_manifest(out) if "/" in own.path and own.path not in paths)
        leftovers = [own for own in earlier if (out / own.path).exists()]
    read = (place for stage in stages.values() for place in stage.inputs)
    _check_names([settings.outdir, *read, *(part for name in stages for part in name.split("/"))])
    check_ownership(out, [*results, *leftovers], inputs)

    found, on_shelf = read_ledger(out).records, shelved(out)
    current = {own.stage: own for own in found if own.stage.startswith(SIMULATION) != simulates}
    for stage in stages.values():
        if record := _holding(out, stage, current, found, on_shelf):
            current[stage.name] = record
    stale = [stage for stage in stages.values() if stage.name not in current]
    returning = [
        name
        for name, own in current.items()
        if name in stages and (place_of(out, own).exists() or not record_of(out, name).exists())
    ]
    stamps = {own.id: own.stamp for own in (*on_shelf, *found)}
    return Clearance(
        stale,
        leftovers,
        found,
        list(current.values()),
        returning,
        _unrecorded(out, [*results, *leftovers], stale, found, simulates),
        any(own.stamp != stamps[own.id] for own in current.values()),
    )


def inputs_of(settings: Settings) -> Iterator[str]:
    yield settings.geo.cache
    yield from gene_set_files(settings.answer.gene_sets)
    for cohort in settings.cohorts:
        yield from (dataset.place for dataset in cohort.datasets if dataset.is_local)
        yield from local_files(cohort.references.layout, cohort.references.frozen_vectors)
        yield from annotation_files(cohort.annotation.place)
        if cohort.sheet:
            yield cohort.sheet.path


def _check_names(names: Iterable[str]) -> None:
    for name in names:
        if found := _RESERVED.search(name):
            raise InputError(
                f"The config has the name {name}, but Snakemake reserves {found[0]} in the names "
                "of files and folders. Write it without the brackets."
            )


def _holding(
    out: Path,
    stage: Stage,
    current: Mapping[str, Record],
    found: Sequence[Record],
    on_shelf: Sequence[Record],
) -> Record | None:
    """The record that was made from the stage's settings, its inputs and the `current` records."""
    if not all(name in current for name in stage.needs):
        return None
    built_on, text = [current[name].id for name in stage.needs], settings_text(stage)
    stamp, contents = contents_stamp(*stage.inputs), ""
    for own in (*found, *on_shelf):
        is_alike = own.stage == stage.name and list(own.built_on) == built_on
        if not is_alike or (stage.job and own.settings != text):
            continue
        if own.stamp == stamp or own.contents == (contents := contents or contents_digest(stage)):
            places = [place_of(out, own), *([out] if own in found else [])]
            return replace(own, stamp=stamp) if all(map(own.is_whole_in, places)) else None
    return None


def _unrecorded(
    out: Path,
    results: Sequence[Output],
    stale: Sequence[Stage],
    found: Sequence[Record],
    simulates: bool,
) -> Record | None:
    """Such as the results of an earlier release, which kept no ledger."""
    listed = {path for own in found for path in (*own.results, *own.work)}
    record = Record(
        f"{SIMULATION if simulates else ''}unrecorded",
        [own.path for own in results if own.path not in listed and (out / own.path).exists()],
        [pattern for stage in stale for pattern in work_of(stage) if pattern not in listed],
    )
    return record if any(record.paths_in(out)) else None
