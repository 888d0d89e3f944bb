"""The values of samples that lie in many matrix files, lined up on the rows they share."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from prodselect.errors import InputError, listed
from prodselect.matrix_file import MatrixFile
from prodselect.sources.samples import Sample


def shared_features(samples: Sequence[Sample]) -> tuple[list[str], int]:
    """The rows that every sample has, as the first one spells them, and the most that any has."""
    first, *others = {sample.matrix: sample for sample in samples}.values()
    shared = MatrixFile(first.matrix).features
    most = len(shared)
    for sample in others:
        features = MatrixFile(sample.matrix).features
        most = max(most, len(features))
        if features == shared:
            continue
        positions = _positions(features)
        kept = [name for name in shared if name in positions or name.casefold() in positions]
        if not kept:
            raise InputError(
                f"Dataset {sample.dataset} shares no row with the datasets before it: it has "
                f"{listed(features, 3)}, and they have {listed(shared, 3)}. Give all datasets "
                "the same kind of rows, or leave one out."
            )
        shared = kept
    return shared, most


def all_features(samples: Sequence[Sample]) -> list[str]:
    """The rows that any sample has."""
    paths = dict.fromkeys(sample.matrix for sample in samples)
    return list(dict.fromkeys(name for path in paths for name in MatrixFile(path).features))


def read_values(samples: Sequence[Sample], features: Sequence[str]) -> Iterator[np.ndarray]:
    """Each sample's values at `features`, in turn."""
    for path, group in groupby(samples, key=lambda sample: sample.matrix):
        matrix = MatrixFile(path)
        positions = _positions(matrix.features)
        rows = np.array([positions[n if n in positions else n.casefold()] for n in features])
        for column in matrix.columns([sample.column for sample in group]):
            yield column[rows]


def _positions(features: Sequence[str]) -> dict[str, int]:
    """By exact name, and failing that in any letter case: GEO's series differ in it."""
    loose = {name.casefold(): row for row, name in enumerate(features)}
    return loose | {name: row for row, name in enumerate(features)}
