"""The cells of the paper's tables, and the fit that each of them stands for."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from prodselect.core.errors import InputError
from prodselect.simulation.models import Setting

SETTING_COLUMNS = ["model", "n", "p", "k", "rho", "coef", "noise"]
CELL_COLUMNS = ["table", *SETTING_COLUMNS, "preprocess", "penalty", "tuning"]
PICK_COLUMNS = [*CELL_COLUMNS, "reading", "replicate", "true_picks", "false_picks"]
DEFAULT = "default"


@dataclass(frozen=True)
class Fit:
    setting: Setting
    preprocess: str
    penalty: str
    tuning: str
    lambda_min_ratio: float | None = None


@dataclass(frozen=True)
class SecondReading:
    """Another way to read the paper, which explains `table`.

    It is computed for every cell that it would change, to show what it costs in other tables.
    """

    table: int
    description: str
    applies_to: Callable[[Fit], bool]
    changes: dict[str, Any]


SECOND_READINGS = {
    "short_path": SecondReading(
        5,
        "the SCAD and MCP paths end at 0.05 of the largest lambda, as ncvreg's do, and not at 0.01",
        lambda fit: fit.penalty in ("scad", "mcp"),
        {"lambda_min_ratio": 0.05},
    ),
    "one_standard_error": SecondReading(
        6,
        "cross-validation takes the largest lambda within one standard error of the least error",
        lambda fit: fit.tuning == "cv",
        {"tuning": "cv_1se"},
    ),
}


def read_cells(path: Path) -> pd.DataFrame:
    """A table with the paper's columns. `rho` and `coef` stay text, to be written back as read."""
    cells = pd.read_csv(path, sep="\t", dtype={"rho": str, "coef": str})
    return cells.fillna({"rho": ""})


def paper_cells(path: Path, tables: Collection[int]) -> pd.DataFrame:
    """The paper's own results for `tables`, in its order."""
    cells = read_cells(path)
    known = cells["table"].unique().tolist()
    if unknown := [table for table in tables if table not in known]:
        raise InputError(f"{path} has no table {unknown[0]!r}. Choose `tables` from {known}.")
    return cells[cells["table"].isin(tables)].reset_index(drop=True)


def fits_by_reading(cell: dict[str, Any]) -> dict[str, Fit]:
    """The fit behind a cell under the default reading, and under each other that changes it."""
    values = {name: cell[name] for name in SETTING_COLUMNS}
    values["rho"] = float(cell["rho"]) if cell["rho"] else None
    fit = Fit(Setting(**values), cell["preprocess"], cell["penalty"], cell["tuning"])
    return {DEFAULT: fit} | {
        name: replace(fit, **reading.changes)
        for name, reading in SECOND_READINGS.items()
        if reading.applies_to(fit)
    }
