"""Each feature's posterior probability of a nonzero b, from two chains that check each other."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices, Mask
from prodselect.regression.mixed.evidence import weigh_additions
from prodselect.regression.mixed.gibbs import EMPTY, G_GRID, Candidates, ProductCache, run_chain
from prodselect.regression.mixed.rotation import Rotation
from prodselect.regression.seeding import random_stream

MOST_SLOTS = 20
FORWARD_STEPS = 12
MOST_SETBACKS = 3  # forward steps that lower the posterior; each reads the whole matrix
CANDIDATES = 500
MISSED_PROBABILITY = 0.02  # a feature this probable joins the candidates, and sampling restarts
SWEEPS = (100, 400, 1600, 6400)  # of each chain, in successive rounds until they agree
WARM_UP_SHARE = 0.2
SWEEPS_PER_FULL_LOOK = 25  # a look at the features that are not candidates reads the whole matrix
REMEMBERED_ROWS = 1000  # of products; chains keep returning to the same members and h
LARGEST_GAP = 0.1  # between the probabilities of two chains that agree


@dataclass(frozen=True)
class Posterior:
    """What the chains found. Features are numbered as the rotation's columns."""

    probabilities: Floats
    supports: Indices  # a draw a row, padded with EMPTY
    h_index: int  # of the median draw
    chain_gap: float


@dataclass(frozen=True)
class _Chain:
    probabilities: Floats  # of the candidates
    supports: Indices
    h_indices: Indices
    g_values: Floats
    last_support: Indices


