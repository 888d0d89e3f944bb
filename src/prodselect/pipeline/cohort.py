"""The steps that make a cohort. Each is a function from data to data, and alters no argument.

The workflow runs them as jobs, and `cohort_in_memory` runs them in turn. A step that makes a large
matrix spills it to a nameless file in `scratch`, which is the temporary folder by default.
"""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import replace
from itertools import chain
from pathlib import Path

from prodselect.cohort.annotation import annotate
from prodselect.cohort.assemble import assemble_probe_sets
from prodselect.cohort.design import Design
from prodselect.cohort.gene_index import GeneIndex
from prodselect.cohort.genes import collapse_to_genes, explain_absences
from prodselect.cohort.metadata import gather_samples, stated_platform
from prodselect.cohort.overlap import EarlierCohort, drop_shared_samples
from prodselect.cohort.record import CohortRecord
from prodselect.cohort.review import History, review_cohort
from prodselect.cohort.sheet import ParsedSheet
from prodselect.cohort.values import all_features
from prodselect.config.settings import (
    AnnotationSettings,
    AssemblySettings,
    DesignSettings,
    FinishSettings,
    GeoSettings,
    MembershipSettings,
)
from prodselect.core.wording import listing
from prodselect.normalization.references import References
from prodselect.normalization.shards import split_into_shards
from prodselect.normalization.store import ArrayStore
from prodselect.pipeline.cohort_records import (
    Annotation,
    ArrayRequest,
    Assembly,
    Genes,
    Membership,
)
from prodselect.sources.dataset import Dataset, Datasets
from prodselect.sources.registry import SOURCES
from prodselect.sources.samples import Sample, members_of
from prodselect.sources.source import Request
from prodselect.storage.matrix_file import Matrix, SpooledMatrix
from prodselect.storage.matrix_store import MatrixStore
from prodselect.storage.notes import Notes


def import_dataset(request: Request, sheet: ParsedSheet | None, matrices: MatrixStore) -> Dataset:
    """Its values are added to `matrices` as they are read, since they may not fit in memory."""
    if sheet:
        request = replace(request, sheet_rows=sheet.rows)
    dataset = SOURCES[request.dataset.source].read(request, matrices)
    # Samples that come with values already know their kind.
    samples = (s if s.matrix else replace(s, kind=request.kind) for s in dataset.samples)
    return replace(dataset, samples=samples)


def review(
    settings: MembershipSettings,
    datasets: Datasets,
    sheet: ParsedSheet | None = None,
    references: References | None = None,
    previous: ArrayRequest | None = None,
) -> Membership | ArrayRequest:
    """One round. `previous` is the round before, with its arrays as normalization left them."""
    notes = Notes.joined(x.notes for x in [*datasets.values(), references] if x is not None)
    samples = gather_samples(datasets, sheet, settings, notes)
    store = ArrayStore(references) if references else None
    history = deepcopy(previous.history) if previous else History()
    history.add_failures(chain.from_iterable(previous.shards if previous else ()))
    missing = review_cohort(samples, datasets, settings, store, history, notes)
    if store and missing:
        return ArrayRequest(history, split_into_shards(missing, as_one=store.is_batch))
    for name in datasets.keys() - {sample.dataset for sample in members_of(samples)}:
        # How its values were read has no bearing on the cohort.
        unused = [d for d in datasets[name].notes.decisions if d.setting == "scale"]
        notes.decisions = [
            replace(d, value=None, is_warning=False) if d in unused else d for d in notes.decisions
        ]
    return Membership(samples, notes, bool(history.still_refused(samples)))


def annotate_rows(
    settings: AnnotationSettings, geo: GeoSettings, membership: Membership, datasets: Datasets
) -> Annotation:
    members, notes = members_of(membership.samples), Notes()
    symbols, identifiers = dict[str, str](), dict[str, str]()
    for name in dict.fromkeys(sample.dataset for sample in members):
        symbols.update(datasets[name].symbols)
        identifiers.update(datasets[name].gene_ids)
    platform = stated_platform(members, settings.platform)
    genes = annotate(all_features(members, datasets), settings, geo, notes, symbols, platform)
    for row, identifier in identifiers.items():
        if row in genes and not genes[row].identifier:
            genes[row] = genes[row]._replace(identifier=identifier)
    for row in genes.keys() & settings.measurements:
        genes[row] = genes[row]._replace(is_declared=True)
    return Annotation(genes, notes)


def assemble(
    settings: AssemblySettings,
    membership: Membership,
    datasets: Datasets,
    scratch: Path | None = None,
) -> tuple[SpooledMatrix, Assembly]:
    samples, notes = list(membership.samples), Notes.joined([membership.notes])
    probe_sets, summary, lost = assemble_probe_sets(samples, datasets, settings, notes, scratch)
    return probe_sets, Assembly(samples, summary, lost, notes)


def collapse(
    rule: str,
    probe_sets: Matrix,
    assembly: Assembly,
    annotation: Annotation,
    scratch: Path | None = None,
) -> tuple[SpooledMatrix, Genes]:
    notes, lost = Notes.joined([assembly.notes, annotation.notes]), assembly.lost
    matrix, genes = collapse_to_genes(probe_sets, annotation.genes, rule, notes, lost.gaps, scratch)
    absences = explain_absences(annotation.genes, lost.filtered, genes)
    return matrix, Genes(GeneIndex(genes, absences), notes)


def check_design(
    settings: DesignSettings, assembly: Assembly, matrix: Matrix, genes: Genes, name: str = ""
) -> CohortRecord:
    """The last step: `Cohort.of(matrix, record)` is the cohort. The first one has no `name`."""
    samples = [replace(s, fields={}) if s.dropped else s for s in assembly.samples]
    members, notes = members_of(samples), Notes.joined([genes.notes])
    design = Design.of(members, matrix.columns(), settings, notes, group_key(name))
    shown = name or listing(dict.fromkeys(sample.dataset for sample in members), 3)
    notes = Notes.joined([notes.about(f"Cohort {name}") if name else notes])
    names = shown, settings.label or shown, settings.filters
    return CohortRecord(*names, genes.index, samples, design, assembly.summary, notes)


def group_key(cohort: str) -> str:
    return f"group in the entry for {cohort}" if cohort else "resampling.group"


def finish_cohort(
    settings: FinishSettings,
    membership: Membership,
    annotation: Annotation,
    datasets: Datasets,
    earlier: Sequence[EarlierCohort],
    scratch: Path | None = None,
) -> tuple[SpooledMatrix, CohortRecord, list[Sample]]:
    """Assemble, collapse and check a cohort, without the samples that an earlier one has too.

    The samples come with all their fields, for `samples.tsv`.
    """
    matrix, assembly = assemble(settings.assembly, membership, datasets, scratch)
    matrix, genes = collapse(settings.collapse, matrix, assembly, annotation, scratch)
    samples = [replace(sample) for sample in assembly.samples]
    drop_shared_samples(settings.name, samples, matrix, genes.index, earlier, genes.notes)
    if (names := [sample.name for sample in members_of(samples)]) != matrix.samples:
        matrix = SpooledMatrix("gene", matrix.features, names, matrix.columns(names), scratch)
    assembly = replace(assembly, samples=samples)
    return matrix, check_design(settings.design, assembly, matrix, genes, settings.name), samples
