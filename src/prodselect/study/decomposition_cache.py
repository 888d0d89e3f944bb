"""The decompositions of a `Study`'s cohorts, kept in the cache beside them."""

import hashlib
from dataclasses import replace
from zipfile import ZipFile

import numpy as np

from prodselect.answer.cohort_set import CohortSet
from prodselect.storage.json_files import from_json, to_json
from prodselect.study.cache import Cache

_CONTENTS = "contents.json"


class DecompositionCache:
    def __init__(self, cache: Cache, cohorts_key: str, cohorts: CohortSet) -> None:
        """Restores what the cache holds for the cohorts that it keeps under `cohorts_key`."""
        identity = cohorts_key, replace(cohorts.settings, seed=0)
        self._key = hashlib.sha256(ascii(identity).encode()).hexdigest()
        self._cache, self._cohorts, self._is_due = cache, cohorts, True
        if arrays := cache.load(self._key, _read_arrays):
            cohorts.restore(arrays)
            self._is_due = False

    def store(self) -> None:
        """Call this after an answer, which has done that work."""
        if not self._is_due or not (arrays := self._cohorts.shared_work()):
            return

        def write(archive: ZipFile) -> None:
            archive.writestr(_CONTENTS, to_json(list(arrays)))
            for name, array in arrays.items():
                with archive.open(f"{name}.npy", "w") as stream:
                    np.save(stream, array, allow_pickle=False)

        self._is_due = False
        self._cache.store(self._key, sum(array.nbytes for array in arrays.values()), write)


def _read_arrays(archive: ZipFile) -> dict[str, np.ndarray]:
    names, arrays = from_json(archive.read(_CONTENTS), list[str]), {}
    for name in names:
        with archive.open(f"{name}.npy") as stream:
            arrays[name] = np.lib.format.read_array(stream, allow_pickle=False)
            if stream.read():  # only the end of a file sets off its check
                raise ValueError(name)
    return arrays
