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
from prodselect.answer.layers import probable_genes, rough_note
from prodselect.answer.probabilities import inclusion_probabilities

MOST_TESTS = 3_000_000  # of all that wait; each takes about 150 bytes
logger = logging.getLogger(__name__)


class Sampled(NamedTuple):
    genes: pd.DataFrame
    needed: list[str]
    chains_agree: bool


class _Held(NamedTuple):
    """What a sampling keeps in memory while it waits."""

    data: set[int]  # the ids of its cohorts, and of each view that has its own decomposition
    tests: int


class Sampling:
    """An earlier one runs now if it holds other data, so that a list of answers stays small."""

    def __init__(
        self, label: str, genes: pd.DataFrame, evidence: Evidence, first: Evidence, of: CohortSet
    ) -> None:
        self._state: Sampled | Callable[[], Sampled]
        self._state = partial(_sample, label, genes, evidence, first, of)
        self._lock = threading.Lock()
        if not of.settings.probabilities:
            self.result()
            return
        apart = (id(scan.view.seen) for scan in evidence.scans if not scan.view.is_whole)
        held = _Held({id(of), *apart}, evidence.z.size)
        tests = held.tests
        for earlier, theirs in reversed(list(_WAITING.samplings.items())):
            tests += theirs.tests
            if tests > MOST_TESTS or not theirs.data <= held.data:
                earlier.result()
        _WAITING.samplings[self] = held

    def result(self) -> Sampled:
        _WAITING.samplings.pop(self, None)
        with self._lock:
            if callable(self._state):
                self._state = self._state()
            return self._state


def _sample(
    label: str, genes: pd.DataFrame, evidence: Evidence, first: Evidence, cohorts: CohortSet
) -> Sampled:
    with cohorts.memory_mapped():
        in_all = in_first = inclusion_probabilities(evidence, cohorts.settings)
        if first.scans != evidence.scans:
            in_first = inclusion_probabilities(first, cohorts.settings)
        genes = with_probabilities(genes, in_all, first, in_first)
    if not (chains_agree := in_all.chains_agree and in_first.chains_agree):
        logger.warning("Note: %s", rough_note(label))
    return Sampled(genes, probable_genes(genes), chains_agree)


class _Waiting(threading.local):
    def __init__(self) -> None:
        self.samplings = WeakKeyDictionary[Sampling, _Held]()


_WAITING = _Waiting()
