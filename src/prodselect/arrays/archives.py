"""Walking a tar archive once, without extracting it."""

import tarfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

from prodselect.core.errors import InputError
from prodselect.storage.compression import MEGABYTE, open_expanded

# Text CEL files shrink about fourfold, so only a runaway archive comes near this.
MAX_EXPANSION = 100
_EXPANSION_ALLOWANCE = 256 * MEGABYTE

MemberReader = Callable[[int], bytes]


class _StrictInfo(tarfile.TarInfo):
    """tarfile takes a cut or garbled header for the archive's end, and so loses files silently."""

    @classmethod
    def fromtarfile(cls, archive: tarfile.TarFile) -> Any:
        try:
            return super().fromtarfile(archive)
        except tarfile.HeaderError as error:
            if type(error).__name__ == "EOFHeaderError":
                raise
            raise tarfile.ReadError(str(error)) from error


def is_tar(start: bytes) -> bool:
    """Whether these first 512 bytes, already expanded, begin a tar archive."""
    try:
        tarfile.TarInfo.frombuf(start[: tarfile.BLOCKSIZE], "utf-8", "replace")
    except tarfile.HeaderError:
        return False
    return True


def tar_files(path: Path) -> Iterator[tuple[str, MemberReader]]:
    """Yield each regular file's name, and a function that reads it given a limit on its size.

    A member can be read only until the next one is asked for.
    """
    try:
        with ExitStack() as stack:
            archive = _open(path, stack)
            for member in archive:
                if member.size < 0:
                    raise tarfile.ReadError("negative size")
                if member.isfile():
                    # Names end up in tables, which cannot hold undecodable bytes.
                    name = member.name.encode("utf-8", "replace").decode()
                    yield name, partial(_read, archive, member, path)
    except (tarfile.TarError, OSError) as error:
        raise _unreadable(path, error) from error


def _open(path: Path, stack: ExitStack) -> tarfile.TarFile:
    raw = stack.enter_context(path.open("rb"))
    if is_tar(raw.peek(tarfile.BLOCKSIZE)):  # uncompressed, so unwanted members can be skipped
        return stack.enter_context(tarfile.open(fileobj=raw, mode="r:", tarinfo=_StrictInfo))
    limit = MAX_EXPANSION * path.stat().st_size + _EXPANSION_ALLOWANCE
    stream = stack.enter_context(open_expanded(path, limit))
    return stack.enter_context(
        tarfile.open(fileobj=stream, mode="r|", bufsize=1 << 16, tarinfo=_StrictInfo)
    )


def _read(archive: tarfile.TarFile, member: tarfile.TarInfo, path: Path, limit: int) -> bytes:
    if member.size > limit:
        raise InputError(
            f"{member.name!r} in {path} is larger than {limit // MEGABYTE:,} MB, the limit for "
            "this kind of file. Check that it is the file you meant."
        )
    try:
        stream = archive.extractfile(member)
        assert stream is not None
        return stream.read()
    except (tarfile.TarError, OSError) as error:
        raise _unreadable(path, error) from error


def _unreadable(path: Path, error: Exception) -> InputError:
    return InputError(
        f"{path} cannot be read as a whole tar archive ({error}). "
        "Check the path, or get a fresh copy of it."
    )
