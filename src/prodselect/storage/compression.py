"""Reading files that may be compressed, up to a limit on their expanded size."""

import bz2
import io
import lzma
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from isal import igzip, isal_zlib

from prodselect.core.errors import InputError, damaged_file

MEGABYTE = 1 << 20

# ISA-L inflates about three times as fast as zlib, and inflating is most of reading a CEL file.
_OPENERS: dict[bytes, Any] = {
    b"\x1f\x8b": igzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}
_DAMAGE: tuple[Any, ...] = (OSError, EOFError, isal_zlib.error, lzma.LZMAError)


class _BoundedReader(io.RawIOBase):
    def __init__(self, stream: Any, name: str, limit: int) -> None:
        self._stream, self._name, self._limit = stream, name, limit
        self._total = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            count: int = self._stream.readinto(buffer)
        except _DAMAGE as error:
            raise damaged_file(self._name, error) from error
        self._total += count
        if self._total > self._limit:
            raise InputError(
                f"{self._name} expands to more than {self._limit / MEGABYTE:,.0f} MB, the limit "
                "for this kind of file. Check that it is the file you meant."
            )
        return count


def expand_stream(stream: io.BufferedReader, name: str, limit: int) -> BinaryIO:
    """Undo gzip, bzip2 or xz, told by the first bytes. Reading past `limit` bytes is an error."""
    start = stream.peek(6)
    opener = next((how for magic, how in _OPENERS.items() if start.startswith(magic)), None)
    expanded = opener(stream, "rb") if opener else stream
    return io.BufferedReader(_BoundedReader(expanded, name, limit), MEGABYTE)


@contextmanager
def open_expanded(path: Path, limit: int) -> Iterator[BinaryIO]:
    """Open `path` through `expand_stream`."""
    try:
        stream = path.open("rb")
    except OSError as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}. Check the path.") from error
    with stream:
        yield expand_stream(stream, str(path), limit)


def read_all(stream: BinaryIO) -> bytes:
    """Read to the end into one growing buffer. Joining pieces would take twice the memory."""
    content = io.BytesIO()
    shutil.copyfileobj(stream, content)
    return content.getvalue()
