"""A folder with a file for each sample, as GDC, STAR, htseq, RSEM, salmon and kallisto leave it."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fnmatch import fnmatch
from functools import partial
from os.path import commonprefix
from pathlib import Path

import numpy as np

from prodselect.config.folders import walk_folder
from prodselect.core.errors import InputError, listed
from prodselect.genes.names import are_gene_names, are_transcripts
from prodselect.sources.container import Container, SheetRows
from prodselect.sources.file_names import name_samples
from prodselect.storage.compression import MEGABYTE
from prodselect.storage.notes import Notes
from prodselect.tables import vocabulary
from prodselect.tables.header import HeadedRows, find_header
from prodselect.tables.headings import LENGTHS, Headings, shared_words
from prodselect.tables.matrix import ID_NAMES, Matrix, check_size, matrix_of_rows
from prodselect.tables.measures import choose_measure, rank_of_measure
from prodselect.tables.numbers import is_number
from prodselect.tables.opening import OpenTable, open_table
from prodselect.tables.roles import classify_text_columns
from prodselect.tables.transcripts import find_transcripts

MAX_SAMPLE_BYTES, MOST_COLUMNS = 512 * MEGABYTE, 25
_HEADINGS = ID_NAMES.union(vocabulary.TRANSCRIPT)
_TRANSCRIPT_FILE = re.compile(r"quant\.sf|abundance\.tsv")
_ROWS_INSPECTED = 60


@dataclass(frozen=True)
class _Layout:
    """What the files of one program and one measure have in common."""

    names_genes: bool
    is_vague: bool  # only a heading such as `id` suggests genes, as in GDC's annotations.txt
    has_transcripts: bool
    measure: float  # by the file's name
    width: int


class SampleFolder(Container):
    def recognizes(self, path: Path, start: bytes) -> bool:
        return path.is_dir()

    def read(self, opened: OpenTable, sheet: SheetRows, notes: Notes) -> Matrix:
        root = Path(opened.name)
        contents = walk_folder(root)
        for path, cause in contents.passed_over.items():
            opened.warn(f"passed over {path}", cause)
        present = [path for path in contents.files if path not in contents.passed_over]
        files, others = _sample_files(opened, root, present)
        samples = name_samples(opened, files, sheet, others, notes)
        if not opened.format.samples_in:
            opened.format = replace(opened.format, samples_in="columns")
        matrix = _joined(opened, files, list(samples.names))
        blanks = [""] * matrix.stated_labels
        matrix.sample_fields = [(name, blanks + cells) for name, cells in samples.fields.items()]
        for path in files:
            notes.read_local(path)
        return matrix


@contextmanager
def _headed(opened: OpenTable, path: Path) -> Iterator[tuple[OpenTable, HeadedRows]]:
    def is_data(cells: list[str]) -> bool:
        is_heading = vocabulary.name_key(cells[0]) in {"", *_HEADINGS}
        return len(cells) > 1 and is_number(cells[-1]) and not is_heading

    with open_table(path, opened.format, MAX_SAMPLE_BYTES) as table:
        if table.kind != "text":
            raise InputError(f"{path} is no text file. Save it as one.")
        yield table, find_header(table, _HEADINGS, numeric=True, is_data=is_data)


def _layout(opened: OpenTable, path: Path) -> _Layout | None:
    """None for a log, a list of files and whatever else has no number for each gene."""
    with _headed(opened, path) as (_, headed):
        rows = [row.cells for row in headed.head[:_ROWS_INSPECTED]]
    ids, width = [cells[0] for cells in rows], len(headed.names)
    numbers = sum(any(map(is_number, cells[1:])) for cells in rows)
    if width > MOST_COLUMNS or min(numbers, len(set(ids))) < 0.8 * len(rows):
        return None
    heading = vocabulary.name_key(headed.names[0])
    is_headed = heading in _HEADINGS and heading not in {*vocabulary.SAMPLE} - {"name", "id"}
    measure = (rank_of_measure(path.name) or 0) + 0.5 * ("FPKM-UQ" in path.name)
    has_transcripts = are_transcripts(ids) or heading in vocabulary.TRANSCRIPT
    are_genes = are_gene_names(ids)
    is_vague = heading in ("name", "id") and not are_genes
    return _Layout(is_headed or are_genes, is_vague, has_transcripts, measure, width)


def _sample_files(
    opened: OpenTable, root: Path, present: Sequence[Path]
) -> tuple[list[Path], list[Path]]:
    """The largest set of like files, with genes before transcripts and counts first; the rest."""
    pattern, setting = opened.format.files, opened.format.setting("files")
    groups, faults = defaultdict[_Layout, list[Path]](list), dict[Path, InputError]()
    for path in sorted(present):
        if not pattern or any(
            fnmatch(name, pattern) for name in (path.name, f"{path.relative_to(root)}")
        ):
            try:
                if layout := _layout(opened, path):
                    groups[layout].append(path)
            except InputError as error:
                faults[path] = error
    if not groups:
        is_raw = any(".cel" in path.name.lower() for path in present)
        remedy = f"Correct {setting}" if pattern else "Name the table in it, or unpack its archive"
        raise InputError(
            f"{root} has no file with a number for each gene; it holds "
            f"{listed(path.name for path in present) or 'nothing'}. "
            f"{'Name a folder of CEL files under cel, not under table' if is_raw else remedy}."
        )

    def sort_key(layout: _Layout) -> tuple[float, ...]:
        members = groups[layout]
        size = members[0].stat().st_size
        preferences = not layout.is_vague, not layout.has_transcripts, -layout.measure, size
        return layout.names_genes, len(members), *preferences

    chosen = max(groups, key=sort_key)
    files = groups.pop(chosen)
    others = sorted(set(present) - set(files))
    _check_repeated_names(opened, files, others if not pattern else list(faults), faults)
    opened.decide(
        f"read {len(files):,} files such as {files[0].relative_to(root)}, one for each sample",
        f"they match {pattern}" if pattern else "they are the largest set of like files with genes",
        "files",
        pattern or _pattern_of(files, others),
    )
    for layout, paths in groups.items():
        if layout.names_genes and layout.is_vague <= chosen.is_vague:
            say = opened.decide if len(paths) in (1, len(files)) else opened.warn
            names = listed((path.relative_to(root) for path in paths), 3)
            say(f"passed over {names}", "they hold other rows, columns or measures", "files")
    return files, others


def _pattern_of(files: list[Path], others: list[Path]) -> str | None:
    """One that matches all of the `files` and none of the `others`, if their ending gives one."""
    pattern = "*" + commonprefix([path.name[::-1] for path in files])[::-1]  # noqa: RUF071
    matched = [path for path in (*files, *others) if fnmatch(str(path), pattern)]
    return pattern if matched == files else None


def _check_repeated_names(
    opened: OpenTable, files: list[Path], others: list[Path], faults: dict[Path, InputError]
) -> None:
    """A damaged file must not pass for one of the folder's logs."""
    endings = {_ending(path) for path in files}
    for path in (path for path in others if _ending(path) in endings):
        is_telling = _ending(path) not in ("txt", "tsv", "csv", "tab") or not path.stat().st_size
        if is_telling and (path in faults or len(files) > 1):
            cause = faults.get(path) or f"{path} does not have the columns of {files[0]}."
            raise InputError(
                f"{cause} It is named like the other samples' files, so mend or remove it, or "
                f"choose the files with {opened.format.setting('files')}."
            )
        if path in faults:
            opened.warn(f"passed over {path}", "it cannot be read as a table", "files")


