"""Data frames in place of a dataset's table and of its sample sheet."""

import numpy as np
import pandas as pd

from prodselect.cohort.sheet import ParsedSheet
from prodselect.config.settings import DatasetSettings, SheetSettings
from prodselect.core.errors import InputError, listed
from prodselect.sources.dataset import Dataset
from prodselect.sources.frames import store_values
from prodselect.sources.samples import Sample, field_name
from prodselect.storage.matrix_store import MatrixStore
from prodselect.storage.notes import Notes


def dataset_of_frame(frame: pd.DataFrame, dataset: DatasetSettings) -> Dataset:
    """`frame` has a row for each sample and a column for each gene."""
    subject, notes = f"The data frame of {dataset.name}", Notes()
    frame = _with_text_labels(frame, subject)
    if words := list(frame.select_dtypes(exclude="number")):
        raise InputError(
            f"{subject} has columns that are not numbers: {listed(words)}. Give it a row for each "
            "sample and a column for each gene, and pass other fields under samples=."
        )
    if frame.empty or np.isinf(frame.to_numpy(float, na_value=np.nan)).any():
        raise InputError(
            f"{subject} {'is empty' if frame.empty else 'has infinite values'}. Give log2 values, "
            "and add a small number to zeros before you take logarithms."
        )
    samples, matrices = [Sample(name, dataset.name) for name in frame.index], MatrixStore()
    store_values(frame.astype(float).T, samples, dataset.scale, matrices, subject, notes, False)
    return Dataset(samples, notes, matrices)


def sheet_of_frame(frame: pd.DataFrame, cohort: str, settings: SheetSettings) -> ParsedSheet:
    """`frame` is indexed by sample."""
    frame = _with_text_labels(frame, f"The samples of {cohort}")
    names = list(map(field_name, frame.columns))
    rows = {
        sample: {name: _text(cell) for name, cell in zip(names, cells, strict=True) if _text(cell)}
        for sample, *cells in frame.itertuples(name=None)
    }
    return ParsedSheet(settings, rows, Notes(), field_name(str(frame.index.name or "sample")))


def _with_text_labels(frame: pd.DataFrame, subject: str) -> pd.DataFrame:
    if frame.index.nlevels > 1 or frame.columns.nlevels > 1:
        raise InputError(f"{subject} has several levels of labels. Keep one, as with droplevel.")
    index, columns = (
        pd.Index(list(map(str, axis.tolist())), name=axis.name) for axis in frame.axes
    )
    frame = frame.set_axis(index).set_axis(columns, axis=1)
    for labels in frame.index, frame.columns:
        if labels.has_duplicates:
            repeated = listed(labels[labels.duplicated()].unique())
            raise InputError(
                f"{subject} names {repeated} twice. Keep one of each, or average them."
            )
    return frame


def _text(cell: object) -> str:
    if pd.isna(cell):
        return ""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()
