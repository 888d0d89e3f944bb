"""Chip definition (CDF) files, text or binary: which cells make up each probe set."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from prodselect.arrays.fields import Cursor, MalformedError, check_grid, header_number
from prodselect.core.errors import InputError, damaged_file

_BINARY_MAGIC = b"\x43\0\0\0"
_BINARY_CELL = np.dtype(
    [
        ("atom", "<i4"),
        ("x", "<u2"),
        ("y", "<u2"),
        ("position", "<i4"),
        ("probe_base", "S1"),
        ("target_base", "S1"),
    ]
)
_NAME_SIZE = 64
_TEXT_COLUMNS = ("ATOM", "X", "Y", "PBASE", "TBASE")
_COMPLEMENTS = {"AT", "TA", "CG", "GC"}

_Cell = tuple[int, int, int, str]  # atom, x, y, and the probe's then the target's middle base
_Block = tuple[str, list[_Cell]]


@dataclass(frozen=True, eq=False)
class ChipDefinition:
    """Each probe set's perfect-match cells, counted from 0. `name` is empty if unstated."""

    name: str
    columns: int
    rows: int
    probe_sets: dict[str, np.ndarray]


def is_cdf(start: bytes) -> bool:
    return start.startswith(_BINARY_MAGIC) or start[:64].lstrip().startswith(b"[CDF]")


def parse_cdf(content: bytes, name: str) -> ChipDefinition:
    """Read a CDF file's expanded bytes; `name` is what error messages call it."""
    try:
        if content.startswith(_BINARY_MAGIC):
            return _parse_binary(content, name)
        return _parse_text(content.decode("latin-1"))
    except MalformedError as error:
        raise damaged_file(name, error) from error


def _define(chip: str, columns: int, rows: int, blocks: Iterator[_Block]) -> ChipDefinition:
    check_grid(columns, rows)
    probe_sets = {}
    for name, cells in blocks:
        if not name or not name.isprintable() or len(name) > 255 or name in probe_sets:
            raise MalformedError(f"the probe set name {name[:64]!r} is unusable or repeated")
        if not all(0 <= x < columns and 0 <= y < rows for _, x, y, _ in cells):
            raise MalformedError(f"probe set {name} has a cell outside the chip")
        matches = [x + columns * y for _, x, y, bases in sorted(cells) if bases in _COMPLEMENTS]
        probe_sets[name] = np.array(matches, np.int64)
    return ChipDefinition(chip, columns, rows, probe_sets)


def _parse_binary(content: bytes, name: str) -> ChipDefinition:
    cursor = Cursor(content, "<", len(_BINARY_MAGIC))
    version, columns, rows, units, quality_units = cursor.unpack("iHHII")
    if version != 1:
        raise InputError(
            f"{name} is a binary CDF of version {version}, and only version 1 can be read. "
            "Use the chip's text CDF or its Bioconductor package."
        )
    cursor.counted_bytes()  # reference sequence
    cursor.take(_NAME_SIZE * units + 4 * quality_units)
    positions = cursor.array(np.dtype("<u4"), units).tolist()
    return _define("", columns, rows, _binary_blocks(cursor, positions))


def _binary_blocks(cursor: Cursor, unit_positions: list[int]) -> Iterator[_Block]:
    for position in sorted(unit_positions):
        cursor.advance_to(position)
        (blocks,) = cursor.unpack("7xI9x")
        for _ in range(blocks):
            length, name = cursor.unpack(f"4xI10x{_NAME_SIZE}s")
            cells = [
                (atom, x, y, (probe + target).upper().decode("latin-1"))
                for atom, x, y, _, probe, target in cursor.array(_BINARY_CELL, length).tolist()
            ]
            yield name.partition(b"\0")[0].decode("latin-1"), cells


def _parse_text(text: str) -> ChipDefinition:
    sections = text.split("\n[")
    chip = next((section for section in sections if section.startswith("Chip]")), "")
    columns, rows = header_number(chip, "Cols"), header_number(chip, "Rows")
    units = [section for section in sections if re.match(r"Unit[0-9]+\]", section)]
    blocks = [section for section in sections if re.match(r"Unit[0-9]+_Block[0-9]+\]", section)]
    declared_blocks = sum(header_number(unit, "NumberBlocks") for unit in units)
    if (len(units), len(blocks)) != (header_number(chip, "NumberOfUnits"), declared_blocks):
        raise MalformedError("it does not have the number of probe sets that it declares")
    return _define(_setting(chip, "Name"), columns, rows, map(_text_block, blocks))


def _text_block(section: str) -> _Block:
    name = _setting(section, "Name")
    header = _setting(section, "CellHeader").split("\t")
    cells = []
    try:
        atom, x, y, probe, target = (header.index(column) for column in _TEXT_COLUMNS)
        for line in re.findall(r"^Cell[0-9]+=(.*)", section, re.MULTILINE):
            fields = line.split("\t")
            if len(fields) <= atom + 1:  # INDEX follows; without it the number may be cut
                raise IndexError(line)
            bases = (fields[probe] + fields[target]).upper()
            cells.append((int(fields[atom]), int(fields[x]), int(fields[y]), bases))
    except (ValueError, IndexError) as error:
        raise MalformedError(f"the cells of probe set {name[:64]!r} are garbled") from error
    if len(cells) != header_number(section, "NumCells"):
        raise MalformedError(f"probe set {name[:64]!r} does not have the cells that it declares")
    return name, cells


def _setting(section: str, key: str) -> str:
    return section.partition(f"\n{key}=")[2].partition("\n")[0].strip()
