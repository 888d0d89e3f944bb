"""Keeping the arrays that a slow-to-read file converts to."""

import hashlib
import io
from collections.abc import Callable
from pathlib import Path

import numpy as np
from filelock import FileLock

from prodselect.core.errors import InputError
from prodselect.storage.atomic import atomic_path
from prodselect.storage.input_files import file_sha256

# Raise this whenever a conversion's result changes.
FORMAT_VERSION = 1
_CHECKSUM_SIZE = 32

Arrays = dict[str, np.ndarray]


def convert_once(source: Path, kind: str, cache: Path, convert: Callable[[Path], Arrays]) -> Arrays:
    """Return `convert(source)`, from `cache` if any job has converted the same bytes before."""
    try:
        checksum = file_sha256(source)
    except OSError as error:
        raise InputError(f"{source} cannot be opened: {error.strerror}. Check the path.") from error
    stored = cache / f"{kind}-v{FORMAT_VERSION}-{checksum}.arrays"

    # Tried before locking, so that a filled cache may be read-only.
    if (arrays := _load(stored)) is not None:
        return arrays
    try:
        cache.mkdir(parents=True, exist_ok=True)
        with FileLock(stored.with_suffix(".lock")):
            if (arrays := _load(stored)) is None:
                arrays = convert(source)
                _store(stored, arrays)
    except OSError as error:
        raise InputError(
            f"The cache {cache} cannot be written: {error.strerror}. Choose another folder."
        ) from error
    return arrays


def digest_of(*arrays: np.ndarray) -> str:
    """A sha256 of the arrays' contents."""
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(f"{array.dtype.str}{array.shape}".encode())
        digest.update(array.tobytes())
    return digest.hexdigest()


def _store(path: Path, arrays: Arrays) -> None:
    """Write the arrays as an .npz file, preceded by its SHA-256."""
    buffer = io.BytesIO()
    np.savez(buffer, **arrays)  # type: ignore[arg-type]
    with atomic_path(path) as scratch:
        scratch.write_bytes(hashlib.sha256(buffer.getvalue()).digest() + buffer.getvalue())


def _load(path: Path) -> Arrays | None:
    try:
        content = path.read_bytes()
    except OSError:
        return None
    checksum, payload = content[:_CHECKSUM_SIZE], content[_CHECKSUM_SIZE:]
    if hashlib.sha256(payload).digest() != checksum:
        return None
    with np.load(io.BytesIO(payload)) as arrays:
        return dict(arrays)
