"""Independent random streams from one seed."""

import zlib

import numpy as np

from prodselect.regression.arraytypes import Indices

RANDOM_COMPONENTS = 3  # the default number of columns of a random Z


def random_stream(seed: int, purpose: str) -> np.random.Generator:
    """A generator that shares nothing with other purposes, nor with `default_rng(seed)`.

    The latter matters: a Z drawn from the stream that simulated X would not be independent of X.
    """
    key = zlib.crc32(purpose.encode())
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(key,)))


def assign_folds(
    n: int, n_folds: int, generator: np.random.Generator, groups: Indices | None = None
) -> Indices:
    """A fold, from 0, for each of n rows. Rows with the same value in `groups` share a fold.

    Without groups, the folds' sizes differ by one at most.
    """
    if groups is None:
        if not 2 <= n_folds <= n:
            raise ValueError(
                f"n_folds must be from 2 to the number of samples ({n}), not {n_folds}."
            )
        return generator.permutation(n) % n_folds
    _, group_of, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    if not 2 <= n_folds <= sizes.size:
        raise ValueError(
            f"n_folds must be from 2 to the number of groups ({sizes.size}), not {n_folds}."
        )
    fold_of, filled = np.empty(sizes.size, np.int64), np.zeros(n_folds, np.int64)
    for group in generator.permutation(sizes.size):
        fold_of[group] = filled.argmin()
        filled[fold_of[group]] += sizes[group]
    return fold_of[group_of]
