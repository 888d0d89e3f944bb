"""The note beside each cached file that says where it came from and what its bytes were."""

import json
from contextlib import suppress
from pathlib import Path

from prodselect.core.errors import InputError
from prodselect.geo.integrity import Expected
from prodselect.storage.input_files import InputFile, file_sha256
from prodselect.storage.json_files import write_json


def record_checksum(path: Path, source: InputFile) -> None:
    write_json(_record_path(path), source)


def cache_fault(path: Path, sha256: str | None, expected: Expected) -> str:
    """Why the cached file cannot be used, or nothing if it can."""
    with suppress(FileNotFoundError):  # another run may delete it at any moment
        if path.is_file():
            return _fault_in(path, sha256, expected)
    return f"{path.name} is not in the cache."


def _fault_in(path: Path, sha256: str | None, expected: Expected) -> str:
    if not sha256 and (record := recorded_checksum(path)):
        if record.sha256 == file_sha256(path):
            return ""  # verified when it arrived, and hashing is cheaper than inflating
        if path.suffix.lower() != ".gz":
            return f"{path} has changed since it was fetched."
    try:
        expected.verify(path, path.name, str(path), sha256)
    except InputError as error:
        return str(error)
    return ""


def recorded_checksum(path: Path) -> InputFile | None:
    try:
        return InputFile(**json.loads(_record_path(path).read_text()))
    except (OSError, ValueError, TypeError):
        return None


def _record_path(path: Path) -> Path:
    return path.with_name(f".{path.name}.json")
