"""GEO files on disk, recognised by their content. Parsers are imported only when needed."""

import re
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from prodselect.core.decisions import Decision
from prodselect.core.errors import InputError
from prodselect.geo.errors import CorruptError, OtherPlatformError
from prodselect.geo.integrity import GIGABYTE, is_web_page, local_source, open_checked

if TYPE_CHECKING:
    import pandas as pd

    from prodselect.geo.table import GeoTable

_MATRIX = re.compile(rb"!(series|sample)_", re.I)
_SOFT = re.compile(rb"\^(database|series|sample|platform|dataset|annotation)\b", re.I)


def is_geo_file(path: Path) -> bool:
    """Whether `path` begins like a series matrix, SOFT or .annot file, compressed or not."""
    try:
        start = _start(path)
    except InputError:
        return False
    return bool(_MATRIX.match(start) or _SOFT.match(start))


def read_geo_file(path: Path, platform: str | None = None, *, values: bool = True) -> "GeoTable":
    """Read the samples on `platform` from a series matrix or from SOFT.

    With no platform, the file must have only one; "" takes them all.
    `values=False` reads the metadata alone.
    """
    platform = platform and platform.strip().upper()
    if _is_matrix(path):
        from prodselect.geo.matrix import read_matrix

        table = read_matrix([path], platform, values=values)
    else:
        from prodselect.geo.soft import read_soft

        table = read_soft(path, platform, values=values)
    table.sources = [local_source(path)]
    return table


def read_own_platform(path: Path, default: str) -> "GeoTable":
    """As `read_geo_file`, but the default platform gives way to the only one that the file has."""
    with suppress(OtherPlatformError):
        return read_geo_file(path, default)
    table = read_geo_file(path)
    stated = max(table.metadata["platform_id"]).upper()
    choice, reason = f"read the samples on {stated}", "it names no other platform"
    table.decisions.append(Decision(str(path), choice, reason, "platform", stated))
    return table


def read_geo_annotation(path: Path, platform: str | None = None) -> "pd.DataFrame":
    """Read `probe_set`, `gene`, `entrez` and `title`, as text, from .annot or SOFT.

    Several genes in a cell are written `A /// B`. `platform` picks one table among several.
    """
    from prodselect.geo.annotation import read_annotation

    if _is_matrix(path):
        raise CorruptError(f"{path} is a series matrix and names no genes. Use a .annot file.")
    return read_annotation(path, platform and platform.strip().upper())


def _start(path: Path) -> bytes:
    with open_checked(path, GIGABYTE) as stream:
        return stream.read(4096).removeprefix(b"\xef\xbb\xbf").lstrip()


def _is_matrix(path: Path) -> bool:
    start = _start(path)
    if _MATRIX.match(start) or _SOFT.match(start):
        return start.startswith(b"!")
    if is_web_page(start):
        fault = "a web page, not GEO data"
    else:
        fault = "neither a series matrix nor SOFT" if start else "empty"
    raise CorruptError(f"{path} is {fault}. Download the record from GEO's file server.")
