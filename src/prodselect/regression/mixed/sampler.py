"""Each feature's posterior probability of a nonzero b, from two chains that check each other."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices, Mask
from prodselect.regression.mixed.evidence import NO_MEMBER, eliminate, weigh_additions
from prodselect.regression.mixed.gibbs import EMPTY, G_GRID, Candidates, ProductCache, run_chain
from prodselect.regression.mixed.products import multiply
from prodselect.regression.mixed.rotation import Rotation
from prodselect.regression.seeding import random_stream

MOST_SLOTS = 20
FORWARD_STEPS = 12
MOST_DECREASES = 3  # forward steps that lower the posterior; each reads the whole matrix
CANDIDATES = 256
MISSED_PROBABILITY = 0.02  # a feature this probable joins the candidates, and sampling restarts
SWEEPS = (100, 400, 1600, 6400)  # of each chain, in successive rounds until they agree
WARM_UP_SHARE = 0.2
THINNING = 25  # of the draws at which all features are rated, since that reads the whole matrix
CACHED_ROWS = 1000  # of products; chains keep returning to the same members and h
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
    allowed = rotation.testable(target) if allowed is None else allowed
    slots = min(MOST_SLOTS, int(np.count_nonzero(allowed)), rotation.m // 2)
    path, candidates = _search_forward(rotation, target, allowed, min(FORWARD_STEPS, slots))
    generators = [random_stream(seed, f"mixed model chain {number}") for number in (1, 2)]
    starts = [path, path[:0]]  # far apart, so that a chain which is stuck gives itself away
    for sweeps in SWEEPS:
        model, cache = _gather(rotation, target, candidates)
        first, second = chains = [
            _run(slots, candidates, model, cache, start, sweeps, generator)
            for start, generator in zip(starts, generators, strict=True)
        ]
        h_index = int(np.median([first.h_indices, second.h_indices]))
        estimates = _inclusion_probabilities(rotation, target, allowed, chains, h_index)
        estimates[:, candidates] = first.probabilities, second.probabilities
        gap, probabilities = float(np.abs(np.subtract(*estimates)).max()), np.add(*estimates) / 2
        is_missed = probabilities > MISSED_PROBABILITY
        is_missed[candidates] = False
        if gap <= LARGEST_GAP and not is_missed.any():
            break
        candidates = np.union1d(candidates, np.flatnonzero(is_missed))
        starts = [first.last_support, second.last_support]
    return Posterior(probabilities, np.vstack([first.supports, second.supports]), h_index, gap)


def _search_forward(
    rotation: Rotation, target: int, allowed: Mask, steps: int
) -> tuple[Indices, Indices]:
    """The features that greedy steps add, and in sorted order those that any step rated best."""
    h_index, g = rotation.likeliest_h_index(target), G_GRID[G_GRID.size // 2]
    products = np.empty((steps + 1, rotation.varies.size), np.float32)
    squares = np.where(allowed, rotation.squares[h_index], np.inf)
    best_ratios = np.zeros(rotation.varies.size)
    path, decreases = [target], 0
    for step in range(steps):
        products[step] = _single_precision_products(rotation, path[-1:], h_index)
        weights, unchanged = _weigh_all(
            rotation, squares, path, products, range(step + 1), h_index, g
        )
        path.append(int(np.argmax(weights)))
        decreases += weights[path[-1]] < unchanged
        # Against the typical feature, since one overwhelming feature must not mask the runners-up.
        rated = weights[weights > 0]
        rated.partition(middle := rated.size // 2)
        np.maximum(best_ratios, weights * (1 / rated[middle]), out=best_ratios)
        if decreases == MOST_DECREASES:
            break
    members = np.array(path[1:], dtype=np.int64)
    count = min(CANDIDATES, int(np.count_nonzero(best_ratios > 0)))
    is_best = np.zeros(best_ratios.size, bool)
    is_best[np.argpartition(-best_ratios, count - 1)[:count]] = is_best[members] = True
    return members, np.flatnonzero(is_best)


def _single_precision_products(rotation: Rotation, columns: list[int], h_index: int) -> np.ndarray:
    """`Rotation.products` in single precision.

    That is enough to choose the candidates, and to rate the features that are far from joining.
    """
    if rotation.single is None:
        return rotation.products(np.array(columns, int), h_index).astype(np.float32)
    vectors = rotation.coordinates.T[columns] * rotation.precisions[h_index]
    products = np.empty((len(columns), rotation.varies.size), np.float32)
    multiply(np.ascontiguousarray(vectors, np.float32), rotation.single, products)
    return products


def _weigh_all(
    rotation: Rotation,
    squares: Floats,
    columns: list[int],
    products: np.ndarray,
    rows: Sequence[int],
    h_index: int,
    g: float,
) -> tuple[Floats, float]:
    """`weigh_additions` over every feature. `columns` are the target and then the members."""
    target, *members = columns
    order, square = np.array([*rows[1:], rows[0]], np.int64), rotation.squares[h_index, target]
    support = eliminate(squares, square, np.array(members, np.int64), products, order, g)
    return weigh_additions(
        support, NO_MEMBER, rotation.column_weights[h_index], rotation.m, rotation.p
    )


def _gather(
    rotation: Rotation, target: int, candidates: Indices
) -> tuple[Candidates, ProductCache]:
    columns = np.append(candidates, target)
    vectors = np.ascontiguousarray(rotation.coordinates.T[columns], np.float64)
    model = Candidates(
        vectors=vectors,
        matrix=np.ascontiguousarray(vectors[:-1].T, np.float32),
        precisions=rotation.precisions,
        log_determinants=rotation.log_determinants,
        squares=rotation.squares.take(columns, axis=1),
        target_weights=rotation.column_weights,
        m=rotation.m,
        p=rotation.p,
    )
    rows, row_of = np.empty((CACHED_ROWS, candidates.size)), np.full(model.squares.shape, EMPTY)
    return model, ProductCache(rows, row_of, np.zeros(1, np.int64))


def _run(
    slot_count: int,
    candidates: Indices,
    model: Candidates,
    cache: ProductCache,
    start: Indices,
    sweeps: int,
    generator: np.random.Generator,
) -> _Chain:
    slots = np.full(slot_count, EMPTY, dtype=np.int64)
    slots[: start.size] = np.searchsorted(candidates, start)
    warm_up = round(WARM_UP_SHARE * sweeps)
    sampled, draws, h, g = run_chain(model, cache, slots, warm_up, sweeps, generator)
    supports = np.where(draws == EMPTY, EMPTY, candidates[draws])
    last_support = candidates[slots[slots != EMPTY]]
    return _Chain(np.minimum(sampled, 1), supports, h, g, last_support)


def _inclusion_probabilities(
    rotation: Rotation, target: int, allowed: Mask, chains: Sequence[_Chain], h_index: int
) -> Floats:
    """For each chain, every feature's probability of a nonzero b, averaged over a few draws."""
    # One draw alone would be so noisy that longer chains could go on seeming to disagree.
    thinned = range(len(chains[0].supports) - 1, -1, -THINNING)
    draws = [
        (number, [target, *slots[slots != EMPTY]], chain.g_values[sweep])
        for number, chain in enumerate(chains)
        for sweep, slots in zip(thinned, chain.supports[thinned], strict=True)
        if EMPTY in slots
    ]
    # At one h the draws share most of their products, so one pass over the matrix serves them all.
    row_of: dict[int, int] = {}
    rows = [[row_of.setdefault(at, len(row_of)) for at in columns] for _, columns, _ in draws]
    products = _single_precision_products(rotation, list(row_of), h_index)
    squares = np.where(allowed, rotation.squares[h_index], np.inf)
    totals = np.zeros((len(chains), rotation.varies.size))
    for (number, columns, g), draw_rows in zip(draws, rows, strict=True):
        weights, unchanged = _weigh_all(rotation, squares, columns, products, draw_rows, h_index, g)
        totals[number] += weights / (weights + unchanged)
    return totals / len(thinned)
