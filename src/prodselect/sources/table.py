"""Local values: a table, a container, or a series matrix or SOFT file saved from GEO."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from prodselect.config.places import annotation_files
from prodselect.config.settings import (
    AnnotationSettings,
    CohortSettings,
    DatasetSettings,
    GeoSettings,
)
from prodselect.core.errors import InputError
from prodselect.sources.container import Container
from prodselect.sources.dataset import Dataset
from prodselect.sources.geo import samples_of_record
from prodselect.sources.source import Request, Source
from prodselect.storage.notes import Notes

if TYPE_CHECKING:
    from prodselect.genes.names import GeneName
    from prodselect.storage.matrix_store import MatrixStore
    from prodselect.tables.expression import ExpressionTable


def containers() -> list[Container]:
    from prodselect.sources.anndata_file import AnnDataFile
    from prodselect.sources.r_file import RFile
    from prodselect.sources.sample_folder import SampleFolder

    return [SampleFolder(), RFile(), AnnDataFile()]


class TableSource(Source):
    key = "table"
    rule = "import_table"
    uses_known_names = True
    megabytes_per_megabyte = 15

    def request(
        self, dataset: DatasetSettings, cohort: CohortSettings, geo: GeoSettings
    ) -> Request:
        return replace(super().request(dataset, cohort, geo), annotation=cohort.annotation)

    def read(self, request: Request, matrices: "MatrixStore") -> Dataset:
        from prodselect.geo.files import is_geo_file, read_geo_file, read_own_platform
        from prodselect.sources.frames import samples_of_frame, store_values

        dataset, path, notes = request.dataset, Path(request.dataset.place), Notes()
        if is_geo_file(path):
            is_set = request.annotation and request.annotation.is_platform_set
            record = (read_geo_file if is_set else read_own_platform)(path, dataset.platform)
            samples = samples_of_record(record, request, matrices, str(path), notes)
            notes.read_local(path)
            return Dataset(samples, notes, matrices)
        table = _read_values(path, request, notes)
        notes.decisions += table.decisions
        if table.are_transcripts and not (request.annotation and request.annotation.place):
            _check_transcripts(path, table.values.index[0], notes)
        samples = samples_of_frame(table.metadata, dataset.name)
        store_values(
            table.values,
            samples,
            dataset.scale,
            matrices,
            str(path),
            notes,
            is_array=False,
            headings=table.headings,
            length_scaled=table.length_scaled,
        )
        return Dataset(samples, notes, matrices, table.symbols, table.gene_ids)


def _read_values(path: Path, request: Request, notes: Notes) -> "ExpressionTable":
    from prodselect.storage.compression import MEGABYTE, open_expanded
    from prodselect.tables.expression import MAX_EXPRESSION_BYTES, interpret
    from prodselect.tables.matrix import read_matrix
    from prodselect.tables.opening import OpenTable, open_table
    from prodselect.tables.roles import Hints

    format, annotation, start = request.dataset.format, request.annotation, b""
    with suppress(InputError), open_expanded(path, 2 * MEGABYTE) as stream:
        start = stream.read(16)
    if container := next((kind for kind in containers() if kind.recognizes(path, start)), None):
        opened = OpenTable.of_container(path, format)
        matrix = container.read(opened, request.sheet_rows, notes)
    else:
        with open_table(path, format, MAX_EXPRESSION_BYTES) as opened:
            matrix = read_matrix(opened)
        notes.read_local(path)
    is_given = annotation and annotation_files(annotation.place)
    annotated = partial(_genes_by_row, annotation) if annotation and is_given else None
    return interpret(opened, matrix, Hints(request.known_features, request.sheet_rows), annotated)


def _genes_by_row(settings: AnnotationSettings) -> dict[str, "GeneName"]:
    from prodselect.genes.names import GeneName, main_gene, parse_name, row_key
    from prodselect.geo.files import is_geo_file
    from prodselect.tables.annotation import read_annotation_table

    if is_geo_file(path := Path(settings.place or "")):
        return {}
    table, genes = read_annotation_table(path, settings.format).table, {}
    for row, cell, given_id in table[["probe_set", "gene", "entrez"]].to_numpy():
        symbol, identifier = parse_name(main_gene(cell))
        genes[row_key(row)] = GeneName(symbol, identifier or parse_name(given_id).identifier)
    return genes


def _check_transcripts(path: Path, example: str, notes: Notes) -> None:
    """A table's transcripts can be targets themselves, but a quantifier's are seldom meant so."""
    if path.is_dir():
        raise InputError(
            f"The files in {path} list transcripts, such as {example}, and do not name their "
            "genes. Set annotation to a table with a column of transcripts and one of genes, as "
            "tximport's tx2gene has. To analyse the transcripts themselves, set annotation to "
            "none. A replication cohort needs its own, which only a config file can give."
        )
    reason = "nothing names their genes; a table of transcripts and genes would add them up"
    notes.warn(str(path), f"kept transcripts such as {example} apart", reason, "annotation")
