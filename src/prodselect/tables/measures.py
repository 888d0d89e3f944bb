"""Several measures of the same samples, such as counts beside TPM, and choosing one of them."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from prodselect.core.errors import InputError, listed
from prodselect.regression.arraytypes import Floats
from prodselect.tables.headings import INTENSITY, LENGTHS, TALLY
from prodselect.tables.opening import OpenTable
from prodselect.tables.vocabulary import MAYBE_STATISTIC, MEASURES, STATISTIC, find_column, name_key

EVERY_BLOCK = "all"  # the value of `assay` that takes every column as a sample
_SEPARATOR = re.compile(r"[\W_]+|(?<=[a-z]{2})(?=[A-Z])")
_ROWS_INSPECTED, _SAMPLES_INSPECTED, _FEWEST_ROWS = 2000, 100, 10

Blocks = dict[str, dict[str, int]]  # by what their names share, each sample's column


def rank_of_measure(name: str) -> int | None:
    """0 for counts, then TPM, FPKM and CPM; None if the name tells nothing."""
    if TALLY.search(name):
        return None
    return next((rank for rank, words in enumerate(MEASURES) if words.search(name)), None)


def choose_measure(opened: OpenTable, measures: Mapping[str, Callable[[], Floats]]) -> str:
    """The one that `assay` names, or else the rawest. Each gives its values, a column a sample."""
    chosen, is_sure = _least_processed(opened, measures)
    if len(measures) > 1:
        _record(opened, chosen, list(measures), is_sure, chosen)
    if chosen:  # `assay` has served, and must not be looked for among the samples' names too
        opened.measure, opened.format = chosen, replace(opened.format, assay=None)
    if (at := find_column(list(measures), LENGTHS)) is not None:
        opened.lengths = list(measures.values())[at]()
        if "abundance" in measures and _are_scaled_for_length(measures, chosen, opened.lengths):
            opened.lengths = None
    return chosen


def _are_scaled_for_length(
    measures: Mapping[str, Callable[[], Floats]], chosen: str, lengths: Floats
) -> bool:
    """tximport may have done so itself. Otherwise, a count follows abundance times length."""
    counts, products = measures[chosen]()[:, 0], measures["abundance"]()[:, 0] * lengths[:, 0]
    is_seen = (counts > 0) & (products > 0)
    ratios = np.log(counts[is_seen] / products[is_seen])
    return bool(ratios.size and np.median(np.abs(ratios - np.median(ratios))) > 0.003)


def are_measures(blocks: Mapping[str, Callable[[], Floats]]) -> bool:
    """Whether they hold the same samples, unlike the blocks before and after a treatment."""
    first, *others = (_subsample(load()) for load in blocks.values())
    is_named = len(set(map(rank_of_measure, blocks)) - {None}) > 1
    return is_named or any(_compare(first, values).is_second for values in others)


def _least_processed(
    opened: OpenTable, measures: Mapping[str, Callable[[], Floats]]
) -> tuple[str, bool]:
    """Its name, and whether more than its place speaks for it."""
    if (wanted := opened.format.assay) and any(measures):  # one without a name leaves no choice
        for name in sorted(measures, key=lambda name: name != wanted):
            if name_key(name) == name_key(wanted):
                return name, True
        raise InputError(
            f"{opened.name} has no values called {wanted!r}. Set {opened.format.setting('assay')} "
            f"to one of {listed(measures, 20)}."
        )
    if len(measures) == 1:
        return next(iter(measures)), True
    sort_keys, totals = {}, {}
    for name, load in measures.items():
        values = _subsample(load())
        sort_keys[name], totals[name] = _sort_key(name, values), np.nansum(values)
    best = [name for name in measures if sort_keys[name] == min(sort_keys.values())]
    # Counts of one strand hold half of the reads, or hardly any.
    most = max(totals[name] for name in best) if _are_counts(_subsample(measures[best[0]]())) else 0
    chosen = next(name for name in best if not most or totals[name] >= 0.8 * most)
    return chosen, len(best) == 1 or sort_keys[chosen][-1] < len(MEASURES)


def _sort_key(name: str, values: Floats) -> tuple[bool, bool, float]:
    """The lowest is the best."""
    rank, are_counts = rank_of_measure(name), _are_counts(values)
    is_fixed = values.shape[1] > 1 and not np.nansum(np.abs(np.diff(values, axis=1)))
    if name == "exprs":  # Bioconductor's name for the values themselves
        order = -1.0
    elif TALLY.search(name):
        order = len(MEASURES) + 2
    elif INTENSITY.search(name):  # LFQ is the one that is meant for comparing samples
        order = -0.5 * ("lfq" in name.lower()) + 0.1 * (rank is None)
    elif rank is None:
        order = 0.3 if are_counts else len(MEASURES) + _are_scaled(values)
    else:
        order = rank + 0.6 * (not rank and not are_counts)
    return bool(STATISTIC.search(name) or MAYBE_STATISTIC.search(name)), is_fixed, order


def _record(
    opened: OpenTable, chosen: str, names: Sequence[str], is_sure: bool, assay: str
) -> None:
    others = listed((name or "the bare names" for name in names if name != chosen), 10)
    reason = "the config says so" if opened.format.assay else "they seem the least processed"
    choice = f"used the values under {chosen or 'the bare names'}, and not those under {others}"
    (opened.decide if is_sure or opened.format.assay else opened.warn)(
        choice, reason, "assay", assay or None
    )


def _subsample(values: Floats) -> Floats:
    steps = len(values) // _ROWS_INSPECTED + 1, values.shape[1] // _SAMPLES_INSPECTED + 1
    some = values[:: steps[0], :: steps[1]]
    return np.where(np.isfinite(some), some, np.nan)


def _are_whole(values: Floats) -> bool:
    known = values[np.isfinite(values) & (values != 0)]
    return bool(known.size and np.mean(known == known.round()) > 0.95)


def _are_counts(values: Floats) -> bool:
    """Ranks, row numbers and numbers of cells are whole too, but have no long tail."""
    if not _are_whole(values) or (values < 0).any():
        return False
    return bool(np.nanmax(values) > max(50, 3 * np.median(values[values > 0])))


def _are_scaled(values: Floats) -> bool:
    """Whether the rows lie around zero at about the distance of z-scores."""
    sizes = np.sqrt((np.nan_to_num(values) ** 2).mean(axis=1))
    return bool(np.mean(values < 0) > 0.3 and np.median(np.abs(sizes - 1)) < 0.15)


def one_block(opened: OpenTable, names: list[str], values: Floats) -> list[str]:
    """`names`, with "" for the columns of further measures of the same samples.

    P1_tumour and P1_normal are named like two measures of P1, so the values must tell.
    """
    rows = values[:: len(values) // _ROWS_INSPECTED + 1]
    if opened.format.assay == EVERY_BLOCK or not (blocks := _blocks(names, rows)):
        return names
    samples = list(next(iter(blocks.values())))
    measures = {
        key: _subsample(rows[:, [block[s] for s in samples]]) for key, block in blocks.items()
    }
    chosen, _ = _least_processed(opened, {key: block.copy for key, block in measures.items()})
    others = {key: _compare(measures[chosen], measures[key]) for key in blocks if key != chosen}
    ours = rank_of_measure(chosen)
    named = {key for key in others if rank_of_measure(key) not in (None, ours)}
    if INTENSITY.search(chosen):  # P1_tumour_LFQ and P1_normal_LFQ are one measure
        words = INTENSITY.findall(chosen)
        named |= {
            key for key in others if TALLY.search(key) or INTENSITY.findall(key) not in ([], words)
        }
    if not (opened.format.assay or named or any(other.is_second for other in others.values())):
        return names
    aside = [
        key
        for key, other in others.items()
        if opened.format.assay or key in named or other.may_be_second
    ]
    is_alone, kept = len(aside) == len(others), opened.format.measurements
    _record(opened, chosen, [chosen, *aside], bool(named), chosen * is_alone)
    renamed = {at: "" for key in aside for at in blocks[key].values()}
    if is_alone:
        renamed |= {at: sample for sample, at in blocks[chosen].items()}
    if is_alone and ours is not None:  # such as MaxQuant's totals and molecular weights
        rest = {at: name for at, name in enumerate(names) if at not in renamed}
        if shown := listed(name for name in rest.values() if name and name not in kept):
            opened.decide(f"set aside {shown}", f"they are no sample's {chosen}", "measurements")
        renamed |= dict.fromkeys(rest, "")
    return [name if name in kept else renamed.get(at, name) for at, name in enumerate(names)]


def _blocks(names: Sequence[str], values: Floats) -> Blocks:
    """The cut of the names into a block's name and a sample's that fits the most columns."""
    groups: dict[tuple[bool, str], dict[str, int]] = defaultdict(dict)
    for at, name in enumerate(names):
        for cut in _SEPARATOR.finditer(name):
            start, end = name[: cut.start()], name[cut.end() :].rstrip(")]")
            if start and end:
                groups[True, start][end] = groups[False, end][start] = at
    whole = {name: at for at, name in enumerate(names) if name}
    by_samples: dict[frozenset[str], Blocks] = defaultdict(dict)
    for (_, shared), columns in groups.items():
        if len(columns) > 1:
            if columns.keys() <= whole.keys():
                by_samples[frozenset(columns)][""] = {name: whole[name] for name in columns}
            by_samples[frozenset(columns)][shared] = columns

    def is_possible(samples: frozenset[str]) -> bool:
        blocks = by_samples[samples].values()
        return (
            len(blocks) > 1
            and 2 * len(blocks) * len(samples) > len(whole)
            and len(set(map(rank_of_measure, samples))) == 1
            and len({_are_whole(values[:, at]) for at in next(iter(blocks)).values()}) == 1
        )

    def fit(samples: frozenset[str]) -> tuple[int, ...]:
        return len(by_samples[samples]) * len(samples), len(samples), sum(map(len, samples))

    best = max(filter(is_possible, by_samples), key=fit, default=None)
    return by_samples[best] if best and len(values) >= _FEWEST_ROWS else {}


class _Comparison(NamedTuple):
    is_second: bool  # surely another measure of the same samples
    may_be_second: bool


def _compare(ours: Floats, theirs: Floats) -> _Comparison:
    first, second = _logarithms(ours), _logarithms(theirs)
    is_bright = first.mean(axis=1) >= np.median(first.mean(axis=1))
    # Whether the samples depart from the typical one in the same genes. Two leave nothing to tell.
    agreement = _correlation(*(_residuals(logs[is_bright]) for logs in (first, second)))
    agreement *= ours.shape[1] > 2
    levels = [np.nansum(np.abs(block)) + 1e-300 for block in (ours, theirs)]
    ratio = max(levels) / min(levels)
    is_unlike = ratio > 8 or _are_whole(ours) != _are_whole(theirs)
    # One strand's counts never exceed the total. Those of a shallower library now and then do.
    are_libraries = _are_whole(ours) and min(np.mean(ours > theirs), np.mean(ours < theirs)) > 0.002
    is_second = (
        agreement > 0.999
        or (agreement > 0.8 and (is_unlike or (ratio > 1.5 and not are_libraries)))
        or (is_unlike and _correlation(first.mean(axis=1), second.mean(axis=1)) < 0.5)
    )
    return _Comparison(is_second, is_unlike or agreement > 0.8)


def _logarithms(values: Floats) -> Floats:
    values = np.nan_to_num(values)
    return np.log2(values + 0.5) if values.min() >= 0 and values.max() > 50 else values


def _residuals(values: Floats) -> Floats:
    """Clipped, or a fact that a patient's samples share, such as survival, would outweigh all."""
    values = values - values.mean(axis=1, keepdims=True)
    limit = 10 * np.median(np.abs(values)) or np.inf
    values = values.clip(-limit, limit)
    return values - values.mean(axis=0)


def _correlation(first: Floats, second: Floats) -> float:
    first, second = (values.ravel() - values.mean() for values in (first, second))
    return float(first @ second / (np.linalg.norm(first) * np.linalg.norm(second) or 1))
