"""A cohort in which genes are tested, and never chosen."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from prodselect.analysis.design import StudyDesign
from prodselect.cohort import steps
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.cohort.genes import GeneIndex
from prodselect.cohort.overlap import find_overlap
from prodselect.cohort.sample_table import write_sample_table
from prodselect.config.settings import CovariateSettings, ReplicationSettings
from prodselect.errors import listed
from prodselect.json_files import read_json, write_json
from prodselect.matrix_file import MatrixFile, write_matrix
from prodselect.notes import Notes
from prodselect.sources.samples import members_of, read_samples

FEWEST_SAMPLES = 10
_FACTS = "cohort.json"


@dataclass(frozen=True)
class ReplicationCohort:
    name: str
    matrix: GeneMatrix
    design: StudyDesign
    counterparts: dict[str, str]  # by a gene's name in the discovery cohort, its name here
    n_repeated: int = 0  # samples left out for being in the discovery cohort too

    @classmethod
    def load(cls, matrix: str | Path, folder: str | Path) -> Self:
        facts = read_json(Path(folder, _FACTS), tuple[str, dict[str, str], int])
        return cls(facts[0], GeneMatrix.load(matrix), StudyDesign.load(folder), *facts[1:])

    def obstacle(self, target: str) -> str:
        """Why it cannot test the genes of `target`, as a clause. It is empty if it can."""
        if len(self.matrix.samples) < FEWEST_SAMPLES:
            return f"it has fewer than {FEWEST_SAMPLES} samples of its own"
        if target not in self.counterparts:
            return f"it does not measure {target}"
        values = self.matrix.columns_of([self.counterparts[target]])
        return "" if values.min() < values.max() else f"{target} never varies in it"


def prepare_replication(
    settings: ReplicationSettings,
    reviewed: str,
    annotated: str,
    discovery: tuple[str, str],
    table: Path,
    matrix: Path,
    folder: Path,
) -> None:
    """Make the cohort on its own, then leave out the samples that the discovery cohort has too.

    `discovery` is that cohort's matrix of genes and the folder of their index.
    """
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        assembled, probe_sets, genes = (Path(scratch, name) for name in ("a", "p", "g"))
        steps.assemble(settings.assembly, reviewed, table, probe_sets, assembled)
        steps.collapse(settings.collapse, probe_sets, assembled, annotated, genes, folder)
        samples, notes, whole = (
            list(read_samples(assembled)),
            Notes.load([folder]),
            MatrixFile(genes),
        )
        counterparts = GeneIndex.load(discovery[1]).counterparts_in(GeneIndex.load(folder))
        shared = {here: there for there, here in counterparts.items()}
        repeated = list(find_overlap(members_of(samples), whole, MatrixFile(discovery[0]), shared))
        for sample, reason in repeated:
            sample.dropped = reason
        members = members_of(samples)
        names = [sample.name for sample in members]
        write_matrix(matrix, "gene", whole.features, names, whole.columns(names))
    if repeated:
        choice = f"left out {listed(sample.name for sample, _ in repeated)}"
        notes.warn(settings.name, choice, "they are in the discovery cohort too")
    group = settings.group if any(s.value(settings.group or "") for s in members) else None
    is_usable = len(members) >= FEWEST_SAMPLES
    covariates = settings.covariates if is_usable else CovariateSettings((), ())
    StudyDesign.of(members, covariates, group, notes).save(folder)
    write_sample_table(table, samples)
    write_json(folder / _FACTS, (settings.name, counterparts, len(repeated)))
    notes.about(f"Replication cohort {settings.name}").save(folder)
