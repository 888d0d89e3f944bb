"""A result table, declared once. docs/architecture.md shows how to add one."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any, Generic, TypeVar

from prodselect.storage.tsv import write_frame, write_tsv

Result = TypeVar("Result")


@dataclass(frozen=True)
class Table(Generic[Result]):
    """The Snakefile imports every table, so heavy imports belong in `rows`."""

    name: str  # of the file, without .tsv
    columns: str  # separated by spaces. If `rows` names them itself, the first ones suffice
    # It gives a sequence for each row, a data frame, or a dict of columns.
    rows: Callable[[Result], Any] = field(repr=False)
    # Whether a run with these `Settings` writes it.
    when: Callable[[Any], bool] = field(default=lambda settings: True, repr=False)

    def write(self, result: Result, folder: Path) -> None:
        rows, path = self.rows(result), folder / f"{self.name}.tsv"
        if hasattr(rows, "itertuples"):
            write_frame(path, rows.reset_index() if rows.index.name else rows)
        elif isinstance(rows, dict):
            write_tsv(path, list(rows), zip(*rows.values(), strict=True))
        else:
            write_tsv(path, self.columns.split(), rows)


def with_registered(tables: Iterable[Table[Result]], group: str) -> list[Table[Result]]:
    """`tables`, and those that other packages name under that group of entry points."""
    return [*tables, *(entry.load() for entry in entry_points(group=group))]


def write_tables(tables: Sequence[Table[Result]], result: Result, paths: Iterable[Path]) -> None:
    """Write those of `tables` that `paths` ask for."""
    by_name = {table.name: table for table in tables}
    for path in paths:
        by_name[path.stem].write(result, path.parent)
