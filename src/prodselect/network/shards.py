"""Dealing the network's targets out to jobs."""

import math
from collections.abc import Sequence

from prodselect.cohort.gene_index import GeneIndex
from prodselect.core.errors import InputError, listed

# A job should work for far longer than it takes to start, and a kill should lose little.
SAMPLES_TIMES_TARGETS, MOST_SHARDS = 500_000, 64


def split_targets(targets: Sequence[str] | None, index: GeneIndex, samples: int) -> list[list[str]]:
    """No `targets` means all genes. The names become those of the cohort."""
    genes = list(index.genes if targets is None else dict.fromkeys(_find_all(targets, index)))
    count = min(math.ceil(len(genes) * samples / SAMPLES_TIMES_TARGETS), MOST_SHARDS, len(genes))
    return [genes[len(genes) * k // count : len(genes) * (k + 1) // count] for k in range(count)]


def _find_all(targets: Sequence[str], index: GeneIndex) -> list[str]:
    found, faults = [], {}
    for target in targets:
        try:
            found.append(index.find(target))
        except InputError as error:
            faults[target] = error
    if faults:
        first = next(iter(faults.values()))
        raise InputError(f"Correct or remove {listed(faults)} in network.targets. {first}")
    return found
