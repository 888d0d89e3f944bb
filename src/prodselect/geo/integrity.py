"""Telling a whole, genuine file from a cut one or from a web page sent in its place."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from prodselect.core.errors import InputError
from prodselect.geo.errors import AbsentError, ChallengeError, CorruptError, MissingError
from prodselect.storage.compression import MEGABYTE, expand_stream
from prodselect.storage.input_files import InputFile, file_sha256

GIGABYTE = 1024 * MEGABYTE

_WEB_PAGE = re.compile(
    rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?<(!doctype\s+html|!--|html|head|body|script|meta|title)",
    re.I,
)
_WHY_ABSENT = {
    b"is currently private": "is still private",
    b"was deleted by the geo staff": "was deleted by GEO",
    b"could not find a public or private accession": "is unknown to GEO",
}


Source = InputFile  # its name in release 0.1


def local_source(path: Path) -> InputFile:
    return InputFile(path.absolute().as_uri(), file_sha256(path))


def is_web_page(start: bytes) -> bool:
    return bool(_WEB_PAGE.match(start))


def refuse_web_page(start: bytes, address: str) -> None:
    """Raise the reason why `address` answered with a web page, if it did."""
    if not is_web_page(start):
        return
    for phrase, reason in _WHY_ABSENT.items():
        if phrase in start.lower():
            raise AbsentError(f"The record at {address} {reason}.", "Check the accession.")
    raise ChallengeError(
        f"{address} answered with a web page in place of the data: a browser check (CAPTCHA) or "
        "a proxy's login form. Try again later, from another network, or with a mirror."
    )


@contextmanager
def open_checked(path: Path, limit: int, name: str | None = None) -> Iterator[BinaryIO]:
    """Open a possibly compressed file; damage found while reading becomes a CorruptError."""
    try:
        stream = path.open("rb")
    except OSError as error:
        raise MissingError(f"{path} cannot be opened: {error.strerror}. Check the path.") from error
    with stream:
        try:
            yield expand_stream(stream, name or str(path), limit)
        except InputError as error:
            if type(error) is InputError:
                raise CorruptError(str(error)) from error
            raise


def check_any(stream: BinaryIO, name: str) -> None:
    """Read to the end, which makes a compressed stream verify its own checksum."""
    if not sum(map(len, iter(lambda: stream.read(MEGABYTE), b""))):
        raise CorruptError(f"{name} is empty. Get a fresh copy of it.")


def check_geo_text(stream: BinaryIO, name: str) -> None:
    """Require a series matrix or SOFT text whose last table is closed."""
    window = stream.read(MEGABYTE)
    first = window.lstrip(b"\xef\xbb\xbf \r\n")[:1]
    if first not in (b"!", b"^"):
        raise CorruptError(f"{name} is neither a series matrix nor SOFT. Get a fresh copy of it.")
    closed = first == b"^"  # only SOFT may have no table at all
    while True:
        begin, end = window.rfind(b"_table_begin"), window.rfind(b"_table_end")
        if begin != end:
            closed = end > begin
        if not (more := stream.read(MEGABYTE)):
            break
        window = window[-16:] + more
    if not closed:
        raise CorruptError(f"{name} is cut short: its table has no end line. Get a fresh copy.")


@dataclass(frozen=True)
class Expected:
    """What a download must satisfy before it enters the cache."""

    max_bytes: int = 4 * GIGABYTE
    max_expanded: int = 16 * GIGABYTE
    check: Callable[[BinaryIO, str], None] = check_any

    def check_size(self, size: int, address: str) -> None:
        if size > self.max_bytes:
            raise CorruptError(
                f"{address} is larger than {self.max_bytes / MEGABYTE:,.0f} MB, the limit for "
                "this kind of file. Check that it is the file you meant."
            )

    def verify(self, path: Path, name: str, address: str, sha256: str | None) -> str:
        """Check the file at `path`, to be stored as `name`, and return its SHA-256."""
        self.check_size(path.stat().st_size, address)
        with path.open("rb") as stream:
            start = stream.read(MEGABYTE)
        refuse_web_page(start, address)
        digest = file_sha256(path)
        if sha256:
            if digest != sha256:
                raise CorruptError(
                    f"{address} has SHA-256 {digest}, not the expected {sha256}. "
                    "It is damaged or another version; get it from another source."
                )
            return digest
        if start and name.lower().endswith(".gz") and not start.startswith(b"\x1f\x8b"):
            raise CorruptError(f"{address} is not gzip data, despite its name. Get a fresh copy.")
        with open_checked(path, self.max_expanded, address) as expanded:
            self.check(expanded, address)
        return digest
