"""Dealing the network's targets out to jobs."""

import math
from collections.abc import Sequence

from prodselect.cohort.gene_index import GeneIndex
from prodselect.config.settings import AnswerSettings, NetworkSettings
from prodselect.core.errors import InputError, listed
from prodselect.methods.mixed_model import MixedModel
from prodselect.methods.registry import methods_of

# A job should work for far longer than it takes to start, and a kill should lose little.
SAMPLES_TIMES_TARGETS, MOST_SHARDS = 500_000, 64
SPEEDUP_WITHOUT_SAMPLER = 4


def split_targets(
    targets: Sequence[str] | None, index: GeneIndex, samples: int, skips_sampler: bool = False
) -> list[list[str]]:
    """No `targets` means all genes. The names become those of the cohort."""
    genes = list(index.genes if targets is None else dict.fromkeys(_find_all(targets, index)))
    room = SAMPLES_TIMES_TARGETS * (SPEEDUP_WITHOUT_SAMPLER if skips_sampler else 1)
    count = min(math.ceil(len(genes) * samples / room), MOST_SHARDS, len(genes))
    return [genes[len(genes) * k // count : len(genes) * (k + 1) // count] for k in range(count)]


def only_scans(network: NetworkSettings, answer: AnswerSettings) -> bool:
    """Whether the method is the mixed model, without its sampler."""
    return isinstance(methods_of(network.selection)[0], MixedModel) and not answer.probabilities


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
