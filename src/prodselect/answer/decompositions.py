"""Saving the work on cohorts that serves every target, for later jobs or a later `Study`.

An archive is in NumPy's npz format, and covers one shard of the parts. It holds

    0/, 1/, ...   each part's decomposition, and its values if they are slow to read otherwise
    agreement/    of all parts, if an answer has measured it
    tally/        or else what its parts add to that
    gene_sets/    the bundled ones, if they have been read
"""

import math
import mmap
import struct
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import astuple
from functools import partial
from pathlib import Path
from zipfile import BadZipFile, ZipFile, ZipInfo

import numpy as np
from isal import isal_zlib

from prodselect.answer.agreement import Agreement, Tally, agreement_of, tally
from prodselect.answer.cohort_set import CohortSet
from prodselect.answer.gene_sets import SetMatrix
from prodselect.answer.scan import shared_model
from prodselect.answer.stored import LazyMatrix
from prodselect.config.places import BUNDLED_SETS
from prodselect.core.progress import with_progress
from prodselect.regression.large_arrays import map_file, releasing_pages

ARCHIVE = "decompositions.npz"  # in the folder of a job
Arrays = dict[str, np.ndarray]
# Of the zip format: a member's header, which ends with two lengths, and a field of its extra data.
_HEADER, _EXTRA = struct.Struct("<26xHH"), struct.Struct("<HH")
_ZIP64_EXTRA, _PADDING_ID, _ALIGNMENT = 20, 0xD935, 64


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
        arrays = shared_model(part := cohorts.parts[number], settings.ranks).arrays()
        if isinstance(part.matrix, LazyMatrix):
            arrays["values"] = part.matrix.values
        _write(archive, str(number), arrays)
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
                part = cohorts.parts[int(group)]
                if "values" in arrays:
                    vars(part.matrix).setdefault("values", arrays.pop("values"))
                if arrays:  # a part with too few samples has no decomposition
                    shared_model(part, cohorts.settings.ranks).restore(arrays)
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
    """Headers and contents are padded, so that every array is aligned if the file is mapped."""
    for name, array in arrays.items():
        member = ZipInfo(f"{group}/{name}.npy")
        padding = -(_HEADER.size + len(member.filename) + _EXTRA.size + _ZIP64_EXTRA) % _ALIGNMENT
        member.extra = _EXTRA.pack(_PADDING_ID, padding) + bytes(padding)
        with archive.open(member, "w", force_zip64=True) as stream:
            np.save(stream, array, allow_pickle=False)
            stream.write(bytes(-array.nbytes % _ALIGNMENT))


def _groups(archives: Iterable[ZipFile]) -> Iterator[tuple[str, Arrays]]:
    for archive in archives:
        members, mapping = defaultdict[str, list[ZipInfo]](list), map_file(archive.filename)
        for member in archive.infolist():
            members[member.filename.partition("/")[0]].append(member)
        for group, some in members.items():
            read = (
                partial(_view, mapping) if mapping and group.isdigit() else partial(_read, archive)
            )
            yield group, {Path(member.filename).stem: read(member) for member in some}


def _read(archive: ZipFile, member: ZipInfo) -> np.ndarray:
    with archive.open(member) as stream:
        array = np.lib.format.read_array(stream, allow_pickle=False)
        stream.read()  # only the end of a file sets off the check of its CRC
    return array


def _view(mapping: mmap.mmap, member: ZipInfo) -> np.ndarray:
    """The array where it lies in the file, since a compendium's are slow to copy."""
    start = (
        member.header_offset
        + _HEADER.size
        + sum(_HEADER.unpack_from(mapping, member.header_offset))
    )
    if isal_zlib.crc32(memoryview(mapping)[start : start + member.file_size]) != member.CRC:
        raise BadZipFile(f"Bad CRC-32 for file {member.filename!r}")
    mapping.seek(start)
    np.lib.format.read_magic(mapping)
    shape, is_column_major, kind = np.lib.format.read_array_header_1_0(mapping)
    values = np.frombuffer(mapping, kind, math.prod(shape), mapping.tell())
    return values.reshape(shape, order="F" if is_column_major else "C")
