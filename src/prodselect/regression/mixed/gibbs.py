"""A Gibbs sampler over the support, h and g.

The support lives in slots, each empty or holding one candidate. A step redraws one slot from its
exact conditional over all candidates, so correlated features change places freely.
"""

from typing import NamedTuple

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.compiled import vectorized
from prodselect.regression.mixed.evidence import (
    NO_MEMBER,
    Support,
    eliminate,
    log_evidence,
    packed_grams,
    weigh_additions,
)
from prodselect.regression.mixed.products import multiply

EMPTY = -1
G_GRID = np.geomspace(0.05, 5, 7)


class Candidates(NamedTuple):
    """What a chain needs of a rotation. Tables have a row for each value of h.

    The target comes after the last candidate.
    """

    vectors: Floats  # a candidate a row
    matrix: np.ndarray  # a candidate a column, in single precision and without the target
    precisions: Floats
    log_determinants: Floats
    squares: Floats
    target_weights: Floats
    m: int
    p: int  # all features, since the prior counts those that are not candidates too


class ProductCache(NamedTuple):
    """Products with all candidates, once they are computed. Chains write to it."""

    rows: Floats
    row_of: Indices  # by h and candidate, its row, or EMPTY
    used: Indices  # one number: how many rows are taken


@vectorized
def run_chain(
    model: Candidates,
    cache: ProductCache,
    slots: Indices,
    warm_up: int,
    sweeps: int,
    generator: np.random.Generator,
) -> tuple[Floats, Indices, Indices, Floats]:
    """Advance `slots` in place.

    Returns each candidate's probability, and the slots, the index of h, and g after each sweep.
    """
    probabilities = np.zeros(model.matrix.shape[1])
    supports = np.empty((sweeps, slots.size), dtype=np.int64)
    h_indices, g_values = np.empty(sweeps, dtype=np.int64), np.empty(sweeps)
    g = G_GRID[G_GRID.size // 2]
    for sweep in range(-warm_up, sweeps):
        h_index, g = _draw_variances(model, slots, g, generator)
        support = _redraw_slots(model, cache, slots, h_index, g, generator)
        if sweep >= 0:
            weight, has_room = model.target_weights[h_index], support.members.size < slots.size
            _add_probabilities(support, has_room, weight, model.m, model.p, probabilities)
            h_indices[sweep], g_values[sweep] = h_index, g
            for slot in range(slots.size):
                supports[sweep, slot] = slots[slot]
    return probabilities / sweeps, supports, h_indices, g_values


@vectorized
def _draw_variances(
    model: Candidates, slots: Indices, g: float, generator: np.random.Generator
) -> tuple[int, float]:
    """Draw the index of h given g, and then g given h."""
    columns = _members_and_target(slots, model.matrix.shape[1])
    grams = packed_grams(model.vectors, columns, model.precisions, model.squares).T
    scratch = np.empty((columns.size, columns.size))

    by_h = -model.log_determinants / 2
    for index in range(by_h.size):
        by_h[index] += log_evidence(grams[index], g, model.target_weights[index], model.m, scratch)
    h_index = _draw_by_logs(by_h, generator)

    by_g = np.empty(G_GRID.size)
    weight = model.target_weights[h_index]
    for index in range(by_g.size):
        by_g[index] = log_evidence(grams[h_index], G_GRID[index], weight, model.m, scratch)
    return h_index, G_GRID[_draw_by_logs(by_g, generator)]


@vectorized
def _redraw_slots(
    model: Candidates,
    cache: ProductCache,
    slots: Indices,
    h_index: int,
    g: float,
    generator: np.random.Generator,
) -> Support:
    """Returns the new support."""
    support, is_current = _eliminate(model, cache, slots, h_index, g), True
    weight, m, p = model.target_weights[h_index], model.m, model.p
    weights, total, stay_empty = np.empty(0), 0.0, 0.0
    is_stale = True  # most slots are empty, with one conditional until the support changes
    position = 0  # among the members
    for slot, previous in enumerate(slots):
        if is_stale or previous != EMPTY:
            if not is_current:
                support, is_current = _eliminate(model, cache, slots, h_index, g), True
            without = NO_MEMBER if previous == EMPTY else position
            weights, unchanged = weigh_additions(support, without, weight, m, p)
            # A support one larger spreads its posterior over this many times more arrangements.
            stay_empty = unchanged * (slots.size - support.members.size + (previous != EMPTY))
            total = _sum(weights)
        point = generator.random() * (total + stay_empty)
        is_stale = point < total
        slots[slot] = _locate(weights, point) if is_stale else EMPTY
        is_current &= slots[slot] == previous
        position += is_stale
    return support if is_current else _eliminate(model, cache, slots, h_index, g)


@vectorized
def _add_probabilities(
    support: Support, has_room: bool, target_weight: float, m: int, p: int, sums: Floats
) -> None:
    """Add an unbiased estimate of each candidate's probability, from the present support.

    Call a set T, with all the sets that add one feature to T, a family. A support belongs to its
    own family, and to one for each member left out. Each of those gives a candidate the share that
    T plus the candidate has of the family's posterior. In expectation, that sums the posterior of
    every support that holds the candidate. It is far less noisy than counting draws, or than
    averaging the slots' conditionals.
    """
    for without in range(NO_MEMBER if has_room else 0, support.members.size):
        weights, unchanged = weigh_additions(support, without, target_weight, m, p)
        scale = 1 / (_sum(weights) + unchanged)
        for j in range(sums.size):
            sums[j] += weights[j] * scale


@vectorized
def _eliminate(
    model: Candidates, cache: ProductCache, slots: Indices, h_index: int, g: float
) -> Support:
    count = model.matrix.shape[1]
    columns = _members_and_target(slots, count)
    if cache.used[0] + columns.size > len(cache.rows):
        cache.row_of[:], cache.used[0] = EMPTY, 0
    rows, row_of = np.empty_like(columns), cache.row_of[h_index]
    for position, column in enumerate(columns):
        if row_of[column] == EMPTY:
            row_of[column] = free = cache.used[0]
            cache.used[0] += 1
            vector = model.vectors[column] * model.precisions[h_index]
            multiply(vector.reshape(1, -1), model.matrix, cache.rows[free : free + 1])
        rows[position] = row_of[column]
    squares = model.squares[h_index]
    return eliminate(squares[:count], squares[count], columns[:-1], cache.rows, rows, g)


@vectorized
def _sum(values: Floats) -> float:
    """numba's own does not run on vector instructions."""
    total = 0.0
    for j in range(values.size):
        total += values[j]
    return total


@vectorized
def _members_and_target(slots: Indices, target: int) -> Indices:
    columns, size = np.empty(slots.size + 1, np.int64), 0
    for member in slots:
        columns[size] = member
        size += member != EMPTY
    columns[size] = target
    return columns[: size + 1]


@vectorized
def _draw_by_logs(log_weights: Floats, generator: np.random.Generator) -> int:
    weights = np.exp(log_weights - log_weights.max())
    return _locate(weights, generator.random() * weights.sum())


@vectorized
def _locate(weights: Floats, point: float) -> int:
    """The index at which the running sum of the weights passes `point`."""
    for index in range(weights.size):
        point -= weights[index]
        if point < 0:
            return index
    return int(np.argmax(weights))  # rounding left the sum just short
