"""The rows of `link.tsv`: an effect in each cohort, and pooled. docs/results.md has its columns."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr, stdtrit

from prodselect.answer.data import CRITICAL_VALUE
from prodselect.cohort.cohort import Cohort
from prodselect.link import data
from prodselect.link.measures import Effect
from prodselect.regression.meta_analysis import fixed_effect, heterogeneity_p_value, random_effects
from prodselect.targets.target import Measurement

_POOLS = (data.FIXED, "Fixed effect", fixed_effect), (data.RANDOM, "Random effects", random_effects)


class CohortEffect(NamedTuple):
    part: Cohort
    outcome: Measurement  # for the counts of samples and events
    effect: Effect


def effect_rows(
    model: str, measure: str, found: Sequence[CohortEffect]
) -> Iterator[dict[str, Any]]:
    """With one cohort, the pooled rows repeat its own, whose test and interval are exact."""
    if not (found := [each for each in found if not math.isnan(each.effect.centre)]):
        return
    centres, errors = np.array([each.effect[:2] for each in found]).T
    variances, outcomes = errors**2, [each.outcome for each in found]
    samples = [each.values.size for each in outcomes]
    events = [math.nan if each.events is None else float(each.events.sum()) for each in outcomes]

    def row(cohort: str, label: str, effect: Effect, at: slice, **more: float) -> dict[str, Any]:
        quantile = CRITICAL_VALUE if math.isinf(effect.df) else stdtrit(effect.df, 0.975)
        ends = effect.centre + np.array([0, -1, 1]) * quantile * effect.error
        estimate, low, high = _as_reported(ends, measure)
        return {
            "model": model,
            "cohort": cohort,
            "samples": sum(samples[at]),
            "measure": measure,
            "estimate": estimate,
            "low": low,
            "high": high,
            "p_value": 2 * ndtr(-abs(effect.z)),
            "i2": math.nan,
            "label": label,
            "events": sum(events[at]),
            "z": effect.z,
            "weight": math.nan,
            "heterogeneity_p_value": math.nan,
        } | more

    for at, (part, _, effect) in enumerate(found):
        weight = 1 / variances[at] / np.sum(1 / variances)
        yield row(part.name, part.label, effect, slice(at, at + 1), weight=weight)
    p_value = heterogeneity_p_value(centres, variances)
    for name, label, pool in _POOLS:
        centre, error, i2 = pool(centres, variances)
        effect = Effect(centre, error, centre / error) if found[1:] else found[0].effect
        yield row(name, label, effect, slice(None), i2=i2, heterogeneity_p_value=p_value)


def _as_reported(values: np.ndarray, measure: str) -> np.ndarray:
    if measure in data.RATIOS:
        return np.exp(values)
    return values if measure in (data.DIFFERENCE, data.LOG2_DIFFERENCE) else np.tanh(values)
