"""Settings that name a place, which may be a local path, a web address or a keyword."""

import hashlib
from pathlib import Path

ANNOTATION_WORDS = ("geo", "none")


def is_url(place: str) -> bool:
    return "://" in place


def local_files(*places: str | None) -> list[str]:
    return [p for p in places if p and p not in ANNOTATION_WORDS and not is_url(p)]


def contents_stamp(*places: str | None) -> str:
    """A digest that changes when a local file at or under `places` does.

    Snakemake alone misses a change within a folder, and a file replaced by an older one.
    """
    paths = (
        path for place in local_files(*places) for path in (Path(place), *Path(place).rglob("*"))
    )
    files = sorted(filter(Path.is_file, paths))
    listing = [(str(path), path.stat().st_size, path.stat().st_mtime_ns) for path in files]
    return hashlib.sha256(ascii(listing).encode()).hexdigest()
