"""Small sets of correlated features, of which at least one is very probably needed."""

from dataclasses import dataclass

import numpy as np

from prodselect.regression.arraytypes import Floats, Indices

COVERAGE = 0.95
LEAST_CORRELATION = 0.5
MOST_MEMBERS = 10
NEGLIGIBLE_PROBABILITY = 0.002


@dataclass(frozen=True)
class CredibleSet:
    """Features that the data cannot tell apart. A set of one is a feature that is surely needed."""

    columns: tuple[int, ...]  # most probable first
    coverage: float  # the probability that at least one of them is needed
    least_correlation: float  # in size, over all pairs, once the fixed effects are removed


def find_credible_sets(
    probabilities: Floats, supports: Indices, coordinates: Floats
) -> list[CredibleSet]:
    """Disjoint credible sets, in the order of their most probable features.

    `supports` has the columns of one posterior draw in each row. The cosines of the columns of
    `coordinates` are the features' correlations.
    """
    pool = np.flatnonzero(probabilities > NEGLIGIBLE_PROBABILITY)
    pool = pool[np.argsort(-probabilities[pool], kind="stable")]
    directions = coordinates[:, pool] / np.linalg.norm(coordinates[:, pool], axis=0)
    correlations = np.minimum(np.abs(directions.T @ directions), 1)
    is_free = np.ones(pool.size, dtype=bool)
    found = []
    for lead in np.flatnonzero(probabilities[pool] >= COVERAGE / MOST_MEMBERS):
        if not is_free[lead]:
            continue
        is_near = is_free & (correlations[lead] >= LEAST_CORRELATION)
        is_near[lead] = False
        near = np.append(lead, np.flatnonzero(is_near))
        chosen, coverage = _grow(
            pool[near], probabilities[pool[near]], supports, correlations[np.ix_(near, near)]
        )
        if coverage >= COVERAGE:
            members = np.sort(near[chosen])
            is_free[members] = False
            least = correlations[np.ix_(members, members)].min() if members.size > 1 else 1.0
            found.append(CredibleSet(tuple(pool[members].tolist()), coverage, float(least)))
    return found


def _grow(
    columns: Indices, probabilities: Floats, supports: Indices, correlations: Floats
) -> tuple[list[int], float]:
    """Start from the first column, and keep adding the one that raises the coverage most."""
    is_drawn = np.array([(supports == column).any(axis=1) for column in columns])
    chosen, coverage = [0], probabilities[0]
    while coverage < COVERAGE and len(chosen) < MOST_MEMBERS:
        # The probabilities are more precise than the draws, which only measure the overlap.
        gains = probabilities - (is_drawn & is_drawn[chosen].any(axis=0)).mean(axis=1)
        gains[correlations[chosen].min(axis=0) < LEAST_CORRELATION] = 0
        gains[chosen] = 0
        if gains.max() <= 0:
            break
        chosen.append(int(np.argmax(gains)))
        coverage += gains.max()
    return chosen, min(float(coverage), 1.0)
