"""Each feature's posterior probability of a nonzero b, from two chains that check each other."""

from dataclasses import dataclass

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.mixed.evidence import weigh_additions
from prodselect.regression.mixed.gibbs import EMPTY, G_GRID, Candidates, run_chain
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
    probabilities: Floats
    supports: Indices
    h_indices: Indices
    last_support: Indices


def sample_posterior(rotation: Rotation, target: int, seed: int) -> Posterior:
    """Sample which other columns of a rotation the column `target` depends on."""
    if not rotation.can_model(target):
        return Posterior(np.zeros(rotation.varies.size), np.full((1, 1), EMPTY), 0, 0.0)
    generators = [random_stream(seed, f"mixed model chain {number}") for number in (1, 2)]
    path, candidates = _search_forward(rotation, target)
    starts = [path, path[:0]]  # far apart, so that a chain which is stuck gives itself away
    for sweeps in SWEEPS:
        model = _gather(rotation, target, candidates)
        first, second = (
            _run(rotation, target, candidates, model, start, sweeps, generator)
            for start, generator in zip(starts, generators, strict=True)
        )
        gap = float(np.abs(first.probabilities - second.probabilities).max())
        probabilities = (first.probabilities + second.probabilities) / 2
        missed = np.setdiff1d(np.flatnonzero(probabilities > MISSED_PROBABILITY), candidates)
        if gap <= LARGEST_GAP and missed.size == 0:
            break
        candidates = np.union1d(candidates, missed)
        starts = [first.last_support, second.last_support]
    h_index = int(np.median([first.h_indices, second.h_indices]))
    return Posterior(probabilities, np.vstack([first.supports, second.supports]), h_index, gap)


def _slot_count(rotation: Rotation, target: int) -> int:
    return min(MOST_SLOTS, int(np.count_nonzero(rotation.testable(target))), rotation.m // 2)


def _search_forward(rotation: Rotation, target: int) -> tuple[Indices, Indices]:
    """The features that greedy steps add, and in sorted order those that any step rated best."""
    h_index, g = rotation.likeliest_h_index(target), G_GRID[G_GRID.size // 2]
    steps = min(FORWARD_STEPS, _slot_count(rotation, target))
    products = np.empty((steps + 1, rotation.varies.size))
    best_shares = np.zeros(rotation.varies.size)
    path, setbacks = [target], 0
    for step in range(steps):
        products[step] = rotation.products(path[-1], h_index)
        weights, unchanged = _weigh_all(rotation, path, products[: step + 1].copy(), h_index, g)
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
    rotation: Rotation, columns: list[int], products: Floats, h_index: int, g: float
) -> tuple[Floats, float]:
    """`weigh_additions` over every feature. `columns` are the target and then the members."""
    target, *members = columns
    squares = np.where(rotation.testable(target), rotation.squares[h_index], np.inf)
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
        m=rotation.m,
        p=rotation.p,
    )


def _run(
    rotation: Rotation,
    target: int,
    candidates: Indices,
    model: Candidates,
    start: Indices,
    sweeps: int,
    generator: np.random.Generator,
) -> _Chain:
    """One chain over the candidates, and an estimate for each other feature from a few draws."""
    slots = np.full(_slot_count(rotation, target), EMPTY, dtype=np.int64)
    slots[: start.size] = np.searchsorted(candidates, start)
    warm_up = round(WARM_UP_SHARE * sweeps)
    sampled, draws, h_indices, g_values = run_chain(model, slots, warm_up, sweeps, generator)
    supports = np.where(draws == EMPTY, EMPTY, candidates[draws])
    # One draw alone would be so noisy that longer chains could go on seeming to disagree.
    looks = slice(None, None, -SWEEPS_PER_FULL_LOOK)
    probabilities = _chances_of_joining(
        rotation, target, supports[looks], h_indices[looks], g_values[looks]
    )
    probabilities[candidates] = np.minimum(sampled, 1)
    return _Chain(probabilities, supports, h_indices, candidates[slots[slots != EMPTY]])


def _chances_of_joining(
    rotation: Rotation, target: int, supports: Indices, h_indices: Indices, g_values: Floats
) -> Floats:
    """Each other feature's probability of a nonzero b, averaged over some draws."""
    draws = [[target, *slots[slots != EMPTY]] for slots in supports]
    # The draws share most of their columns, so one pass over the matrix serves them all.
    row_of: dict[tuple[int, int], int] = {}
    rows = [
        [row_of.setdefault((column, h_index), len(row_of)) for column in columns]
        for columns, h_index in zip(draws, h_indices, strict=True)
    ]
    products, total = rotation.products(*np.transpose(list(row_of))), np.zeros(rotation.varies.size)
    for columns, own, h_index, g in zip(draws, rows, h_indices, g_values, strict=True):
        if len(columns) <= supports.shape[1]:
            weights, unchanged = _weigh_all(rotation, columns, products[own], h_index, g)
            total += weights / (weights + unchanged)
    return total / len(draws)
