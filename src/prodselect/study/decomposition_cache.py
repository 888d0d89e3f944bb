"""The decompositions of a `Study`'s cohorts, kept in the cache beside them."""

import hashlib
from dataclasses import replace
from functools import partial

from prodselect.answer.cohort_set import CohortSet
from prodselect.answer.decompositions import (
    decomposed_bytes,
    load_decompositions,
    save_decompositions,
)
from prodselect.study.cache import Cache


class DecompositionCache:
    def __init__(self, cache: Cache, cohorts_key: str, cohorts: CohortSet) -> None:
        """Restores what the cache holds for the cohorts that it keeps under `cohorts_key`."""
        identity = cohorts_key, replace(cohorts.settings, seed=0, probabilities=True)
        self._key = hashlib.sha256(ascii(identity).encode()).hexdigest()
        self._cache, self._cohorts = cache, cohorts
        self._is_due = not cache.load(
            self._key, lambda entry: load_decompositions(cohorts, [entry])
        )

    def store(self) -> None:
        """Call this after an answer, which may have decomposed the cohorts."""
        if self._is_due and (size := decomposed_bytes(self._cohorts)):
            self._is_due = False
            self._cache.store(self._key, size, partial(save_decompositions, self._cohorts))
