"""Series matrix files, which GEOparse cannot read. pyarrow parses the numbers."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from prodselect.geo.errors import CorruptError
from prodselect.geo.integrity import GIGABYTE, open_checked
from prodselect.geo.metadata import Fields, decode
from prodselect.geo.table import (
    MISSING_VALUES,
    GeoTable,
    attach_values,
    check_value_count,
    describe_samples,
    probe_id_fault,
)
from prodselect.storage.compression import MEGABYTE

MAX_EXPANDED = 4 * GIGABYTE
_MAX_HEADER = 256 * MEGABYTE
_MAX_HEADER_CELLS = 5_000_000
_MAX_SAMPLES = 50_000
_MAX_ROWS = 5_000_000
_BLOCK = 8 * MEGABYTE
_BEGIN, _END = b"!series_matrix_table_begin", b"!series_matrix_table_end"
_CELL = re.compile(r'\t(?:"(.*?)"(?=\t|\Z)|([^\t]*))', re.DOTALL)


def read_matrix(paths: Sequence[Path], platform: str | None, *, values: bool = True) -> GeoTable:
    """Read a series matrix, or the pieces of a split one, which hold different samples."""
    series: Fields = {}
    samples: dict[str, Fields] = {}
    frames = []
    for path in paths:
        with open_checked(path, MAX_EXPANDED) as stream:
            series, more = _read_header(stream, path)
            if repeated := samples.keys() & more.keys():
                raise _damaged(path, f"{min(repeated)} is also in an earlier part")
            samples |= more
            if values:
                frames.append(_read_values(stream, path, list(more)))
                check_value_count(len(samples) * max(map(len, frames)), str(path))
    name = paths[0].name
    table = describe_samples(name, series, samples, platform)
    if values:
        joined = frames[0] if len(frames) == 1 else pd.concat(frames, axis=1, sort=False)
        attach_values(table, name, joined)
    return table


def _damaged(path: Path, fault: str) -> CorruptError:
    return CorruptError(f"{path} is not a sound series matrix: {fault}. Get a fresh copy of it.")


def _cells(text: str) -> list[str]:
    """The cells of text that begins with a tab. GEO does not escape quotes within a cell."""
    return [quoted or bare for quoted, bare in _CELL.findall(text)]


def _header_lines(stream: BinaryIO, path: Path) -> Iterator[str]:
    """The lines up to the begin marker, and then the table's heading."""
    room, cells, begun = _MAX_HEADER, 0, False
    while line := stream.readline(room):
        room -= len(line)
        cells += line.count(b"\t") + 1
        if not room or cells > _MAX_HEADER_CELLS:
            raise _damaged(
                path,
                f"its metadata exceeds {_MAX_HEADER // MEGABYTE} MB or {_MAX_HEADER_CELLS:,} cells",
            )
        if line.startswith(_BEGIN):
            begun = True
        elif line.strip():
            yield decode(line.removeprefix(b"\xef\xbb\xbf")).rstrip("\r\n")
            if begun:
                return
    raise _damaged(path, "it is cut short before its table")


def _read_header(stream: BinaryIO, path: Path) -> tuple[Fields, dict[str, Fields]]:
    *lines, heading = _header_lines(stream, path)
    series: Fields = defaultdict(list)
    rows = []
    for line in lines:
        label = line.partition("\t")[0]
        kind, _, key = label.strip().lower().partition("_")
        if kind == "!series":
            series[key] += _cells(line[len(label) :])
        elif kind == "!sample":
            rows.append((key, _cells(line[len(label) :])))
    first, *names = _cells("\t" + heading.rstrip())
    if first.upper() != "ID_REF":
        raise _damaged(path, "its table does not begin with ID_REF")
    if len(names) > _MAX_SAMPLES:
        raise _damaged(path, f"it has more than {_MAX_SAMPLES:,} samples")
    samples: dict[str, Fields] = {name: defaultdict(list) for name in names}
    if len(samples) < len(names) or "" in samples:
        raise _damaged(path, "a sample name in its table is empty or repeated")
    for key, cells in rows:
        if len(cells) < len(names) or any(cells[len(names) :]):
            raise _damaged(path, f"!Sample_{key} has {len(cells)} cells for {len(names)} samples")
        if key == "geo_accession" and cells[: len(names)] != names:
            raise _damaged(path, "the table's columns differ from !Sample_geo_accession")
        for fields, cell in zip(samples.values(), cells, strict=False):
            fields[key].append(cell.strip())
    return series, samples


