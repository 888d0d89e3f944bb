"""Taking numbers and names out of R data files and of the packages that hold them."""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
from rdata.parser import RObject, RObjectType, parse_data

from prodselect.arrays.archives import is_tar, tar_files
from prodselect.core.errors import InputError
from prodselect.storage.compression import MEGABYTE, expand_stream, open_expanded, read_all

R_DATA_LIMIT = 512 * MEGABYTE
_MAGIC = (b"RDX2\n", b"RDX3\n", b"RDA2", b"RDA3")


@dataclass(frozen=True, eq=False)
class Numbers:
    """A numeric vector or matrix, with NA as NaN. `names` label a matrix's columns."""

    values: np.ndarray
    names: list[str]


def holds_r_data(start: bytes) -> bool:
    """Whether these first 512 bytes, already expanded, begin an .rda file or a package."""
    return start.startswith(_MAGIC) or is_tar(start)


def read_r_objects(path: Path, marker: bytes) -> dict[str, Any]:
    """Read an .rda file, or the one in a package tarball whose bytes contain `marker`.

    Environments and named lists become dicts, numeric arrays `Numbers`, and all else None.
    """
    with open_expanded(path, R_DATA_LIMIT) as stream:
        start = stream.read(512)
        content = _package_data(path, marker) if is_tar(start) else start + read_all(stream)
    if not content.startswith(_MAGIC):
        raise InputError(f"{path} is neither an R package tarball nor an .rda file. Use one.")
    try:
        # rdata's own conversion builds an xarray for each probe set, which triples the time.
        return {name: _convert(value) for name, value in tagged_entries(parse_data(content).object)}
    except Exception as error:  # rdata has no error type: damage surfaces as almost any exception
        raise InputError(
            f"{path} is cut short or damaged ({type(error).__name__} while reading its R data). "
            "Get a fresh copy of it."
        ) from error


def _package_data(path: Path, marker: bytes) -> bytes:
    others = {}
    for name, read in tar_files(path):
        member = PurePosixPath(name)
        if member.suffix.lower() not in (".rda", ".rdata") or member.name.startswith("."):
            continue
        stream: io.BufferedReader = io.BufferedReader(io.BytesIO(read(R_DATA_LIMIT)))
        content = read_all(expand_stream(stream, f"{name} in {path}", R_DATA_LIMIT))
        if marker not in content:
            continue
        if member.stem == member.parts[0]:  # named after the package, so its main object
            return content
        others[name] = content
    if len(others) != 1:
        raise InputError(
            f"{path} holds {len(others)} .rda files that mention {marker.decode()!r}, not one. "
            "Check that it is the right package, or give the .rda file itself."
        )
    return others.popitem()[1]


def _convert(item: RObject) -> Any:
    item = item.referenced_object or item
    kind = item.info.type
    if kind is RObjectType.ENV:
        table = item.value.hash_table
        chains = table.value if table.info.type is RObjectType.VEC else [item.value.frame]
        return {name: _convert(value) for chain in chains for name, value in tagged_entries(chain)}

    attributes = dict(tagged_entries(item.attributes))
    names = _strings(attributes.get("names"))
    if kind is RObjectType.VEC and names:
        return {name: _convert(value) for name, value in zip(names, item.value, strict=True)}
    if kind in (RObjectType.INT, RObjectType.REAL):
        values = np.ma.filled(item.value.astype(np.float64), np.nan)
        if "dim" in attributes:
            values = values.reshape(attributes["dim"].value, order="F")
        if "dimnames" in attributes:
            names = _strings(attributes["dimnames"].value[-1])
        return Numbers(values, names)
    return None


def tagged_entries(link: RObject | None) -> Iterator[tuple[str, RObject]]:
    """The named entries of one of R's linked lists."""
    while link is not None and link.info.type is RObjectType.LIST:
        assert link.tag is not None
        symbol = link.tag.referenced_object or link.tag
        value, link = link.value
        yield symbol.value.value.decode("utf-8", "replace"), value


def _strings(item: RObject | None) -> list[str]:
    if item is None or item.info.type is not RObjectType.STR:
        return []
    return [(string.value or b"").decode("utf-8", "replace") for string in item.value]
