"""The steps that make a cohort. Each reads the files of earlier ones, and writes its own.

The workflow runs each step as a job. `study.preparation` runs them one after another.
"""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from prodselect.cohort.annotation import RowGenes, annotate
from prodselect.cohort.assemble import assemble_probe_sets
from prodselect.cohort.cohort import NAME_FILE
from prodselect.cohort.design import Design
from prodselect.cohort.gene_index import GeneIndex
from prodselect.cohort.genes import collapse_to_genes, explain_absences
from prodselect.cohort.metadata import gather_samples
from prodselect.cohort.overlap import drop_shared_samples
from prodselect.cohort.review import History, review_cohort
from prodselect.cohort.sample_table import write_sample_table
from prodselect.cohort.sheet import ParsedSheet, parse_sheet
from prodselect.cohort.summary import CohortSummary, LostValues
from prodselect.cohort.values import all_features
from prodselect.config.settings import (
    AnnotationSettings,
    AssemblySettings,
    DesignSettings,
    FinishSettings,
    GeoSettings,
    MembershipSettings,
    SheetSettings,
)
from prodselect.core.wording import listing
from prodselect.normalization.references import References
from prodselect.normalization.shards import read_shard, split_into_shards
from prodselect.normalization.store import ArrayStore
from prodselect.sources.incomplete import mark_incomplete
from prodselect.sources.registry import SOURCES
from prodselect.sources.row_labels import read_row_labels
from prodselect.sources.samples import Sample, members_of, read_samples, write_samples
from prodselect.sources.source import Request
from prodselect.storage.json_files import read_json, write_json
from prodselect.storage.matrix_file import MatrixFile, write_matrix
from prodselect.storage.notes import Notes

Place = str | Path
_HISTORY, _ROW_GENES = "history.json", "rows.json"


def read_sheet(settings: SheetSettings, parsed: Place) -> None:
    write_json(parsed, parse_sheet(settings))


def import_dataset(request: Request, folder: Place, sheet: Place | None = None) -> None:
    if sheet:
        request = replace(request, sheet_rows=read_json(sheet, ParsedSheet).rows)
    SOURCES[request.dataset.source].read(request, Path(folder)).save(Path(folder))


def review(
    settings: MembershipSettings,
    datasets: Sequence[Place],
    folder: Place,
    sheet: Place | None = None,
    references: Place | None = None,
    earlier: Place | None = None,
    shards: Sequence[Place] = (),
) -> None:
    """Write to `folder` either the settled samples, or `shards/` of arrays still to normalize.

    `earlier` is the folder of the round before, and `shards` are its arrays as they came back.
    """
    notes = Notes.load([*datasets, references] if references else datasets)
    parsed = read_json(sheet, ParsedSheet) if sheet else None
    samples = gather_samples(datasets, parsed, settings, notes)
    store = ArrayStore(References.load(references)) if references else None
    history = read_json(Path(earlier, _HISTORY), History) if earlier else History()
    history.add_failures(array for shard in shards for array in read_shard(shard))
    missing = review_cohort(samples, settings, store, history, notes)
    if store and missing:
        write_json(Path(folder, _HISTORY), history)
        for number, shard in enumerate(split_into_shards(missing, as_one=store.is_batch)):
            write_json(Path(folder, "shards", f"{number:04}.json"), shard)
    else:
        write_samples(folder, samples)
        notes.save(folder)
        if history.still_refused(samples):
            mark_incomplete(folder)


def assemble(
    settings: AssemblySettings, reviewed: Place, table: Place, matrix: Place, folder: Place
) -> None:
    """Write `samples.tsv` to `table`, and the matrix of probe sets."""
    samples, notes = list(read_samples(reviewed)), Notes.load([reviewed])
    for record in assemble_probe_sets(samples, Path(matrix), settings, notes):
        record.save(folder)
    write_sample_table(Path(table), samples)
    write_samples(folder, samples)
    notes.save(folder)


def annotate_rows(
    settings: AnnotationSettings, geo: GeoSettings, reviewed: Place, folder: Place
) -> None:
    members, notes = members_of(read_samples(reviewed)), Notes()
    symbols, identifiers = read_row_labels(members)
    is_of_platform = any(own.array or "platform_id" in own.fields for own in members)
    genes = annotate(all_features(members), settings, geo, notes, symbols, is_of_platform)
    for row, identifier in identifiers.items():
        if row in genes and not genes[row].identifier:
            genes[row] = genes[row]._replace(identifier=identifier)
    write_json(Path(folder, _ROW_GENES), genes)
    notes.save(folder)


def collapse(
    rule: str, probe_sets: Place, assembled: Place, annotated: Place, matrix: Place, folder: Place
) -> None:
    """Write the matrix of genes, and to `folder` their index and the notes of all steps."""
    notes = Notes.load([assembled, annotated])
    row_genes = read_json(Path(annotated, _ROW_GENES), RowGenes)
    lost, rows = LostValues.load(assembled), MatrixFile(probe_sets)
    genes = collapse_to_genes(rows, row_genes, rule, Path(matrix), notes, lost.gaps)
    GeneIndex(genes, explain_absences(row_genes, lost.filtered, genes)).save(folder)
    notes.save(folder)


def settle(
    name: str,
    settings: DesignSettings,
    samples: list[Sample],
    matrix: Place,
    assembled: Place,
    collapsed: Place,
    folder: Place,
    notes: Notes,
) -> None:
    """Check the design, and gather in `folder` all that `Cohort.load` needs beside the matrix."""
    members, summary = members_of(samples), CohortSummary.load(assembled)
    key = f"group in the entry for {name}" if name else "resampling.group"
    Design.of(members, MatrixFile(matrix).columns(), settings, notes, key).save(folder)
    datasets = dict.fromkeys(sample.dataset for sample in members)
    shown = name or listing(datasets, 3)
    write_json(Path(folder, NAME_FILE), (shown, settings.label or shown, settings.filters))
    write_samples(folder, (replace(own, fields={}) if own.dropped else own for own in samples))
    GeneIndex.load(collapsed).save(folder)
    summary.save(folder)
    (notes.about(f"Cohort {name}") if name else notes).save(folder)


def check_design(
    settings: DesignSettings, assembled: Place, matrix: Place, collapsed: Place, folder: Place
) -> None:
    """Settle the first cohort, whose earlier steps are jobs of their own."""
    samples, notes = list(read_samples(assembled)), Notes.load([collapsed])
    settle("", settings, samples, matrix, assembled, collapsed, folder, notes)


def finish_cohort(
    settings: FinishSettings,
    reviewed: Place,
    annotated: Place,
    earlier: Sequence[tuple[str, Place, Place]],
    table: Place,
    matrix: Place,
    folder: Place,
) -> None:
    """Assemble, collapse and settle a cohort, without the samples that an earlier one has too.

    `earlier` has the name, the matrix and the folder of each such cohort.
    """
    Path(folder).mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        assembled, probe_sets, collapsed, genes = (Path(scratch, name) for name in "apcg")
        assemble(settings.assembly, reviewed, table, probe_sets, assembled)
        collapse(settings.collapse, probe_sets, assembled, annotated, genes, collapsed)
        samples, notes = list(read_samples(assembled)), Notes.load([collapsed])
        whole = MatrixFile(genes)
        drop_shared_samples(settings.name, samples, whole, collapsed, earlier, notes)
        names = [sample.name for sample in members_of(samples)]
        write_matrix(Path(matrix), "gene", whole.features, names, whole.columns(names))
        write_sample_table(Path(table), samples)
        settle(settings.name, settings.design, samples, matrix, assembled, collapsed, folder, notes)
