"""Saving the work on cohorts that serves every target, for later jobs or a later `Study`.

An archive is in NumPy's npz format, and covers one shard of the parts. It holds

    0/, 1/, ...   each part's decomposition
    agreement/    of all parts, if an answer has measured it
    tally/        or else what its parts add to that
    gene_sets/    the bundled ones, if they have been read
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import astuple
from pathlib import Path
from zipfile import ZipFile

import numpy as np

from prodselect.answer.agreement import Agreement, Tally, agreement_of, tally
from prodselect.answer.cohort_set import CohortSet
from prodselect.answer.gene_sets import SetMatrix
from prodselect.answer.scan import shared_model
from prodselect.config.places import BUNDLED_SETS
from prodselect.core.progress import with_progress
from prodselect.regression.large_arrays import memory_mapped_copy, releasing_pages

ARCHIVE = "decompositions.npz"  # in the folder of a job
Arrays = dict[str, np.ndarray]


def save_decompositions(
    cohorts: CohortSet, archive: ZipFile, shard: int = 0, shards: int = 1
) -> None:
    """Of every `shards`-th part. Measuring their agreement decomposes them, if no answer has."""
    numbers, settings = range(shard, len(cohorts.parts), shards), cohorts.settings
    if "agreement" in vars(cohorts):
        _write(archive, "agreement", {"counts": np.array(list(map(astuple, cohorts.agreement)))})
    else:
        counted = with_progress(numbers, len(numbers), "series")
        with cohorts.memory_mapped():
            _write(
                archive, "tally", tally(cohorts.parts, counted, cohorts.union, settings)._asdict()
            )
    for number in releasing_pages(numbers):
        _write(archive, str(number), shared_model(cohorts.parts[number], settings.ranks).arrays())
    # A user's files may change, or be warned of.
    if "gene_sets" in vars(cohorts) and settings.gene_sets == (BUNDLED_SETS,):
        _write(archive, "gene_sets", cohorts.gene_sets.arrays())


def load_decompositions(cohorts: CohortSet, archives: Iterable[ZipFile]) -> CohortSet:
    """Restore all the shards that were saved for the same cohorts and settings, a part at a time.

    Without any archives, the work is done when it is needed.
    """
    total = None
    with cohorts.memory_mapped():
        for group, arrays in releasing_pages(_groups(archives)):
            if group == "agreement":
                cohorts.agreement = [Agreement(*row) for row in arrays["counts"].tolist()]
            elif group == "tally":
                total = total.joined(Tally(**arrays)) if total else Tally(**arrays)
            elif group == "gene_sets":
                cohorts.restored_sets = SetMatrix.of_arrays(arrays, len(cohorts.union))
            else:
                mapped = {name: memory_mapped_copy(array) for name, array in arrays.items()}
                shared_model(cohorts.parts[int(group)], cohorts.settings.ranks).restore(mapped)
    if total:
        cohorts.agreement = agreement_of(total, len(cohorts.parts))
    return cohorts


def decomposed_bytes(cohorts: CohortSet) -> int:
    """The size of the decompositions that have been computed so far."""
    models = (shared_model(part, cohorts.settings.ranks) for part in cohorts.parts)
    return sum(array.nbytes for model in models for array in model.arrays().values())


def archives_in(folders: Iterable[str | Path]) -> Iterator[ZipFile]:
    for folder in folders:
        with ZipFile(Path(folder, ARCHIVE)) as archive:
            yield archive


def _write(archive: ZipFile, group: str, arrays: Arrays) -> None:
    for name, array in arrays.items():
        with archive.open(f"{group}/{name}.npy", "w", force_zip64=True) as stream:
            np.save(stream, array, allow_pickle=False)


def _groups(archives: Iterable[ZipFile]) -> Iterator[tuple[str, Arrays]]:
    for archive in archives:
        members = defaultdict[str, list[str]](list)
        for member in archive.namelist():
            members[member.partition("/")[0]].append(member)
        for group, names in members.items():
            yield group, {Path(name).stem: _read(archive, name) for name in names}


def _read(archive: ZipFile, member: str) -> np.ndarray:
    with archive.open(member) as stream:
        array = np.lib.format.read_array(stream, allow_pickle=False)
        if stream.read():  # only the end of a file sets off the check of its CRC
            raise ValueError(member)
    return array
