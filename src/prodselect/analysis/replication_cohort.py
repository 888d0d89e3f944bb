"""A cohort in which genes are tested, and never chosen."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from prodselect.analysis.design import StudyDesign
from prodselect.analysis.target import TargetCohort
from prodselect.cohort import steps
from prodselect.cohort.gene_index import GeneIndex
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.cohort.overlap import find_overlap
from prodselect.cohort.sample_table import write_sample_table
from prodselect.config.settings import ReplicationSettings
from prodselect.errors import listed
from prodselect.json_files import read_json, write_json
from prodselect.matrix_file import MatrixFile, write_matrix
from prodselect.notes import Notes
from prodselect.sources.samples import Sample, members_of, read_samples

FEWEST_SAMPLES = 10
SURE_GENES = 100  # in common, from which a shared sample is reliably recognized by its values
_FACTS = "cohort.json"


@dataclass(frozen=True)
class ReplicationCohort:
    name: str
    matrix: GeneMatrix
    design: StudyDesign
    counterparts: dict[str, str]  # by a gene's name in the discovery cohort, its name here
    n_repeated: int = 0  # samples left out for being in an earlier cohort too
    index: GeneIndex | None = None

    @classmethod
    def load(cls, matrix: str | Path, folder: str | Path) -> Self:
        facts = read_json(Path(folder, _FACTS), tuple[str, dict[str, str], int])
        design, index = StudyDesign.load(folder), GeneIndex.load(folder)
        return cls(facts[0], GeneMatrix.load(matrix), design, *facts[1:], index)

    def for_target(self, target: str) -> Self:
        """Without the samples that lack the target's value, or any second row of it."""
        if not self.index or target not in self.counterparts:
            return self
        own = TargetCohort.of(self.counterparts[target], self.matrix, self.index, self.design)
        return replace(self, matrix=own.matrix, design=own.design)

    def obstacle(self, target: str) -> str:
        """Why it cannot test the genes of `target`, as a clause. It is empty if it can."""
        if len(self.matrix.samples) < FEWEST_SAMPLES:
            return f"it has fewer than {FEWEST_SAMPLES} samples of its own"
        if not self.counterparts:
            return f"none of its rows, such as {self.matrix.genes[0]}, names a gene of this cohort"
        if target not in self.counterparts:
            return f"it does not measure {target}"
        values = self.matrix.columns_of([self.counterparts[target]])
        return "" if values.min() < values.max() else f"{target} never varies in it"


def prepare_replication(
    settings: ReplicationSettings,
    reviewed: str,
    annotated: str,
    earlier: Sequence[tuple[str, str]],
    table: Path,
    matrix: Path,
    folder: Path,
) -> None:
    """Make the cohort on its own, then leave out the samples that an earlier cohort has too.

    `earlier` has the matrix of genes and the folder of their index, for the discovery cohort and
    then for each replication cohort before this one.
    """
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        assembled, probe_sets, genes = (Path(scratch, name) for name in ("a", "p", "g"))
        steps.assemble(settings.assembly, reviewed, table, probe_sets, assembled)
        steps.collapse(settings.collapse, probe_sets, assembled, annotated, genes, folder)
        samples, notes = list(read_samples(assembled)), Notes.load([folder])
        whole, index = MatrixFile(genes), GeneIndex.load(folder)
        shared = [GeneIndex.load(place).counterparts_in(index) for _, place in earlier]
        repeated = {
            sample.name: (sample, reason)
            for (place, _), names in reversed(list(zip(earlier, shared, strict=True)))
            for sample, reason in find_overlap(members_of(samples), whole, MatrixFile(place), names)
        }
        for sample, why in repeated.values():
            sample.dropped = why
        members = members_of(samples)
        names = [sample.name for sample in members]
        write_matrix(matrix, "gene", whole.features, names, whole.columns(names))
    if repeated:
        reason = "the discovery cohort or an earlier replication cohort has them too"
        notes.warn(settings.name, f"left out {listed(repeated)}", reason)
    if len(shared[0]) < SURE_GENES:
        choice = "may have missed samples that it shares with the discovery cohort"
        reason = f"the two have only {len(shared[0])} genes to compare them by"
        notes.warn(settings.name, choice, reason, "cohort.exclude")
    _design(members, settings, MatrixFile(matrix), notes).save(folder)
    write_sample_table(table, samples)
    write_json(folder / _FACTS, (settings.name, shared[0], len(repeated)))
    notes.about(f"Replication cohort {settings.name}").save(folder)


def _design(
    members: Sequence[Sample], settings: ReplicationSettings, genes: MatrixFile, notes: Notes
) -> StudyDesign:
    if len(members) < FEWEST_SAMPLES:
        return StudyDesign.plain(len(members))
    inherited = settings.inherited_group
    has_inherited = inherited and any(sample.value(inherited) for sample in members)
    group = settings.group or (inherited if has_inherited else None)
    design = StudyDesign.of(members, settings.covariates, group, notes)
    return design.with_repeats(
        members, genes.columns(), notes, f"group in the entry for {settings.name}"
    )
