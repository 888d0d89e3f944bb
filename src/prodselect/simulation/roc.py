"""How good a path is, wherever one stops on it: true picks against false picks."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.decompositions import decompose
from prodselect.regression.path import penalized_path
from prodselect.regression.scaling import standardize
from prodselect.simulation.models import Setting, draw_replicate

# The one size at which the tables have rho = 0.7. With equal coefficients every curve is a corner.
ROC_SETTINGS = (
    Setting(1, 250, 500, 20, coef="uniform"),
    Setting(2, 250, 500, 20, coef="uniform"),
    Setting(3, 250, 500, 20, rho=0.7, coef="uniform"),
)
MOST_FALSE_PICKS = 48  # a false positive rate of 10%


def roc_curves(seed: int, numbers: Iterable[int]) -> pd.DataFrame:
    """The mean true positive rate that Lasso and LICM reach within each false positive rate.

    Curves are averaged at equal false positive rates, since equal lambdas mean different things
    to different methods and replicates.
    """
    rows = []
    for number in numbers:
        for setting in ROC_SETTINGS:
            replicate = draw_replicate(setting, seed, number)
            data = standardize(replicate.X, replicate.y)
            for preprocess in (None, "licm"):
                design = decompose(data, preprocess, replicate.seed)
                picks = picks_along_path(design.W, design.y, setting.k, MOST_FALSE_PICKS)
                rows += [
                    (
                        setting.model,
                        preprocess or "none",
                        100 * false / (setting.p - setting.k),
                        100 * true / setting.k,
                    )
                    for false, true in enumerate(most_true_picks(*picks, MOST_FALSE_PICKS))
                ]
    points = pd.DataFrame(rows, columns=["model", "preprocess", "fpr_percent", "tpr"])
    groups = points.groupby(["model", "preprocess", "fpr_percent"], as_index=False)
    return groups.agg(tpr_percent=("tpr", "mean"), tpr_se=("tpr", "sem"))


def picks_along_path(W: Floats, y: Floats, k: int, most_false: int) -> tuple[Indices, Indices]:
    """The Lasso's true and false picks at each lambda, when the first k columns are true.

    The path is finer and longer than the default, so that no curve ends for want of lambdas.
    """
    path = penalized_path(W, y, n_lambdas=500, lambda_min_ratio=1e-4, stop_above=k + most_false)
    true = np.count_nonzero(path.coefs[:, :k], axis=1)
    return true, path.sizes - true


def most_true_picks(true: Indices, false: Indices, most_false: int) -> Indices:
    """For 0, 1, ... `most_false` false picks allowed, the most true picks of any fit."""
    return np.where(false <= np.arange(most_false + 1)[:, np.newaxis], true, 0).max(axis=1)
