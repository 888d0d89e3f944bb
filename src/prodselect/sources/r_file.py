"""An .rds or .RData file: a matrix, a data frame, one of Bioconductor's objects, or several."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa

from prodselect.core.errors import InputError, listed
from prodselect.genes.names import are_gene_names
from prodselect.regression.arraytypes import Floats
from prodselect.sources.container import Container, SheetRows, damage_reported
from prodselect.sources.r_values import SPARSE_CLASSES, RValue, parse_r_file
from prodselect.storage.notes import Notes
from prodselect.tables.annotated import Labels, check_for_cells, matrix_of_array, refuse_cells
from prodselect.tables.matrix import Matrix, check_size, matrix_of_columns
from prodselect.tables.measures import choose_measure
from prodselect.tables.opening import OpenTable
from prodselect.tables.vocabulary import GENE, PROBE_SET, SAMPLE, find_column

_STARTS = (
    (b"RDX", b"RDA", b"RDB"),
    (b"X\n\0\0\0", b"A\n2\n", b"A\n3\n", b"A\r\n", b"B\n\2", b"B\n\3"),
)
_REMEDY = "write the values as a table in R, as with write.csv(values, 'values.csv')"
_DEEPEST = 3  # lists within lists
_LONGEST_NUMBERING = 100_000  # Entrez ids and the numbers of probes go far beyond it
_FEWEST_COLUMNS = 5
_RESULTS = {"gg", "gtable", "trellis", "recordedplot", "pheatmap", "prcomp", "MArrayLM"}


class RFile(Container):
    def recognizes(self, path: Path, start: bytes) -> bool:
        is_workspace = start.startswith(_STARTS[0]) and start[3:5] in (b"2\n", b"3\n")
        return is_workspace or start.startswith(_STARTS[1])

    def read(self, opened: OpenTable, sheet: SheetRows, notes: Notes) -> Matrix:
        notes.read_local(Path(opened.name))
        with damage_reported(opened.name, _REMEDY):
            objects = dict(_objects(parse_r_file(Path(opened.name)), opened.format.object or ""))
            name = _choose_object(opened, objects)
            chosen = objects[name]
            if _is_experiment(chosen):
                return _of_experiment(opened, chosen)
            if chosen.is_frame or not chosen.shape:
                return _of_frame(opened, chosen, _neighbours(name, objects))
            return _of_matrix(opened, name, objects)


def _objects(
    value: RValue, wanted: str, name: str = "", depth: int = 0
) -> Iterator[tuple[str, RValue]]:
    """Lists are opened, which serves a workspace, edgeR's DGEList and tximport's result alike.

    A model or a plot has tables of its own, so it stays closed unless it is `wanted`.
    """
    is_result = value.classes and (value.classes & _RESULTS or "call" in value.entries())
    is_closed = is_result and name and not f"{wanted}$".startswith(f"{name}$")
    if value.is_list and depth < _DEEPEST and not is_closed:
        for key, entry in value.entries().items():
            yield from _objects(entry, wanted, f"{name}${key}" if name else key, depth + 1)
    else:
        yield name, value


def _is_experiment(value: RValue) -> bool:
    return bool(value.slot("assayData") or (value.slot("colData") and value.slot("assays")))


def _assays(value: RValue) -> dict[str, RValue]:
    holder = value.slot("assays")
    fields = holder.entries()  # those of a reference class, in files from before 2020
    found = (
        value.slot("assayData") or holder.slot("data") or fields.get(".->data") or fields["data"]
    )
    return found.entries()


def _size(value: RValue) -> int:
    """How many numbers it has."""
    if _is_experiment(value):
        return max(map(_size, _assays(value).values()), default=0) or 1
    height, width = value.shape or (0, 0)
    if value.is_frame:
        width = sum(entry.is_numeric for entry in value.entries().values())
    elif height and len(set(map(tuple, value.sides()))) == 1:
        return 1  # it lacks names, as weights do, or has one set twice, as correlations do
    return height * width


def _choose_object(opened: OpenTable, objects: dict[str, RValue]) -> str:
    sizes = {name: size for name, value in objects.items() if (size := _size(value))}
    if not sizes:  # one column of names makes as.matrix and t turn all numbers into text
        texts = ((name, value.text_columns()) for name, value in objects.items())
        sizes = {name: len(columns) * len(columns[0][1]) for name, columns in texts if columns}
    if (wanted := opened.format.object) and any(sizes):  # one without a name leaves no choice
        inner = [name for name in sizes if name == wanted or name.startswith(f"{wanted}$")]
        if not inner:
            raise InputError(
                f"{opened.name} has no values in an object called {wanted!r}. Set "
                f"{opened.format.setting('object')} to one of {listed(sizes, 20)}."
            )
        sizes = {name: sizes[name] for name in inner}
    classes = sorted({kind for value in objects.values() for kind in value.classes})
    if not sizes and "Seurat" in classes:
        raise InputError(
            f"{opened.name} holds a Seurat object, and so single cells. Cells of one donor are not "
            "independent: add them up for each donor, as with AggregateExpression, and save that."
        )
    if not sizes:
        raise InputError(
            f"{opened.name} holds no matrix, data frame, ExpressionSet or SummarizedExperiment "
            f"with numbers{f', only {listed(classes)}' * bool(classes)}. Check the file, or "
            f"{_REMEDY}."
        )
    largest = max(sizes.values())

    def sort_key(name: str) -> tuple[bool, bool, int]:
        """Among the large ones, one with fields goes first, and a narrow one, for a plot, last."""
        value, size = objects[name], sizes[name]
        is_narrow = value.is_frame and value.shape and size < _FEWEST_COLUMNS * value.shape[0]
        is_large = 5 * size > largest
        return is_large and _is_experiment(value), is_large and not is_narrow, size

    chosen = max(sizes, key=sort_key)
    alike = _alike(chosen, {name: objects[name] for name in sizes})
    if others := [name for name in sizes if name not in alike]:
        choice = f"used the object {listed(alike)}, and not {listed(others, 10)}"
        is_close = any(
            5 * sizes[name] > sizes[chosen] and sort_key(name)[1] >= sort_key(chosen)[1]
            for name in others
        )
        value = chosen if len(alike) == 1 else None  # naming one of several would pick the measure
        (opened.warn if is_close else opened.decide)(
            choice, "it seems the fullest", "object", value
        )
    return chosen


def _neighbours(name: str, objects: dict[str, RValue]) -> dict[str, RValue]:
    """The objects in the same list or workspace."""
    home = name.rpartition("$")[0]
    return {key: value for key, value in objects.items() if key.rpartition("$")[0] == home}


def _alike(name: str, objects: dict[str, RValue]) -> dict[str, RValue]:
    """The matrices beside that one which hold other measures of its genes and samples."""
    ours = objects[name]
    if ours.is_frame or not ours.shape:
        return {name: ours}
    return {
        key: value
        for key, value in _neighbours(name, objects).items()
        if not value.is_frame and value.shape == ours.shape and value.sides() == ours.sides()
    }


def _of_matrix(opened: OpenTable, name: str, objects: dict[str, RValue]) -> Matrix:
    alike = {name: objects[name]} if opened.format.object == name else _alike(name, objects)
    rows, columns = objects[name].sides()
    values = _chosen_values(
        opened, {key.rpartition("$")[2]: matrix for key, matrix in alike.items()}, columns
    )
    frames = {key: other for key, other in _neighbours(name, objects).items() if other.is_frame}
    of_rows, of_columns = (
        Labels(names, _fields_of(opened, names, frames)) for names in (rows, columns)
    )
    return matrix_of_array(opened, values, of_rows, of_columns, has_genes_in_rows=False)


def _fields_of(
    opened: OpenTable, names: Sequence[str], frames: dict[str, RValue]
) -> dict[str, list[str]]:
    """From the data frames that have a row for each of `names`, by row name or in a column."""
    found: dict[str, list[str]] = {}
    for name, frame in frames.items():
        if not names or not frame.shape or not len(names) <= frame.shape[0] <= 10 * len(names):
            continue
        labels = frame.labels()
        for keys in (labels.names, *labels.fields.values()):
            row_of = {key: row for row, key in enumerate(keys)}
            if len(row_of) == len(keys) and row_of.keys() >= set(names):
                opened.decide(f"took fields from the object {name}", f"it lists {listed(names, 2)}")
                fields = (
                    (key, column) for key, column in labels.fields.items() if column is not keys
                )
                found = {
                    key: [column[row_of[one]] for one in names] for key, column in fields
                } | found
                break
    return found


def _of_frame(opened: OpenTable, frame: RValue, neighbours: dict[str, RValue]) -> Matrix:
    """A matrix of text is read as one too."""
    entries = {name: entry for name, entry in frame.entries().items() if entry.is_vector}
    cells = [entry.numbers() if entry.is_numeric else entry.text() for entry in entries.values()]
    names, row_names = list(entries), frame.row_names()
    if not frame.is_frame:
        row_names, names = frame.sides()
        cells = [column for _, column in frame.text_columns()]
    if row_names and not _has_numbered_rows(frame):
        names, cells = ["", *names], [row_names, *cells]
    columns = (pa.chunked_array([pa.array(column, from_pandas=True)]) for column in cells)
    matrix = matrix_of_columns(opened, names, len(cells[0]), columns)
    samples = [name for at, name in enumerate(names) if at not in matrix.text]
    check_for_cells(opened, samples, len(samples), float(np.mean(matrix.values == 0)))
    frames = {
        key: other for key, other in neighbours.items() if other.is_frame and other is not frame
    }
    for field, column in _fields_of(opened, samples, frames).items():
        cell_of = dict(zip(samples, column, strict=True))
        matrix.sample_fields.append((field, [cell_of.get(name, "") for name in names]))
    return matrix


def _has_numbered_rows(frame: RValue) -> bool:
    """Whole numbers as row names are left over from a numbering, if a column can name the rows."""
    entries = frame.entries().items()
    texts = {name: x.text() for name, x in entries if x.is_vector and not x.is_numeric}
    if not texts or not frame.slot("row.names").is_numeric:
        return False
    if find_column(list(texts), (*PROBE_SET, *GENE, *SAMPLE)) is not None:
        return True
    if any(map(are_gene_names, texts.values())):
        return True
    if max(map(float, names := frame.row_names()), default=0) > _LONGEST_NUMBERING:
        return False
    # A long table repeats its names, but no two of its rows have the same ones.
    return 2 * len(set(zip(*texts.values(), strict=True))) > len(names)


def _of_experiment(opened: OpenTable, value: RValue) -> Matrix:
    if "SingleCellExperiment" in value.classes:
        refuse_cells(opened, "it is a SingleCellExperiment")
    assays = _assays(value)
    readable = {
        name: assay
        for name, assay in assays.items()
        if assay.shape and (not assay.is_frame or _size(assay) == assay.shape[0] * assay.shape[1])
    }
    if not readable:
        kinds = listed(kind for assay in assays.values() for kind in assay.classes)
        raise InputError(
            f"{opened.name} has no assay that is a matrix of numbers ({kinds or 'it has none'}). "
            "In R, turn the assay into one with as.matrix, and save it again."
        )
    ranges = value.slot("rowRanges")
    samples = (value.slot("colData") or value.slot("phenoData", "data")).labels()
    genes = (
        ranges.slot("elementMetadata")
        or value.slot("elementMetadata")
        or value.slot("featureData", "data")
    ).labels()
    stated = (
        value.slot("NAMES")
        or ranges.slot("ranges", "NAMES")
        or ranges.slot("partitioning", "NAMES")
    )
    rows, columns = next(iter(readable.values())).sides()
    genes = Labels(stated.text() or genes.names or rows, genes.fields)
    samples = Labels(samples.names or columns or _numbers_for(samples), samples.fields)
    values = _chosen_values(opened, readable, samples.names)
    return matrix_of_array(opened, values, genes, samples, has_genes_in_rows=True)


def _numbers_for(samples: Labels) -> list[str]:
    return [f"sample{at + 1}" for at in range(len(next(iter(samples.fields.values()), ())))]


def _chosen_values(
    opened: OpenTable, measures: dict[str, RValue], samples: Sequence[str]
) -> Floats:
    def dense(value: RValue) -> Floats:
        assert value.shape
        height, width = value.shape
        if is_sparse := bool(value.classes & SPARSE_CLASSES):
            zeros = 1 - value.slot("x").numbers().size / max(height * width, 1)
            check_for_cells(opened, samples, width, zeros)
        check_size(opened, height, width)
        return value.matrix().toarray() if is_sparse else value.matrix()

    loaders = {name: partial(dense, value) for name, value in measures.items()}
    return loaders[choose_measure(opened, loaders)]()
