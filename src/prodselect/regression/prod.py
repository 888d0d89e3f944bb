"""PROD from end to end: decompose, fit a path, tune."""

from dataclasses import dataclass

import numpy as np

from prodselect.regression.arraytypes import Floats
from prodselect.regression.decompositions import Design
from prodselect.regression.scaling import REMOVED, Standardized
from prodselect.regression.tuning import Choice, TuningOptions, tune


@dataclass(frozen=True)
class ProdFit:
    coef: Floats  # on the scale of the original X
    choice: Choice


def fit_prod(
    data: Standardized,
    design: Design,
    penalty: str,
    criterion: str,
    seed: int,
    options: TuningOptions,
    union: bool = False,
) -> ProdFit:
    """Select on `design`, and with `union` also on the part of X that its decomposition removed.

    A column that only the removed part selects takes its coefficient from that second fit.
    """
    choice = tune(design.W, design.y, penalty, [criterion], seed, options, design.gram)[criterion]
    coef = choice.coef / design.spread
    if union and design.basis.size:
        # Not rescaled: with one component, rescaled columns would all be the same column.
        removed = ((data.X.T @ design.basis) @ design.basis.T).T
        removed[:, np.abs(removed).max(axis=0) < REMOVED] = 0
        second = tune(removed, data.y, penalty, [criterion], seed, options)[criterion]
        coef = np.where(coef != 0, coef, second.coef / data.spread)
    return ProdFit(coef, choice)
