"""Reading CEL files, which hold one scanned array's intensities."""

import io
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from prodselect.arrays import cel_binary, cel_console, cel_text
from prodselect.arrays.fields import MalformedError
from prodselect.arrays.finding import CEL_LIMIT
from prodselect.core.errors import InputError, damaged_file
from prodselect.storage.compression import expand_stream, open_expanded, read_all


@dataclass(frozen=True, eq=False)
class Cel:
    """One array. Cell (x, y) is `intensities[x + columns * y]`; `chip` is empty if unstated."""

    name: str
    chip: str
    columns: int
    rows: int
    intensities: np.ndarray


def read_cel(path: Path) -> Cel:
    """Read a version 3, version 4 or Command Console file, compressed or not."""
    with open_expanded(path, CEL_LIMIT) as stream:
        return parse_cel(read_all(stream), path.name)


def parse_cel(content: bytes, name: str) -> Cel:
    """Like `read_cel`, from a file's bytes; `name` is what error messages call it."""
    # Twice, because some submitters gzip a file that the repository then gzips again.
    for _ in range(2):
        if content.startswith((b"\x1f\x8b", b"BZh", b"\xfd7zXZ")):
            stream: io.BufferedReader = io.BufferedReader(io.BytesIO(content))
            content = read_all(expand_stream(stream, name, CEL_LIMIT))
    if not content:
        raise InputError(f"{name} is empty. Get a fresh copy of it.")

    if cel_text.recognizes(content):
        parse = cel_text.parse
    elif content.startswith(cel_binary.MAGIC):
        parse = cel_binary.parse
    elif cel_console.recognizes(content):
        parse = cel_console.parse
    else:
        raise InputError(
            f"{name} is not a CEL file of version 3, version 4 or Command Console. "
            "Use the array's raw CEL file, not its CHP, EXP or DAT file."
        )
    try:
        chip, columns, rows, intensities = parse(content)
    except MalformedError as error:
        raise damaged_file(name, error) from error

    unusable = np.count_nonzero(~(np.isfinite(intensities) & (intensities >= 0)))
    if unusable:
        raise InputError(
            f"{name} has a negative or non-finite intensity in {unusable:,} of its cells. "
            "Get a fresh copy of it."
        )
    return Cel(name, chip, columns, rows, intensities.astype(np.float64, copy=False))
