"""The page that sets each simulated table beside the paper's."""

from pathlib import Path
from typing import Any

import pandas as pd

from prodselect.report.embedded_figures import embedded_figure
from prodselect.report.page import write_page
from prodselect.simulation import rates as rule
from prodselect.simulation.cells import (
    CELL_COLUMNS,
    SECOND_READINGS,
    SETTING_COLUMNS,
    WRITTEN,
    SecondReading,
    reading_label,
)

TITLES = {
    1: "Three factors",
    2: "Three factors, equal variances",
    3: "Autoregressive predictors",
    4: "Four penalties, weak factors",
    5: "Four penalties, autoregressive predictors",
    6: "LICM against Puffer, Trim and Lava",
    7: "Heteroscedastic noise",
}
# Any other name is an initialism.
LABELS = {
    "none": "No decomposition",
    "puffer": "Puffer",
    "trim": "Trim",
    "lava": "Lava",
    "lasso": "Lasso",
    "adaptive_lasso": "Adaptive Lasso",
}


def write_simulation_page(
    destination: Path,
    default: pd.DataFrame,
    second: pd.DataFrame,
    roc_figure: Path | None,
    replicates: int,
    seed: int,
    reading: str = WRITTEN,
) -> None:
    """`default` and `second` are the two parts that `split_readings` gives for `reading`."""
    by_reading = {WRITTEN: second[second["reading"] == reading_label(WRITTEN)]} | {reading: default}
    totals = [
        cells
        for name, first in by_reading.items()
        for cells in (first, _with_second_readings(first, second, name))
    ]
    tables = [
        {
            "number": number,
            "title": TITLES[number],
            "grid": _grid(cells),
            "totals": [_tally(each[each["table"] == number]) for each in totals],
            "lasso": _tally(cells[cells["penalty"] == "lasso"]),
            "second_readings": [
                _second_reading(
                    other, default, second[second["reading"] == reading_label(reading, name)]
                )
                for name, other in SECOND_READINGS.items()
                if other.table == number
            ],
        }
        for number, cells in default.groupby("table")
    ]
    write_page(
        "simulations.html",
        destination,
        tables=tables,
        overall=[_tally(each) for each in totals],
        is_inferred=reading != WRITTEN,
        overall_lasso=_tally(default[default["penalty"] == "lasso"]),
        roc=embedded_figure(roc_figure) if roc_figure else None,
        replicates=replicates,
        seed=seed,
        rule=rule,
    )


def _with_second_readings(first: pd.DataFrame, second: pd.DataFrame, reading: str) -> pd.DataFrame:
    """Each second reading replaces the cells that it changes, but only in its own table."""
    changed = [
        second[
            (second["reading"] == reading_label(reading, name)) & (second["table"] == other.table)
        ]
        for name, other in SECOND_READINGS.items()
    ]
    return pd.concat([*changed, first]).drop_duplicates(CELL_COLUMNS)


def _second_reading(
    reading: SecondReading, default: pd.DataFrame, changed: pd.DataFrame
) -> dict[str, Any]:
    unchanged = default.merge(changed[CELL_COLUMNS])
    return {
        "description": reading.description,
        "grid": _grid(changed[changed["table"] == reading.table]),
        "before": _tally(unchanged[unchanged["table"] == reading.table]),
        "elsewhere": _tally(changed[changed["table"] != reading.table]),
        "elsewhere_before": _tally(unchanged[unchanged["table"] != reading.table]),
    }


def _tally(cells: pd.DataFrame) -> dict[str, int]:
    return {"agree": int(cells["agrees"].sum()), "cells": len(cells)}


def _grid(cells: pd.DataFrame) -> dict[str, Any]:
    """Columns are decompositions. Rows are penalties and criteria, in a group for each setting."""
    cells = cells.assign(tpr_agrees=rule.tpr_agrees(cells), fpr_agrees=rule.fpr_agrees(cells))
    columns = cells["preprocess"].unique()
    groups = [
        {
            "setting": dict(zip(SETTING_COLUMNS, setting, strict=True)),
            "rows": [
                {
                    "penalty": _label(penalty),
                    "tuning": _label(tuning),
                    "cells": row.set_index("preprocess").loc[columns].to_dict("records"),
                }
                for penalty, rows in group.groupby("penalty", sort=False)
                for tuning, row in rows.groupby("tuning", sort=False)
            ],
        }
        for setting, group in cells.groupby(SETTING_COLUMNS, sort=False)
    ]
    return {
        "columns": [_label(name) for name in columns],
        "groups": groups,
        "has_penalties": cells["penalty"].nunique() > 1,
        "tally": _tally(cells),
    }


def _label(name: str) -> str:
    return LABELS.get(name, name.upper())