def _table_blocks(stream: BinaryIO, path: Path) -> Iterator[bytes]:
    """Whole rows, a few megabytes at a time, so that the text is never all in memory."""
    while block := stream.read(_BLOCK):
        rest = stream.readline(_BLOCK)
        if len(rest) == _BLOCK:
            raise _damaged(path, f"a row is longer than {_BLOCK // MEGABYTE} MB")
        block += rest
        # A search for one rare byte is many times faster than one for the marker.
        end = block.find(_END, mark) if (mark := block.find(b"!")) >= 0 else -1
        if end < 0:
            if not block.endswith(b"\n"):
                break
            yield block
            continue
        yield block[:end]
        after = block[end + len(_END) :]
        while after := after or stream.read(_BLOCK):  # gzip checks its CRC only at the end
            if after.strip():
                raise _damaged(path, "text follows the end of its table")
            after = b""
        return
    raise _damaged(path, f"it is cut short, with no {_END.decode()} line")


def _read_values(stream: BinaryIO, path: Path, samples: list[str]) -> pd.DataFrame:
    names = [str(number) for number in range(len(samples) + 1)]
    convert = csv.ConvertOptions(
        column_types=dict.fromkeys(names, pa.float64()) | {"0": pa.binary()},
        null_values=MISSING_VALUES,
    )
    probes: list[str] = []
    batches = []
    for block in _table_blocks(stream, path):
        block = block.replace(b'"', b"")  # a stray quote must not swallow the rows after it
        if len(block) > MEGABYTE and block[:MEGABYTE].isspace():
            raise _damaged(path, "its table has megabytes of blank lines")
        if not block or block.isspace():
            continue
        try:
            parsed = csv.read_csv(
                pa.BufferReader(block),
                csv.ReadOptions(column_names=names, use_threads=False, block_size=len(block) + 1),
                csv.ParseOptions(delimiter="\t", quote_char=False),
                convert,
            )
        except pa.ArrowInvalid:
            raise _damaged(path, _first_fault(block, samples)) from None
        probes += (decode(probe).strip() for probe in parsed.column(0).to_pylist())
        check_value_count(len(probes) * len(samples), str(path))
        if len(probes) > _MAX_ROWS:
            raise _damaged(path, f"it has more than {_MAX_ROWS:,} rows")
        batches.append(parsed)
    index = pd.Index(probes, dtype=str)
    if fault := probe_id_fault(index):
        raise _damaged(path, fault)
    numbers = np.empty((len(samples), len(probes)))
    start = 0
    for batch in batches:
        for row, column in zip(numbers, batch.columns[1:], strict=True):
            row[start : start + len(batch)] = column.to_numpy()
        start += len(batch)
    return pd.DataFrame(numbers.T, index=index, columns=samples, copy=False)


def _first_fault(block: bytes, samples: list[str]) -> str:
    """Name the row and sample that pyarrow refused; its own message knows neither."""
    for line in filter(None, block.splitlines()):
        probe, *cells = decode(line).split("\t")
        if len(cells) != len(samples):
            return f"row {probe[:60]!r} has {len(cells)} values for {len(samples)} samples"
        for sample, cell in zip(samples, cells, strict=True):
            try:
                float(0 if cell in MISSING_VALUES else cell)
            except ValueError:
                return f"{cell[:60]!r}, at row {probe[:60]!r} of {sample}, is not a number"
    return "a value is not a number"
