"""Samples and features that an expression table holds more than once."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from prodselect.core.errors import InputError, listed
from prodselect.tables.opening import OpenTable
from prodselect.tables.vocabulary import name_key

_RULES = {
    "highest_mean": "kept the one with the highest mean",
    "mean": "kept their mean",
    "sum": "added them up",
    "first": "kept the first",
}


def default_entries(
    opened: OpenTable, samples: list[str], fields: Sequence[tuple[str, list[str]]]
) -> list[str]:
    """`samples`, with "" for repeats beside the entry that a field marks, as DepMap's does."""
    for name, cells in fields:
        if name_key(name).startswith("isdefault"):
            marks = [cell.lower() in ("yes", "true", "1") for cell in cells]
            groups = [group for group in _groups(samples).values() if len(group) > 1]
            decided = (group for group in groups if sum(marks[at] for at in group) == 1)
            if others := {at for group in decided for at in group if not marks[at]}:
                shown = listed(dict.fromkeys(samples[at] for at in sorted(others)))
                opened.decide(f"kept one entry of {shown}", f"{name} marks it")
                samples = ["" if at in others else sample for at, sample in enumerate(samples)]
    return samples


def unique_samples(opened: OpenTable, values: NDArray[np.float64], samples: list[str]) -> list[int]:
    """The columns of `values` to keep. A repeated name with different values is an error."""
    groups = _groups(samples)
    repeated = {name: group for name, group in groups.items() if len(group) > 1}
    differing = [name for name, group in repeated.items() if not _all_equal(values.T[group])]
    if differing:
        raise InputError(
            f"{opened.name} has more than one sample called {listed(differing)}, with different "
            "values. Give each sample its own name or, if these are not the sample names, set "
            f"{opened.format.setting('header_row')} or {opened.format.setting('samples_in')}."
        )
    if repeated:
        opened.decide(f"kept one copy of the samples {listed(repeated)}", "the copies are equal")
    return [group[0] for group in groups.values()]


def unique_features(
    opened: OpenTable, values: NDArray[np.float64], features: list[str], adds_up: bool = False
) -> list[int]:
    """The rows of `values` to keep. Rows with one name are merged into the first of them.

    `adds_up` says that they are the amounts of a gene's transcripts.
    """
    groups = _groups(features)
    rule = opened.format.repeated_rows or ("sum" if adds_up else "highest_mean")
    copied, differing = [], []
    for name, group in groups.items():
        if len(group) == 1:
            continue
        rows = values[group]
        if rule != "sum" and _all_equal(rows):
            copied.append(name)
            continue
        differing.append(name)
        if rule == "mean":
            distinct = {row.tobytes(): row for row in rows}
            values[group[0]] = _mean(np.array(list(distinct.values())), axis=0)
        elif rule == "sum":
            values[group[0]] = np.where(np.isnan(rows).all(axis=0), np.nan, np.nansum(rows, axis=0))
        elif rule == "highest_mean":
            values[group[0]] = rows[np.nan_to_num(_mean(rows, axis=1), nan=-np.inf).argmax()]
    if copied:
        opened.decide(f"kept one copy of {listed(copied)}", "the copies are equal")
    if differing and rule == "error":
        raise InputError(
            f"{opened.name} repeats {listed(differing)} with different values. Keep one of each, "
            f"or set {opened.format.setting('repeated_rows')} to one of {listed(_RULES)}."
        )
    if differing:
        reason = f"different rows share each of the names {listed(differing)}"
        if adds_up:
            reason = f"several transcripts belong to each of {listed(differing)}"
        opened.decide(_RULES[rule], reason, "repeated_rows", rule)
    return [group[0] for group in groups.values()]


def _groups(labels: Sequence[str]) -> dict[str, list[int]]:
    groups = defaultdict(list)
    for at, label in enumerate(labels):
        if label:
            groups[label].append(at)
    return groups


def _all_equal(rows: NDArray[np.float64]) -> bool:
    return all(np.array_equal(rows[0], row, equal_nan=True) for row in rows[1:])


def _mean(rows: NDArray[np.float64], axis: int) -> NDArray[np.float64]:
    # np.nanmean warns where every value is missing.
    with np.errstate(invalid="ignore"):
        return np.nansum(rows, axis) / (~np.isnan(rows)).sum(axis)
