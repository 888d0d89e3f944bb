"""The cohorts of a workflow's job, from their files.

With `split_by`, one job searches the whole matrices for repeated samples, which is the costly step
of splitting. The others are given its result, and read only the parts that they use.
"""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

from prodselect.answer.cohort_set import CohortSet
from prodselect.answer.splitting import Repeated
from prodselect.cohort.cohort import Cohort
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.cohort.record import CohortRecord
from prodselect.config.question import Question
from prodselect.config.settings import AnswerSettings
from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.large_arrays import zero_matrix
from prodselect.storage.json_files import read_json
from prodselect.storage.matrix_file import MatrixFile


def open_cohorts(
    matrices: Sequence[str | Path],
    folders: Sequence[str | Path],
    settings: AnswerSettings,
    question: Question,
    repeated: Sequence[str | Path] = (),
) -> CohortSet:
    """As `question` makes them. `repeated` names the file of an earlier job's result, if any."""
    load = _open if settings.split_by else Cohort.load
    cohorts = list(map(load, matrices, folders))
    return CohortSet(cohorts, settings, read_repeated(repeated)).asked(question)


def read_repeated(files: Sequence[str | Path]) -> Repeated:
    return read_json(files[0], Repeated) if files else {}


def repeated_samples(cohorts: CohortSet) -> Repeated:
    """Split the cohorts of `open_cohorts`, and return what later jobs need to do so quickly."""
    _ = cohorts.parts
    return cohorts.whole.repeated or {}


def _open(matrix: str | Path, folder: str | Path) -> Cohort:
    file = MatrixFile(matrix)
    return Cohort(
        matrix=LazyMatrix(file, file.features, file.samples), **vars(CohortRecord.load(folder))
    )


class LazyMatrix(GeneMatrix):
    """Some samples of a file. Their values are read when they are first used."""

    def __init__(self, file: MatrixFile, genes: list[str], samples: list[str]) -> None:
        vars(self).update(genes=genes, samples=samples)
        self._file = file

    @cached_property
    def values(self) -> Floats:
        return self._file.load(zero_matrix(len(self.genes), len(self.samples)), self.samples)

    def columns_at(self, rows: Indices) -> Floats:
        return np.array([values[rows] for values in self._file.columns(self.samples)])

    def split(self, parts: Sequence[Indices]) -> list[GeneMatrix]:
        samples = np.array(self.samples, object)
        return [LazyMatrix(self._file, self.genes, samples[part].tolist()) for part in parts]
