"""Independent random streams from one seed."""

import zlib

import numpy as np

from prodselect.regression.arraytypes import Indices


def random_stream(seed: int, purpose: str) -> np.random.Generator:
    """A generator that shares nothing with other purposes, nor with `default_rng(seed)`.

    The latter matters: a Z drawn from the stream that simulated X would not be independent of X.
    """
    key = zlib.crc32(purpose.encode())
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(key,)))


def assign_folds(n: int, n_folds: int, generator: np.random.Generator) -> Indices:
    """A fold, from 0, for each of n rows; sizes differ by one at most."""
    if not 2 <= n_folds <= n:
        raise ValueError(f"n_folds must be from 2 to the number of samples ({n}), not {n_folds}.")
    return generator.permutation(n) % n_folds
