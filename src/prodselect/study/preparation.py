"""Making a study's cohorts from its files and data frames."""

import gc
import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace

import pandas as pd

from prodselect.cohort.cohort import Cohort
from prodselect.cohort.sheet import ParsedSheet, parse_sheet
from prodselect.config.settings import CohortSettings, Settings
from prodselect.pipeline.cohort import import_dataset
from prodselect.pipeline.cohort_in_memory import Inputs, run_steps
from prodselect.sources.registry import SOURCES
from prodselect.storage.matrix_store import MatrixStore
from prodselect.study.frames import dataset_of_frame, sheet_of_frame

Frames = Mapping[str, pd.DataFrame]  # by the name of a dataset


def make_cohorts(
    settings: Settings,
    values: Frames | None = None,
    sheets: Frames | None = None,
    known_features: Sequence[str] = (),
) -> list[Cohort]:
    """`values` and `sheets` stand in for the files of the datasets that they name."""

    def read(cohort: CohortSettings) -> Inputs:
        datasets, sheet, store = {}, _sheet(cohort, sheets or {}), MatrixStore()
        for entry in cohort.datasets:
            if values and entry.name in values:
                dataset = dataset_of_frame(values[entry.name], entry)
            else:
                request = SOURCES[entry.source].request(entry, cohort, settings.geo)
                request = replace(request, known_features=known_features)
                dataset = import_dataset(request, sheet, store := MatrixStore(after=store))
            datasets[entry.name] = replace(dataset, samples=list(dataset.samples))
        return datasets, sheet

    with _rare_garbage_collection():
        cohorts = run_steps(settings, read)
    for decision in (decision for cohort in cohorts for decision in cohort.notes.decisions):
        logging.getLogger(__name__).info("%s", decision)
    return cohorts


@contextmanager
def _rare_garbage_collection() -> Iterator[None]:
    """Cohorts hold several objects for each gene, and no cycles, yet all are searched often."""
    usual, rare = gc.get_threshold(), 10_000_000
    if not 0 < usual[0] < rare:  # it is off, or another thread has raised it and will restore it
        yield
        return
    gc.set_threshold(rare)
    try:
        yield
    finally:
        if not gc.get_freeze_count():  # this moves them to the oldest generation without a search
            gc.freeze()
            gc.unfreeze()
        gc.set_threshold(*usual)


def _sheet(cohort: CohortSettings, frames: Frames) -> ParsedSheet | None:
    if not cohort.sheet:
        return None
    if (name := cohort.datasets[0].name) in frames:
        return sheet_of_frame(frames[name], name, cohort.sheet)
    return parse_sheet(cohort.sheet)
