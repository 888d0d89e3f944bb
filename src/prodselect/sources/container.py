"""What a reader of a container provides. `table:` takes all that `sources/table.py` lists."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from prodselect.core.errors import InputError
from prodselect.storage.notes import Notes

if TYPE_CHECKING:
    from prodselect.tables.matrix import Matrix
    from prodselect.tables.opening import OpenTable

SheetRows = Mapping[str, Mapping[str, str]]  # by sample, its fields in the sample sheet


class Container(ABC):
    """Holds values with their labels, in another way than as one table of cells."""

    @abstractmethod
    def recognizes(self, path: Path, start: bytes) -> bool:
        """`start` has the file's first bytes, unpacked. It is empty for a folder."""

    @abstractmethod
    def read(self, opened: "OpenTable", sheet: SheetRows, notes: Notes) -> "Matrix":
        """Record each file that is read in `notes`, and each guess in `opened`."""


@contextmanager
def damage_reported(name: str, remedy: str) -> Iterator[None]:
    """In R and HDF5 files, damage surfaces as almost any exception."""
    try:
        yield
    except InputError:
        raise
    except MemoryError as error:
        raise InputError(
            f"{name} does not fit into this machine's memory, or is damaged. Save fewer genes or "
            "samples, or get a fresh copy of it."
        ) from error
    except Exception as error:
        cause = f"{type(error).__name__}: {str(error)[:100]}".removesuffix(": ")
        raise InputError(
            f"{name} is cut short, damaged or in a form that cannot be read here ({cause}). Get a "
            f"fresh copy of it, or {remedy}."
        ) from error
