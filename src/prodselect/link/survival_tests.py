"""The rows of `tests.tsv`: the log-rank test, and the check of proportional hazards."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from prodselect.link import data
from prodselect.link.pairs import Pair
from prodselect.regression.arraytypes import Mask
from prodselect.regression.mixed.scores import rows_by_stratum
from prodselect.regression.survival import log_rank

_COLUMNS = {"test": str, "model": str, "cohort": str, "samples": int, "events": int}
_Row = tuple[str, str, str, int, int, float]


def survival_tests(pairs: Mapping[str, Sequence[Pair]]) -> pd.DataFrame:
    """`pairs` are by model. The table has no rows unless y holds times."""
    rows = list(_rows(pairs)) if pairs[data.PLAIN][0].y.events is not None else []
    types = _COLUMNS | {"chi_square": float}
    table = pd.DataFrame(rows, columns=list(types)).astype(types)
    return table.assign(p_value=chdtrc(1, table["chi_square"]))


def is_high(pair: Pair) -> Mask:
    """Above the median of its dataset, or at the median if nothing is above. No cut is sought."""
    x = pair.x.values
    if pair.x.levels:
        return x == 1
    high = np.empty(x.size, bool)
    for rows in rows_by_stratum(pair.seen.design.strata, x.size):
        median = np.median(x[rows])
        high[rows] = x[rows] > median if x[rows].max() > median else x[rows] == median
    return high


def _rows(pairs: Mapping[str, Sequence[Pair]]) -> Iterator[_Row]:
    plain = pairs[data.PLAIN]
    groups = [(pair.part.name, [pair]) for pair in plain] + [(data.STRATIFIED, list(plain))]
    for name, some in groups:
        excess, variance = np.sum([each for pair in some for each in _log_ranks(pair)], axis=0)
        chi_square = excess**2 / variance if variance else math.nan
        yield data.LOG_RANK, data.PLAIN, name, *_counts(some), chi_square
    for model, fitted in pairs.items():
        for pair in fitted:
            chi_square = pair.cox.proportional_hazards(pair.x.values)
            yield data.PROPORTIONAL_HAZARDS, model, pair.part.name, *_counts([pair]), chi_square


def _log_ranks(pair: Pair) -> Iterator[tuple[float, float]]:
    times, events, high = pair.y.values, np.asarray(pair.y.events), is_high(pair)
    for rows in rows_by_stratum(pair.seen.design.strata, pair.size):
        yield log_rank(times[rows], events[rows], high[rows])


def _counts(pairs: Sequence[Pair]) -> tuple[int, int]:
    events = np.concatenate([np.asarray(pair.y.events) for pair in pairs])
    return events.size, int(events.sum())
