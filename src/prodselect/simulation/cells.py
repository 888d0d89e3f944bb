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
DEFAULT = "default"  # the label of rows that follow the text as written
WRITTEN, INFERRED = "written", "inferred"  # the config's `reading`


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


def reading_label(reading: str, second: str | None = None) -> str:
    """What the `reading` column holds for a reading, alone or with one of SECOND_READINGS."""
    if reading == WRITTEN:
        return second or DEFAULT
    return f"{reading}+{second}" if second else reading


def fits_by_reading(cell: dict[str, Any], reading: str = WRITTEN) -> dict[str, Fit]:
    """The fit behind a cell, and under each second reading that changes it, by `reading_label`.

    The text as written is always among them, since no other reading is reported without it.
    """
    if reading not in (WRITTEN, INFERRED):
        raise ValueError(f"reading must be {WRITTEN!r} or {INFERRED!r}, not {reading!r}.")
    values = {name: cell[name] for name in SETTING_COLUMNS}
    values["rho"] = float(cell["rho"]) if cell["rho"] else None
    fit = Fit(Setting(**values), cell["preprocess"], cell["penalty"], cell["tuning"])
    fits = _with_second_readings(fit, WRITTEN)
    if reading == INFERRED:
        fits |= _with_second_readings(_inferred(fit, cell["table"]), INFERRED)
    return fits


def _with_second_readings(fit: Fit, reading: str) -> dict[str, Fit]:
    return {reading_label(reading): fit} | {
        reading_label(reading, name): replace(fit, **second.changes)
        for name, second in SECOND_READINGS.items()
        if second.applies_to(fit)
    }


def _inferred(fit: Fit, table: int) -> Fit:
    """Changes A to D of docs/reproduction.md, which were chosen to fit the paper's tables.

    B, C and D contradict the paper's text.
    """
    tuning = {"bic": "bic_rss", "gic": "gic_rss"}.get(fit.tuning, fit.tuning)  # A
    setting = fit.setting
    if setting.model == 2:  # B
        setting = replace(setting, equal_variances=False)
    if table == 7:  # C
        setting = replace(setting, noise="constant")
    if setting.model == 3 and table in (3, 7):  # D
        if fit.preprocess in ("licm", "none"):
            setting = replace(setting, model=1, rho=None)
        elif table == 7:
            setting = replace(setting, rho=0.9)
    return replace(fit, setting=setting, tuning=tuning)
