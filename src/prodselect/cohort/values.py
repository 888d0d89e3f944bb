"""The values of samples that lie in many matrices, lined up on the rows they share."""

from collections.abc import Iterator, Sequence
from itertools import compress, groupby
from pathlib import Path

import numpy as np

from prodselect.core.errors import InputError, listed
from prodselect.genes.names import are_probes, identify_all, parse_name
from prodselect.sources.dataset import Datasets
from prodselect.sources.samples import Sample
from prodselect.storage.matrix_file import Matrix, MatrixFile


def shared_features(samples: Sequence[Sample], datasets: Datasets) -> tuple[list[str], int]:
    """The rows that every sample has, as the first one spells them, and the most that any has."""
    first, *others = {sample.matrix: sample for sample in samples}.values()
    shared = _matrix_of(first, datasets).features
    most = len(shared)
    for sample in others:
        features = _matrix_of(sample, datasets).features
        most = max(most, len(features))
        if features == shared:
            continue
        kept = list(compress(shared, _rows_of(shared, features) >= 0))
        if not kept:
            raise InputError(
                f"Dataset {sample.dataset} shares no row with the datasets before it: it has "
                f"{listed(features, 3)}, and they have {listed(shared, 3)}. Give all datasets "
                "the same kind of rows, or leave one out."
            )
        shared = kept
    return shared, most


def all_features(samples: Sequence[Sample], datasets: Datasets) -> list[str]:
    """The rows that any sample has."""
    one_each = {sample.matrix: sample for sample in samples}.values()
    matrices = (_matrix_of(sample, datasets) for sample in one_each)
    return list(dict.fromkeys(name for matrix in matrices for name in matrix.features))


def read_values(
    samples: Sequence[Sample], datasets: Datasets, features: Sequence[str]
) -> Iterator[np.ndarray]:
    """Each sample's values at `features`, in turn."""
    for _, run in groupby(samples, key=lambda sample: sample.matrix):
        group = list(run)
        matrix = _matrix_of(group[0], datasets)
        own = matrix.features
        rows = slice(None) if features == own else _rows_of(features, own)
        for column in matrix.columns([sample.column for sample in group]):
            yield column[rows]


def _matrix_of(sample: Sample, datasets: Datasets) -> Matrix:
    if sample.array:
        return MatrixFile(sample.matrix)
    return datasets[sample.dataset].matrices.get(Path(sample.matrix).name)


def _rows_of(wanted: Sequence[str], features: Sequence[str]) -> np.ndarray:
    """Where `features` has each name, or -1: as it is, in any letter case, or as the same gene."""
    positions = {name: row for row, name in enumerate(features)}
    if all(map(positions.__contains__, wanted)):
        return np.fromiter(map(positions.__getitem__, wanted), int)
    positions = {name.casefold(): row for row, name in enumerate(features)} | positions
    rows = np.array([positions.get(name, positions.get(name.casefold(), -1)) for name in wanted])
    if (rows < 0).any() and not are_probes(features):
        taken = set(rows.tolist())
        free = {key: row for row, key in enumerate(_identities(features)) if row not in taken}
        for at, key in enumerate(_identities(wanted)):
            if rows[at] < 0:
                rows[at] = free.pop(key, -1)
    return rows


def _identities(names: Sequence[str]) -> list[str]:
    genes = zip(names, identify_all(names, [""] * len(names)), strict=True)
    return [gene.symbol if gene else parse_name(name).identifier or name for name, gene in genes]
