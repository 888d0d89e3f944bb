"""Settings that name a place, which may be a local path, a web address or a keyword."""

import hashlib
import re
from collections.abc import Sequence
from pathlib import Path

from prodselect.config.folders import walk_folder

ANNOTATION_WORDS = ("geo", "none")
BUNDLED_SETS = "go"
IN_MEMORY = "<data frame>"  # stands for the path of a table that a Study was handed
_CEL_FILE = re.compile(r"\.cel(?![a-z])", re.IGNORECASE)


def is_url(place: str) -> bool:
    return "://" in place


def local_files(*places: str | None) -> list[str]:
    return [place for place in places if place and not is_url(place)]


def annotation_files(place: str | None) -> list[str]:
    return [] if place in ANNOTATION_WORDS else local_files(place)


def gene_set_files(places: Sequence[str]) -> list[str]:
    return [place for place in places if place != BUNDLED_SETS]


def files_at(*places: str) -> list[Path]:
    """These files, and those in these folders. Beside CEL files, nothing else counts."""
    paths = list(map(Path, places))
    for folder in list(filter(Path.is_dir, paths)):
        files = walk_folder(folder).files
        paths += [path for path in files if _CEL_FILE.search(path.name)] or files
    return sorted(filter(Path.is_file, paths))


def contents_stamp(*places: str) -> str:
    """A digest that changes when one of the files at these places does.

    Snakemake alone misses a change within a folder, and a file replaced by an older one.
    """
    files = files_at(*places)
    listing = [(str(path), path.stat().st_size, path.stat().st_mtime_ns) for path in files]
    return hashlib.sha256(ascii(listing).encode()).hexdigest()
