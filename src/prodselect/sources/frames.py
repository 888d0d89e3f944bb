"""From the data frames that the readers give to samples, and to a matrix file of their values."""

import hashlib
from pathlib import Path

import numpy as np
import pandas as pd

from prodselect.geo.errors import MissingError
from prodselect.matrix_file import write_matrix
from prodselect.notes import Notes
from prodselect.sources.samples import Sample, field_name
from prodselect.sources.scale import is_linear, log2_with_floor


def samples_of_frame(metadata: pd.DataFrame, dataset: str) -> list[Sample]:
    """A sample for each row of `metadata`, whose cells are text."""
    names = [field_name(name) for name in metadata.columns]
    return [
        Sample(sample, dataset, {name: cell for name, cell in zip(names, row, strict=True) if cell})
        for sample, row in zip(metadata.index, metadata.to_numpy(), strict=True)
    ]


def store_values(
    table: pd.DataFrame, samples: list[Sample], scale: str, folder: Path, subject: str, notes: Notes
) -> None:
    """Write `table` (features by samples) on the log2 scale, and point the samples at it."""
    values = table.to_numpy()
    missing = np.isnan(values)
    measured = ~missing.all(axis=1)
    if not measured.any():
        raise MissingError(f"{subject} holds no numbers. Check that it is the table you meant.")
    if not measured.all():
        notes.decide(subject, f"dropped {np.sum(~measured):,} rows", "they hold no value")
    convert = log2_with_floor if is_linear(values, scale, subject, notes) else np.asarray
    path = folder / f"values-{hashlib.sha256(subject.encode()).hexdigest()[:12]}.parquet"
    vectors = (convert(column[measured]) for column in values.T)
    write_matrix(path, "probe_set", list(table.index[measured]), list(table.columns), vectors)
    shares = dict(zip(table.columns, missing[measured].mean(axis=0).tolist(), strict=True))
    for sample in samples:
        if sample.name in shares:
            sample.matrix, sample.column = str(path), sample.name
            sample.missing_share = shares[sample.name]
