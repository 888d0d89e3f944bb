"""`provenance.json`: what a run read, decided and ran with."""

import json
import platform
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from importlib import metadata
from pathlib import Path
from typing import Any

from prodselect import __version__
from prodselect.core.errors import InputError
from prodselect.geo.addresses import public_address
from prodselect.storage.atomic import write_text
from prodselect.storage.notes import Notes

FORMAT_VERSION = 1
_PACKAGES = (
    *("snakemake", "numpy", "scipy", "numba", "scikit-learn", "pandas", "pyarrow"),
    *("GEOparse", "rdata", "python-calamine", "matplotlib"),
)
_PATTERNS = ("include", "exclude")  # keys whose values may only look like addresses
_REMOTE = re.compile(r"(?!file:)[a-z]+://", re.IGNORECASE)


def write_provenance(path: Path, config: Mapping[str, Any], notes: Notes) -> None:
    write_text(path, json.dumps(provenance_of(config, notes), indent=2) + "\n")


def provenance_of(config: Mapping[str, Any], notes: Notes) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "config": _without_secrets(config),
        "versions": _versions(),
        "inputs": [asdict(file) for file in notes.inputs],
        "decisions": [asdict(decision) for decision in notes.decisions],
    }


def _versions() -> dict[str, str]:
    versions = {"prodselect": __version__, "python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions


def _without_secrets(value: Any) -> Any:
    """Results get shared, and a mirror's address may hold a password."""
    if isinstance(value, Mapping):
        return {
            key: entry if key in _PATTERNS else _without_secrets(entry)
            for key, entry in value.items()
        }
    if isinstance(value, list):
        return list(map(_without_secrets, value))
    if not (isinstance(value, str) and _REMOTE.match(value)):
        return value
    try:
        return public_address(value)
    except InputError:  # a mistyped address holds the same password
        return re.sub(r"//.*@", "//", value).partition("?")[0]
