"""A finished cohort as four files of a zip archive, which are read without being unpacked."""

from io import BytesIO
from typing import NamedTuple
from zipfile import ZipFile

import msgspec
import numpy as np

from prodselect.cohort.cohort import Cohort
from prodselect.cohort.design import Design, DesignFacts
from prodselect.cohort.gene_index import GeneIndex
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.cohort.summary import CohortSummary
from prodselect.regression.large_arrays import zero_matrix
from prodselect.sources.samples import Sample, members_of
from prodselect.storage.json_files import from_json, to_json
from prodselect.storage.notes import Notes

_ROWS_AT_ONCE = 256  # so that a large matrix is never copied whole
_BYTES_OF_FACTS = 400  # about, for each gene and each sample


class _Facts(NamedTuple):
    names: tuple[str, str, str]
    genes: list[str]
    samples: list[Sample]
    design: DesignFacts
    summary: CohortSummary
    notes: Notes


def stored_size(cohort: Cohort) -> int:
    entries = len(cohort.matrix.genes) + len(cohort.samples)
    return cohort.matrix.values.nbytes + _BYTES_OF_FACTS * entries


def write_cohort(archive: ZipFile, folder: str, cohort: Cohort) -> None:
    design, values = cohort.design, cohort.matrix.values
    facts = _Facts(
        (cohort.name, cohort.label, cohort.filters),
        cohort.matrix.genes,
        cohort.samples,
        design.facts,
        cohort.summary,
        cohort.notes,
    )
    archive.writestr(f"{folder}/facts.json", to_json(facts))
    archive.writestr(f"{folder}/genes.json", _index_as_json(cohort.index))
    with archive.open(f"{folder}/design.npz", "w") as stream:
        np.savez(stream, allow_pickle=False, **design.arrays)
    with archive.open(f"{folder}/values", "w") as stream:
        for start in range(0, len(values), _ROWS_AT_ONCE):
            stream.write(values[start : start + _ROWS_AT_ONCE].tobytes())


def _index_as_json(index: GeneIndex) -> str | bytes:
    """It holds no NaN, so msgspec's own encoder will do, which is many times quicker."""
    try:
        return msgspec.json.encode(index)
    except UnicodeError:  # a name with bytes that could not be decoded
        return to_json(index)


def read_cohort(archive: ZipFile, folder: str) -> Cohort:
    facts = from_json(archive.read(f"{folder}/facts.json"), _Facts)
    names, genes, samples, design_facts, summary, notes = facts
    index = from_json(archive.read(f"{folder}/genes.json"), GeneIndex)
    design = Design.from_stored(design_facts, BytesIO(archive.read(f"{folder}/design.npz")))
    members = [sample.name for sample in members_of(samples)]
    values = zero_matrix(len(genes), len(members))
    with archive.open(f"{folder}/values") as stream:  # its last bytes set off its check
        for start in range(0, len(values), _ROWS_AT_ONCE):
            block = values[start : start + _ROWS_AT_ONCE]
            block[:] = np.frombuffer(stream.read(block.nbytes)).reshape(block.shape)
    return Cohort(
        *names, GeneMatrix(genes, members, values), index, samples, design, summary, notes
    )
