"""Running replicates. Methods share a replicate's data, and criteria share its path."""

import logging
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

import numpy as np
import pandas as pd

from prodselect.regression.decompositions import Design, decompose
from prodselect.regression.scaling import standardize
from prodselect.regression.tuning import Choice, TuningOptions, tune, tune_adaptive
from prodselect.simulation.cells import CELL_COLUMNS, PICK_COLUMNS, WRITTEN, Fit, fits_by_reading
from prodselect.simulation.models import Replicate, draw_replicate

Key = TypeVar("Key", bound=Hashable)

logger = logging.getLogger(__name__)


def run_replicates(
    cells: pd.DataFrame, seed: int, numbers: Iterable[int], reading: str = WRITTEN
) -> pd.DataFrame:
    """The true and false picks of each cell, under each reading, in each numbered replicate."""
    wanted = [
        (cell, label, fit)
        for cell in cells[CELL_COLUMNS].to_dict("records")
        for label, fit in fits_by_reading(cell, reading).items()
    ]
    settings = _grouped((fit for _, _, fit in wanted), lambda fit: fit.setting)
    rows = []
    for number in numbers:
        picks: dict[Fit, tuple[int, int]] = {}
        for setting, fits in settings.items():
            picks |= count_picks(draw_replicate(setting, seed, number), fits)
        rows += [(*cell.values(), label, number, *picks[fit]) for cell, label, fit in wanted]
        logger.info("Replicate %d: finished %d settings.", number, len(settings))
    return pd.DataFrame(rows, columns=PICK_COLUMNS)


def count_picks(replicate: Replicate, fits: Iterable[Fit]) -> dict[Fit, tuple[int, int]]:
    """How many true and how many false predictors each fit selects."""
    data, is_true = standardize(replicate.X, replicate.y), replicate.beta != 0
    picks = {}
    for preprocess, group in _grouped(fits, lambda fit: fit.preprocess).items():
        design = decompose(data, None if preprocess == "none" else preprocess, replicate.seed)
        for fit, choice in _choices(design, group, replicate.seed):
            true, false = choice.coef[is_true], choice.coef[~is_true]
            picks[fit] = int(np.count_nonzero(true)), int(np.count_nonzero(false))
    return picks


def _choices(design: Design, fits: list[Fit], seed: int) -> Iterator[tuple[Fit, Choice]]:
    # The adaptive Lasso comes last, to reuse a cross-validated Lasso as its first fit.
    ordered = sorted(fits, key=lambda fit: fit.penalty == "adaptive_lasso")
    paths = _grouped(ordered, lambda fit: (fit.penalty, fit.lambda_min_ratio))
    first_fits: dict[float | None, Choice] = {}
    for (penalty, ratio), group in paths.items():
        criteria, options = [fit.tuning for fit in group], TuningOptions(lambda_min_ratio=ratio)
        if penalty == "adaptive_lasso" and ratio in first_fits:
            first = first_fits[ratio].coef
            choices = tune_adaptive(design.W, design.y, first, criteria, seed, options)
        else:
            choices = tune(design.W, design.y, penalty, criteria, seed, options)
        if penalty == "lasso" and "cv" in choices:
            first_fits[ratio] = choices["cv"]
        yield from ((fit, choices[fit.tuning]) for fit in group)


def _grouped(fits: Iterable[Fit], key: Callable[[Fit], Key]) -> dict[Key, list[Fit]]:
    groups = defaultdict(list)
    for fit in fits:
        groups[key(fit)].append(fit)
    return groups
