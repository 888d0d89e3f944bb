"""A Gibbs sampler over the support, h and g.

The support lives in slots, each empty or holding one candidate. A step redraws one slot from its
exact conditional over all candidates, so correlated features change places freely.
"""

from typing import NamedTuple

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.compiled import vectorized
from prodselect.regression.mixed.evidence import log_evidence, packed_grams, weigh_additions

EMPTY = -1
G_GRID = np.geomspace(0.05, 5, 7)


class ProductCache(NamedTuple):
    """Members' products with all candidates, once they are computed. Chains write to it."""

    rows: Floats
    row_of: Indices  # by h and candidate, its row, or EMPTY
    used: Indices  # one number: how many rows are taken


class Candidates(NamedTuple):
    """The part of a rotation that a chain needs. Tables have a row for each value of h."""

    vectors: Floats  # a candidate a row
    target: Floats
    precisions: Floats
    log_determinants: Floats
    squares: Floats
    target_products: Floats
    target_squares: Floats
    target_weights: Floats
    cache: ProductCache
    m: int
    p: int  # all features, since the prior counts those that are not candidates too


@vectorized
def run_chain(
    model: Candidates, slots: Indices, warm_up: int, sweeps: int, generator: np.random.Generator
) -> tuple[Floats, Indices, Indices, Floats]:
    """Advance `slots` in place.

    Returns each candidate's probability, and the slots, the index of h, and g after each sweep.
    """
    probabilities = np.zeros(model.vectors.shape[0])
    supports = np.empty((sweeps, slots.size), dtype=np.int64)
    h_indices, g_values = np.empty(sweeps, dtype=np.int64), np.empty(sweeps)
    products = np.empty((slots.size, probabilities.size))  # of each slot's member with all
    h_index, g = -1, G_GRID[G_GRID.size // 2]
    for sweep in range(-warm_up, sweeps):
        previous = h_index
        h_index, g = _draw_variances(model, slots, g, generator)
        if h_index != previous:
            for slot in np.flatnonzero(slots != EMPTY):
                _fill_products(model, slots[slot], h_index, products[slot])
        _redraw_slots(model, slots, products, h_index, g, generator)
        if sweep >= 0:
            _add_probabilities(model, slots, products, h_index, g, probabilities)
            supports[sweep], h_indices[sweep], g_values[sweep] = slots, h_index, g
    return probabilities / sweeps, supports, h_indices, g_values


@vectorized
def _draw_variances(
    model: Candidates, slots: Indices, g: float, generator: np.random.Generator
) -> tuple[int, float]:
    """Draw the index of h given g, and then g given h."""
    members = slots[slots != EMPTY]
    vectors = np.empty((members.size + 1, model.target.size))
    vectors[:-1], vectors[-1] = model.vectors[members], model.target
    grams = packed_grams(vectors, model.precisions)
    scratch = np.empty((members.size + 1, members.size + 1))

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
    slots: Indices,
    products: Floats,
    h_index: int,
    g: float,
    generator: np.random.Generator,
) -> None:
    weights, total, stay_empty = np.empty(0), 0.0, 0.0
    is_stale = True  # most slots are empty, and share one conditional until the support changes
    for slot in range(slots.size):
        previous, slots[slot] = slots[slot], EMPTY
        if is_stale or previous != EMPTY:
            weights, unchanged = _weigh(model, slots, products, h_index, g)
            # A support one larger shares its posterior among this many times more arrangements.
            stay_empty = unchanged * np.count_nonzero(slots == EMPTY)
            total = weights.sum()
        point = generator.random() * (total + stay_empty)
        is_stale = point < total
        if is_stale:
            slots[slot] = _locate(weights, point)
            if slots[slot] != previous:
                _fill_products(model, slots[slot], h_index, products[slot])


@vectorized
def _add_probabilities(
    model: Candidates, slots: Indices, products: Floats, h_index: int, g: float, sums: Floats
) -> None:
    """Add an unbiased estimate of each candidate's probability, from the present support.

    Call a set T, with all the sets that add one feature to T, a family. A support belongs to its
    own family, and to one for each member left out. Each of those gives a candidate the share that
    T plus the candidate has of the family's posterior. In expectation, that sums the posterior of
    every support that holds the candidate. It is far less noisy than counting draws, or than
    averaging the slots' conditionals.
    """
    for slot in np.flatnonzero(slots != EMPTY):
        member, slots[slot] = slots[slot], EMPTY
        weights, unchanged = _weigh(model, slots, products, h_index, g)
        sums += weights * (1 / (weights.sum() + unchanged))
        slots[slot] = member
    if (slots == EMPTY).any():
        weights, unchanged = _weigh(model, slots, products, h_index, g)
        sums += weights * (1 / (weights.sum() + unchanged))


@vectorized
def _weigh(
    model: Candidates, slots: Indices, products: Floats, h_index: int, g: float
) -> tuple[Floats, float]:
    filled = np.flatnonzero(slots != EMPTY)
    member_products = np.empty((filled.size, products.shape[1]))
    for position, slot in enumerate(filled):
        for j in range(products.shape[1]):  # numba copies slices several times more slowly
            member_products[position, j] = products[slot, j]
    return weigh_additions(
        model.squares[h_index],
        model.target_products[h_index],
        model.target_squares[h_index],
        slots[filled],
        member_products,
        g,
        model.target_weights[h_index],
        model.m,
        model.p,
    )


@vectorized
def _fill_products(model: Candidates, member: int, h_index: int, products: Floats) -> None:
    cache = model.cache
    row, free = cache.row_of[h_index, member], cache.used[0]
    if row != EMPTY:
        for j in range(products.size):
            products[j] = cache.rows[row, j]
        return
    np.dot(model.vectors, model.vectors[member] * model.precisions[h_index], products)
    if free < len(cache.rows):
        cache.row_of[h_index, member], cache.used[0] = free, free + 1
        for j in range(products.size):
            cache.rows[free, j] = products[j]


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