def sample_posterior(
    rotation: Rotation, target: int, seed: int, allowed: Mask | None = None
) -> Posterior:
    """Sample which other columns `target` depends on: those `allowed`, or else any testable."""
    if not rotation.can_model(target):
        return Posterior(np.zeros(rotation.varies.size), np.full((1, 1), EMPTY), 0, 0.0)
    generators = [random_stream(seed, f"mixed model chain {number}") for number in (1, 2)]
    allowed = rotation.testable(target) if allowed is None else allowed
    slots = min(MOST_SLOTS, int(np.count_nonzero(allowed)), rotation.m // 2)
    path, candidates = _search_forward(rotation, target, allowed, min(FORWARD_STEPS, slots))
    starts = [path, path[:0]]  # far apart, so that a chain which is stuck gives itself away
    for sweeps in SWEEPS:
        model = _gather(rotation, target, candidates)
        first, second = chains = [
            _run(slots, candidates, model, start, sweeps, generator)
            for start, generator in zip(starts, generators, strict=True)
        ]
        estimates = _chances_of_joining(rotation, target, allowed, chains)
        estimates[:, candidates] = first.probabilities, second.probabilities
        gap, probabilities = float(np.ptp(estimates, axis=0).max()), estimates.mean(axis=0)
        missed = np.setdiff1d(np.flatnonzero(probabilities > MISSED_PROBABILITY), candidates)
        if gap <= LARGEST_GAP and missed.size == 0:
            break
        candidates = np.union1d(candidates, missed)
        starts = [first.last_support, second.last_support]
    h_index = int(np.median([first.h_indices, second.h_indices]))
    return Posterior(probabilities, np.vstack([first.supports, second.supports]), h_index, gap)


def _search_forward(
    rotation: Rotation, target: int, allowed: Mask, steps: int
) -> tuple[Indices, Indices]:
    """The features that greedy steps add, and in sorted order those that any step rated best."""
    h_index, g = rotation.likeliest_h_index(target), G_GRID[G_GRID.size // 2]
    products = np.empty((steps + 1, rotation.varies.size))
    best_shares = np.zeros(rotation.varies.size)
    path, setbacks = [target], 0
    for step in range(steps):
        products[step] = rotation.products(path[-1], h_index)
        weights, unchanged = _weigh_all(
            rotation, allowed, path, products[: step + 1].copy(), h_index, g
        )
        path.append(int(np.argmax(weights)))
        # Against the typical feature, since one overwhelming feature must not mask the runners-up.
        typical = np.median(weights[weights > 0])
        np.maximum(best_shares, weights / typical, out=best_shares)
        setbacks += weights.max() < unchanged
        if setbacks == MOST_SETBACKS:
            break
    members = np.array(path[1:], dtype=np.int64)
    best = np.argsort(-best_shares)[: min(CANDIDATES, np.count_nonzero(best_shares))]
    return members, np.union1d(best, members)


def _weigh_all(
    rotation: Rotation, allowed: Mask, columns: list[int], products: Floats, h_index: int, g: float
) -> tuple[Floats, float]:
    """`weigh_additions` over every feature. `columns` are the target and then the members."""
    target, *members = columns
    squares = np.where(allowed, rotation.squares[h_index], np.inf)
    return weigh_additions(
        squares,
        products[0],
        rotation.squares[h_index, target],
        np.array(members, dtype=np.int64),
        products[1:],
        g,
        rotation.column_weights[h_index],
        rotation.m,
        rotation.p,
    )


def _gather(rotation: Rotation, target: int, candidates: Indices) -> Candidates:
    vectors, y = rotation.coordinates.T[candidates], rotation.coordinates[:, target]
    return Candidates(
        vectors=vectors,
        target=y,
        precisions=rotation.precisions,
        log_determinants=rotation.log_determinants,
        squares=rotation.squares.take(candidates, axis=1),
        target_products=(rotation.precisions * y) @ vectors.T,
        target_squares=rotation.squares[:, target].copy(),
        target_weights=rotation.column_weights,
        cache=ProductCache(
            np.empty((REMEMBERED_ROWS, candidates.size)),
            np.full((len(rotation.precisions), candidates.size), EMPTY),
            np.zeros(1, np.int64),
        ),
        m=rotation.m,
        p=rotation.p,
    )


def _run(
    slot_count: int,
    candidates: Indices,
    model: Candidates,
    start: Indices,
    sweeps: int,
    generator: np.random.Generator,
) -> _Chain:
    slots = np.full(slot_count, EMPTY, dtype=np.int64)
    slots[: start.size] = np.searchsorted(candidates, start)
    warm_up = round(WARM_UP_SHARE * sweeps)
    sampled, draws, h_indices, g_values = run_chain(model, slots, warm_up, sweeps, generator)
    supports = np.where(draws == EMPTY, EMPTY, candidates[draws])
    last_support = candidates[slots[slots != EMPTY]]
    return _Chain(np.minimum(sampled, 1), supports, h_indices, g_values, last_support)


def _chances_of_joining(
    rotation: Rotation, target: int, allowed: Mask, chains: Sequence[_Chain]
) -> Floats:
    """For each chain, every feature's probability of a nonzero b, averaged over a few draws."""
    # One draw alone would be so noisy that longer chains could go on seeming to disagree.
    looks = range(len(chains[0].supports) - 1, -1, -SWEEPS_PER_FULL_LOOK)
    draws = [
        (number, [target, *slots[slots != EMPTY]], chain.h_indices[look], chain.g_values[look])
        for number, chain in enumerate(chains)
        for look, slots in zip(looks, chain.supports[looks], strict=True)
        if EMPTY in slots
    ]
    # The draws share most of their columns, so one pass over the matrix serves them all.
    row_of: dict[tuple[int, int], int] = {}
    rows = [
        [row_of.setdefault((column, h_index), len(row_of)) for column in columns]
        for _, columns, h_index, _ in draws
    ]
    products = rotation.products(*np.array(list(row_of), np.int64).reshape(-1, 2).T)
    totals = np.zeros((len(chains), rotation.varies.size))
    for (number, columns, h_index, g), own in zip(draws, rows, strict=True):
        weights, unchanged = _weigh_all(rotation, allowed, columns, products[own], h_index, g)
        totals[number] += weights / (weights + unchanged)
    return totals / len(looks)
