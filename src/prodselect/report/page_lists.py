"""The lists of a page. Its HTML has their first rows, and lists.js shows the rest."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

from prodselect.report.page_cells import Cells, packed

FIRST_ROWS = 50


class Column(NamedTuple):
    key: str  # of its cells
    heading: str
    # Of a cell with an interval, `number` shows only the estimate. `chance` sorts the least first.
    kind: Literal["name", "word", "text", "number", "chance", "interval"] = "number"
    second: str = ""  # the heading that a download gives the second part of a name
    classes: str = ""  # the key of the cells that hold its CSS classes


class RowList(NamedTuple):
    file: str  # the name of its download, without the suffix
    noun: str
    columns: list[Column]
    rows: Sequence[int]
    sign: str = ""  # the key of the cells that say whether a row goes up or down
    copied: str = "symbols"  # what its first column holds, if that is worth copying
    limit: int | None = None  # of the rows shown at first, if not the usual


@dataclass(frozen=True, eq=False)
class Block:
    """Columns of equal length, and the lists that are drawn from them."""

    cells: Mapping[str, Cells]
    lists: Mapping[str, RowList] = field(default_factory=dict)
    facts: Mapping[str, Any] = field(default_factory=dict)  # anything else that a script needs
    genes: "Block | None" = None  # further columns, which the page holds once for all targets

    def first_rows(self, key: str) -> list[list[tuple[Column, list[str], str]]]:
        """Each cell's column, parts and CSS classes."""
        shown, cells = self.lists[key], {**(self.genes.cells if self.genes else {}), **self.cells}
        return [
            [
                (c, cells[c.key].parts(row), cells[c.classes].parts(row)[0] if c.classes else "")
                for c in shown.columns
            ]
            for row in shown.rows[:FIRST_ROWS]
        ]

    @cached_property
    def packed(self) -> str:
        lists = {
            key: each._asdict() | {"columns": as_json(each.columns), "rows": list(each.rows)}
            for key, each in self.lists.items()
        }
        cells = {key: column.as_json() for key, column in self.cells.items()}
        return packed({"cells": cells, "lists": lists, "hasGenes": bool(self.genes), **self.facts})


def single_list(
    file: str,
    noun: str,
    columns: Mapping[Column, Cells],
    more: Mapping[str, Cells] = {},
    **how: Any,
) -> Block:
    """A block whose one list, `all`, has every row."""
    rows = range(len(next(iter(columns.values())).codes))
    cells = {column.key: values for column, values in columns.items()}
    return Block({**cells, **more}, {"all": RowList(file, noun, list(columns), rows, **how)})


def as_json(columns: Iterable[Column]) -> list[dict[str, Any]]:
    return [column._asdict() for column in columns]
