"""What the sampler adds to an answer. It can take seconds, so it waits until it is read."""

import logging
import threading
from collections.abc import Callable
from functools import partial
from typing import NamedTuple
from weakref import WeakKeyDictionary

import pandas as pd

from prodselect.answer.associations import with_probabilities
from prodselect.answer.cohort_set import CohortSet
from prodselect.answer.evidence import Evidence
from prodselect.answer.layers import probable_genes
from prodselect.answer.probabilities import inclusion_probabilities

logger = logging.getLogger(__name__)


class Sampled(NamedTuple):
    genes: pd.DataFrame
    needed: list[str]
    chains_agree: bool


class Sampling:
    """Until it has run, it keeps the decompositions behind the `evidence` in memory."""

    def __init__(
        self, label: str, genes: pd.DataFrame, evidence: Evidence, first: Evidence, of: CohortSet
    ) -> None:
        self._state: Sampled | Callable[[], Sampled]
        self._state = partial(_sample, label, genes, evidence, first, of)
        is_shared = all(scan.view.is_whole for scan in evidence.scans)
        _PENDING.samplings[self] = id(of) if is_shared else None

    def result(self) -> Sampled:
        if callable(state := self._state):
            state = self._state = state()
            _PENDING.samplings.pop(self, None)
        return state


def finish_others(cohorts: CohortSet) -> None:
    """Run those that need other decompositions, so that a list of answers never holds many."""
    for sampling, source in list(_PENDING.samplings.items()):
        if source != id(cohorts):
            sampling.result()


def _sample(
    label: str, genes: pd.DataFrame, evidence: Evidence, first: Evidence, cohorts: CohortSet
) -> Sampled:
    with cohorts.memory_mapped():
        in_all = in_first = inclusion_probabilities(evidence, cohorts.settings)
        if first.scans != evidence.scans:
            in_first = inclusion_probabilities(first, cohorts.settings)
        genes = with_probabilities(genes, in_all, first, in_first)
    if not (chains_agree := in_all.chains_agree and in_first.chains_agree):
        logger.warning(
            "Note: two runs of the sampler disagree for %s, so its probabilities and credible sets "
            "are rough. The z and q-values are not affected.",
            label,
        )
    return Sampled(genes, probable_genes(genes), chains_agree)


class _Pending(threading.local):
    def __init__(self) -> None:
        # Each has the id of the cohorts that it holds, unless it has decompositions of its own.
        self.samplings = WeakKeyDictionary[Sampling, int | None]()


_PENDING = _Pending()
