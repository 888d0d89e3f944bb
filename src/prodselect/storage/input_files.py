"""The identity of a file that a run read, for the cache and for `provenance.json`."""

import hashlib
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class InputFile:
    """Where a file came from, without credentials, and the SHA-256 of its bytes as stored."""

    address: str
    sha256: str


def file_sha256(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
