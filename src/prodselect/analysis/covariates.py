"""Covariates from the samples' metadata, which is all text."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from prodselect.cohort.samples import Sample, describe_metadata
from prodselect.errors import InputError, listed
from prodselect.notes import Notes
from prodselect.regression.arraytypes import Floats
from prodselect.tables.vocabulary import MISSING_TEXT


def covariate_matrix(
    members: Sequence[Sample],
    notes: Notes,
    names: Sequence[str] = (),
    categorical: Collection[str] = (),
) -> Floats:
    """A column for a numeric field, and one for each level of any other.

    A missing value is a level of its own, in a numeric field too.
    """
    declared = {name.strip().lower() for name in categorical}
    columns: list[list[float]] = []
    for name in dict.fromkeys(name.strip().lower() for name in (*names, *categorical)):
        cells = [sample.value(name) for sample in members]
        gaps = MISSING_TEXT - {"-"} if "+" in cells else MISSING_TEXT  # GEO's are as submitted
        cells = ["" if cell.lower() in gaps else cell for cell in cells]
        if not any(cells):
            raise InputError(
                f"No sample of the cohort has the covariate '{name}'. Correct covariates, or add "
                f"that column to the sample sheet. {describe_metadata(members)}"
            )
        if name not in declared and all(map(_is_number, filter(None, cells))):
            columns += [[float(cell or 0) for cell in cells], [not cell for cell in cells]]
            reason = "all its values are numbers"
            notes.decide(f"Covariate {name}", "taken as numeric", reason, "categorical_covariates")
        else:
            columns += _indicators(name, cells, name in declared, notes)
        if len(set(cells)) == 1:
            is_shadowed = any(f"metadata_{name}" in sample.fields for sample in members)
            hint = f"; the metadata's own column is named metadata_{name}" if is_shadowed else ""
            notes.warn(
                f"Covariate {name}", "removes nothing", f"it never varies{hint}", "covariates"
            )
        if absent := [sample.name for sample, cell in zip(members, cells, strict=True) if not cell]:
            choice = f"put {listed(absent)} in a group of their own"
            notes.warn(f"Covariate {name}", choice, "they have no value for it", "sample_sheet")
    return np.array(columns, dtype=np.float64).reshape(-1, len(members)).T


def _indicators(name: str, cells: list[str], declared: bool, notes: Notes) -> list[list[float]]:
    cells = [cell.casefold() for cell in cells]
    levels = sorted(set(cells))
    if len(levels) > max(len(cells) // 2, 2):
        text = next((cell for cell in cells if cell and not _is_number(cell)), cells[0])
        raise InputError(
            f"The covariate '{name}' has {len(levels)} levels in {len(cells)} samples, which "
            f"would leave little to explain. Drop it or merge levels; if it is meant as a number, "
            f"correct values such as '{text}'."
        )
    reason = "the config says so" if declared else "not all its values are numbers"
    notes.decide(f"Covariate {name}", f"taken as {len(levels)} categories", reason, "sample_sheet")
    return [[cell == level for cell in cells] for level in levels]


def _is_number(text: str) -> bool:
    try:
        return math.isfinite(float(text)) and "_" not in text
    except ValueError:
        return False
