"""An open table file: unpacked, its kind told by its content, with what was decided about it."""

import io
import logging
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, BinaryIO, Literal, NamedTuple, Self, cast

from prodselect.config.table_format import TableFormat
from prodselect.core.decisions import Decision, Value
from prodselect.core.errors import InputError, damaged_file, listed
from prodselect.storage.compression import MEGABYTE, expand_stream, read_all
from prodselect.tables.text import SNIFF_BYTES

if TYPE_CHECKING:
    from prodselect.regression.arraytypes import Floats

MAX_WORKBOOK_BYTES = 2048 * MEGABYTE

Kind = Literal["text", "workbook", "parquet", "container"]
_ZIP, _OLD_EXCEL, _PARQUET = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1\x15"
_NOT_TABLES = {
    (b"<!doctype", b"<html", b"<?xml"): "a web page or XML",
    (b"%pdf",): "a PDF",
    (b"rdx2\n", b"rdx3\n", b"x\n\x00"): "an R data file",
    (b"\x89hdf",): "an HDF5 file",
    (b"[cel]",): "a CEL file",
    (b"version https://git-lfs",): "a Git LFS pointer",
}
logger = logging.getLogger(__name__)


class Row(NamedTuple):
    """A line or a spreadsheet row. Its cells are joined by tabs, for Arrow to split in bulk."""

    number: int
    text: str

    @property
    def cells(self) -> list[str]:
        return [cell.strip() for cell in self.text.split("\t")]


def join_cells(cells: list[str]) -> str:
    """The text of a `Row`; tabs and line breaks within a cell become spaces."""
    text = "\t".join(cells)
    if text.count("\t") >= len(cells):
        text = "\t".join(cell.replace("\t", " ") for cell in cells)
    return text.replace("\r\n", " ").replace("\n", " ")


@dataclass
class OpenTable:
    """A table's file, opened. `stream` gives its unpacked bytes, of which `start` is the first."""

    name: str
    format: TableFormat
    kind: Kind
    file: BinaryIO
    size: int
    stream: BinaryIO
    start: bytes
    delimiter: str | None = None
    decisions: list[Decision] = field(default_factory=list)
    measure: str = ""  # what the file calls the values that were chosen, such as NumReads
    lengths: "Floats | None" = None  # of each row in each sample, if the file gives them

    @classmethod
    def of_container(cls, path: Path, format: TableFormat) -> Self:
        """For values that another reader takes out of `path`."""
        return cls(str(path), format, "container", io.BytesIO(), 0, io.BytesIO(), b"")

    def decide(
        self, choice: str, reason: str, option: str = "", value: Value | None = None
    ) -> None:
        setting = self.format.setting(option) if option else ""
        self.decisions.append(Decision(self.name, choice, reason, setting, value))

    def warn(self, choice: str, reason: str, option: str = "", value: Value | None = None) -> None:
        """Record a decision that could make the answer wrong."""
        self.decide(choice, reason, option, value)
        self.decisions[-1] = replace(self.decisions[-1], is_warning=True)
        logger.warning("Note: %s", self.decisions[-1])

    def line(self, number: int) -> str:
        return f"{'line' if self.kind == 'text' else 'row'} {number}"

    def share_read(self) -> float:
        return self.file.tell() / self.size if self.size else 1.0

    def seekable(self) -> BinaryIO:
        """The unpacked bytes as a file in which a workbook's or Parquet's reader can jump about."""
        if self.stream is self.file:
            return self.file
        return io.BytesIO(read_all(self.stream))


@contextmanager
def open_table(path: str | Path, format: TableFormat, limit: int) -> Iterator[OpenTable]:
    """Open and unpack `path`. Unpacking to more than `limit` bytes is an error."""
    name = str(path)
    with ExitStack() as stack:
        try:
            file = stack.enter_context(Path(path).open("rb"))
        except OSError as error:
            message = f"{name} cannot be opened: {error.strerror}. Check the path."
            raise InputError(message) from error
        size = Path(path).stat().st_size
        _check_size(name, size, limit)
        stream: BinaryIO = file
        try:
            if _peek(file).startswith(_ZIP):
                stream = _unzip(file, name, limit, stack)
            if not _peek(stream).startswith((_ZIP, _OLD_EXCEL, _PARQUET)):
                stream = expand_stream(cast(io.BufferedReader, stream), name, limit)
            start = _peek(stream)
            yield OpenTable(name, format, _kind(start, name), file, size, stream, start)
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError) as error:
            raise damaged_file(name, error) from error


def _peek(stream: BinaryIO) -> bytes:
    return cast(io.BufferedReader, stream).peek(SNIFF_BYTES)[:SNIFF_BYTES]


def _check_size(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(
            f"{name} holds {size / MEGABYTE:,.0f} MB; the limit for this kind of file is "
            f"{limit / MEGABYTE:,.0f} MB. Check that it is the file you meant."
        )


def is_workbook(archive: zipfile.ZipFile, name: str) -> bool:
    """Whether `archive` is a spreadsheet; one that is too large to load is an error."""
    if not {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
        return False
    _check_size(name, sum(member.file_size for member in archive.infolist()), MAX_WORKBOOK_BYTES)
    return True


def _unzip(file: BinaryIO, name: str, limit: int, stack: ExitStack) -> BinaryIO:
    archive = stack.enter_context(zipfile.ZipFile(file))
    if is_workbook(archive, name):
        file.seek(0)
        return file
    # macOS adds hidden files to every archive that it makes.
    members = [
        member
        for member in archive.infolist()
        if not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")
    ]
    if len(members) != 1:
        names = listed(member.filename for member in members)
        raise InputError(
            f"{name} holds {len(members)} files ({names}), not one table. Unpack it and name the "
            "one to read."
        )
    _check_size(name, members[0].file_size, limit)
    try:
        member = stack.enter_context(archive.open(members[0]))
    except RuntimeError as error:
        raise InputError(
            f"{name} has a password or an unusual compression method. Unpack it first."
        ) from error
    return io.BufferedReader(cast(io.RawIOBase, member), MEGABYTE)


def _kind(start: bytes, name: str) -> Kind:
    if start.startswith((_ZIP, _OLD_EXCEL)):
        return "workbook"
    if start.startswith(_PARQUET):
        return "parquet"
    if start[257:262] == b"ustar":
        raise InputError(f"{name} is a tar archive. Unpack it and name the table to read.")
    for beginnings, what in _NOT_TABLES.items():
        if start.lstrip().lower().startswith(beginnings):
            raise InputError(f"{name} is {what}, not a table. Give TSV, CSV, Excel or Parquet.")
    return "text"
