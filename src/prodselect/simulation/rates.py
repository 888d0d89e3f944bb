"""From picks to rates, and whether those agree with the paper's."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from prodselect.simulation.cells import (
    CELL_COLUMNS,
    PICK_COLUMNS,
    WRITTEN,
    read_cells,
    reading_label,
)
from prodselect.storage.atomic import write_text

TPR_POINTS = 7.0
FPR_POINTS = 0.5
FPR_SHARE = 0.5  # of the paper's rate, where that allows more than FPR_POINTS
DECIMALS = 5  # one false pick in 100 replicates of 2,000 predictors is 0.0005%


def read_picks(blocks: Sequence[Path]) -> pd.DataFrame:
    """What `run_replicates` gave, from the files of any number of blocks."""
    return pd.concat(map(read_cells, blocks)) if blocks else pd.DataFrame(columns=PICK_COLUMNS)


def rates_beside_paper(picks: pd.DataFrame, paper: pd.DataFrame) -> pd.DataFrame:
    """A row for each cell and reading, in the paper's order.

    Standard errors are over replicates, and missing when there is only one.
    """
    percentages = picks.assign(
        tpr=100 * picks["true_picks"] / picks["k"],
        fpr=100 * picks["false_picks"] / (picks["p"] - picks["k"]),
    )
    ours = percentages.groupby([*CELL_COLUMNS, "reading"], as_index=False).agg(
        tpr_percent=("tpr", "mean"),
        fpr_percent=("fpr", "mean"),
        tpr_se=("tpr", "sem"),
        fpr_se=("fpr", "sem"),
        replicates=("replicate", "size"),
    )
    theirs = paper.rename(
        columns={name: f"paper_{name}" for name in ("tpr_percent", "fpr_percent")}
    )
    rates = theirs.merge(ours.round(DECIMALS), on=CELL_COLUMNS)
    rates = rates[[*ours.columns, "paper_tpr_percent", "paper_fpr_percent"]]
    return rates.assign(agrees=tpr_agrees(rates) & fpr_agrees(rates))


def split_readings(
    rates: pd.DataFrame, reading: str = WRITTEN
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of `reading`, which start with the paper's columns, and all the others.

    Unless they follow the text as written, their last column names the reading.
    """
    is_chosen = rates["reading"] == reading_label(reading)
    chosen = rates[is_chosen].drop(columns="reading")
    return chosen if reading == WRITTEN else chosen.assign(reading=reading), rates[~is_chosen]


def write_rates(rates: pd.DataFrame, destination: Path) -> None:
    spelt = rates.assign(agrees=np.where(rates["agrees"], "true", "false"))
    write_text(destination, spelt.to_csv(sep="\t", index=False))


def tpr_agrees(rates: pd.DataFrame) -> pd.Series:
    return _gap(rates, "tpr_percent") <= TPR_POINTS


def fpr_agrees(rates: pd.DataFrame) -> pd.Series:
    allowed = np.maximum(FPR_POINTS, FPR_SHARE * rates["paper_fpr_percent"])
    return _gap(rates, "fpr_percent") <= allowed


def _gap(rates: pd.DataFrame, column: str) -> pd.Series:
    # Rounded, so that a cell on the boundary is not decided by binary fractions.
    return (rates[column] - rates[f"paper_{column}"]).astype(float).abs().round(DECIMALS)