def _ending(path: Path) -> str:
    """What a program adds to a sample's name, such as genes.results; or all of quant.sf."""
    name = path.name.lower().removesuffix(".gz")
    is_fixed = _TRANSCRIPT_FILE.fullmatch(name)
    return name if is_fixed else re.sub(r".*?(?=readspergene)|^[^.]*\.", "", name, count=1)


def _joined(opened: OpenTable, files: list[Path], samples: list[str]) -> Matrix:
    first, labels = _read(opened, files[0])
    ids, columns = first.text[0], _measure_columns(first, labels)
    check_size(opened, len(ids), len(files))
    # The files of one program share their headings, but for one that may name the sample.
    shared = _read(opened, files[-1])[0].names if len(files) > 1 else ()
    if len(unshared := [name for name in columns if name not in shared]) > 1:
        raise InputError(
            f"{files[0]} seems to hold several samples, such as {listed(unshared, 3)}. Give that "
            "file as the table, and not its folder. Give each further table as a dataset too."
        )
    aligned = partial(_aligned, opened, files[0], first.names, ids)
    # A few files tell a length from a count, and one strand from the other.
    looked_at = [aligned(path) for path in files[:: len(files) // 4 + 1]]
    is_gene = np.array([not re.match("N_|__", name) for name in ids])
    measures = {
        name: np.column_stack([block[is_gene, at] for block in looked_at]).copy
        for name, at in columns.items()
    }
    column, count = columns[choose_measure(opened, measures)], len(labels)
    values = np.full((len(ids), count + len(files)), np.nan)
    if not Headings(opened.measure).names_measure:
        opened.measure = shared_words([path.name for path in files])
    names = [first.names[at] for at in labels]
    if _TRANSCRIPT_FILE.match(files[0].name) and not are_gene_names(ids):
        names[0] = "transcript"
    length = vocabulary.find_column(first.names, LENGTHS)
    has_lengths = length is not None and find_transcripts(names, {0: ids}) is not None
    opened.lengths = np.empty((len(ids), len(files))) if has_lengths else None
    for at, block in enumerate(map(aligned, files)):
        values[:, count + at] = block[:, column]
        if opened.lengths is not None:
            opened.lengths[:, at] = block[:, length]
    text = {place: first.text[at] for place, at in enumerate(labels)}
    return Matrix([*names, *samples], first.lines, values, text, first.style, stated_labels=count)


def _measure_columns(matrix: Matrix, labels: list[int]) -> dict[str, int]:
    columns = [at for at in range(len(matrix.names)) if at not in labels]
    return {matrix.names[at]: at for at in columns if not np.isnan(matrix.values[:, at]).all()}


def _read(opened: OpenTable, path: Path) -> tuple[Matrix, list[int]]:
    """The file's cells, and its columns of labels."""
    with _headed(opened, path) as (table, headed):
        matrix = matrix_of_rows(table, headed)
    labels = sorted(classify_text_columns(table, matrix) | {0})
    if not _measure_columns(matrix, labels):
        raise InputError(f"{path} has no column of numbers. Mend or remove it.")
    if (length := vocabulary.find_column(matrix.names, LENGTHS)) in labels:
        matrix.values[:, length] = matrix.style.parse_list(matrix.text[length])[0]
    return matrix, labels


def _aligned(
    opened: OpenTable, first: Path, headings: list[str], ids: list[str], path: Path
) -> np.ndarray:
    """Its values, in the order of the first file's rows and columns."""
    matrix, _ = _read(opened, path)
    rows = matrix.text[0]
    # A heading may be the sample's name, and then its place must do.
    if matrix.names != headings and sorted(matrix.names) == sorted(headings):
        matrix.values = matrix.values[:, [matrix.names.index(name) for name in headings]]
    if rows == ids:
        return matrix.values
    if Counter(rows) != Counter(ids):
        odd = sorted(set(rows) ^ set(ids))
        sizes = f"{len(rows):,} and {len(ids):,}"
        raise InputError(
            f"{path} and {first} do not list the same rows: they have {sizes}"
            f"{f', and only one has {listed(odd, 3)}' * bool(odd)}. If one is cut short, get a "
            "fresh copy of it. If they were counted with different gene models, put each kind in "
            "a folder of its own, and name each folder as a dataset."
        )
    order = np.empty(len(ids), int)
    order[np.argsort(ids, kind="stable")] = np.argsort(rows, kind="stable")
    return matrix.values[order]
