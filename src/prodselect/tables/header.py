"""Where the table is within its file: the header, and the rows below it."""

import statistics
import unicodedata
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from itertools import chain, dropwhile, filterfalse

from prodselect.core.errors import InputError, listed
from prodselect.genes.names import are_float_ids, are_gene_names
from prodselect.tables.delimited import COMMENT_MARKS, delimited_rows
from prodselect.tables.numbers import is_fraction, is_number
from prodselect.tables.opening import OpenTable, Row
from prodselect.tables.vocabulary import MISSING_NUMBER, name_key

_HEAD_ROWS, _HEAD_LENGTH, _FEWEST_HEAD_ROWS = 100, 1 << 18, 12
_INVISIBLE = dict.fromkeys(map(ord, "\x00\x1a\u200b\u200e\u200f\u2060\ufeff"))


@dataclass
class HeadedRows:
    """A header and the `rows` under it. `head` holds the first few of those, to look at."""

    names: list[str]
    head: list[Row]
    rows: Iterator[Row]
    above: list[str] = field(default_factory=list)  # the cells of the row before the header


def find_header(
    opened: OpenTable,
    id_names: Collection[str],
    *,
    numeric: bool,
    is_data: Callable[[list[str]], bool] | None = None,
) -> HeadedRows:
    """Find the header of a text file or workbook, helped by the usual names of its id column.

    If `is_data` holds for the first row, the file has no header, and the columns get numbers.
    """
    rows = _filled_rows(opened)
    head = _take_head(rows, opened.format.header_row or 0)
    if not head:
        raise InputError(f"{opened.name} is empty. Check that it was saved or copied in full.")
    body = list(dropwhile(lambda row: "\t" not in row.text, filterfalse(_is_comment, head)))
    if is_data and body and opened.format.header_row is None and is_data(body[0].cells):
        names = [f"column {at + 1}" for at in range(len(body[0].cells))]
        return HeadedRows(names, body, chain(body, filterfalse(_is_comment, rows)))
    cells = [row.cells for row in head]
    position = _header_position(opened, head, cells, id_names, numeric)
    names = cells[position]
    names[0] = names[0].lstrip("# ")
    body = [row for row in head[position + 1 :] if not _is_comment(row)]
    if not body:
        raise InputError(
            f"{opened.name} has no rows under its header ({opened.line(head[position].number)}). "
            "Check that it was saved or copied in full."
        )
    above = cells[position - 1] if position and not _is_comment(head[position - 1]) else []
    if _lacks_corner(opened, names, [row.cells for row in body], id_names):
        if _filled_width(above) == _filled_width(names) and above[0]:
            above.insert(0, "")
        names.insert(0, "")
    return HeadedRows(names, body, chain(body, filterfalse(_is_comment, rows)), above)


def _filled_rows(opened: OpenTable) -> Iterator[Row]:
    if opened.kind == "workbook":
        from prodselect.tables.workbook import workbook_rows

        rows = workbook_rows(opened)
    else:
        rows = delimited_rows(opened)
    skipped = set(opened.format.skip_rows)
    for number, text in rows:
        if not text.isascii() or "\x00" in text or "\x1a" in text:
            text = unicodedata.normalize("NFC", text.translate(_INVISIBLE)).replace("\xa0", " ")
        if text and not text.isspace() and number not in skipped:
            yield Row(number, text)


def _take_head(rows: Iterator[Row], header_row: int) -> list[Row]:
    head = []
    count = length = 0
    for row in rows:
        if row.number < header_row:
            continue
        head.append(row)
        if not row.text.startswith(COMMENT_MARKS):
            count, length = count + 1, length + len(row.text)
        if count >= _HEAD_ROWS or (count >= _FEWEST_HEAD_ROWS and length > _HEAD_LENGTH):
            break
    return head


def _is_comment(row: Row) -> bool:
    # An id may begin with a comment mark too, but then it has values beside it.
    return row.text.startswith(COMMENT_MARKS) and (
        row.text.startswith(("# ", "!")) or "\t" not in row.text.rstrip()
    )


def _filled_width(cells: list[str]) -> int:
    """The number of cells up to the last that is filled."""
    return next((at for at in range(len(cells), 0, -1) if cells[at - 1]), 0)


def _mostly_numbers(cells: list[str]) -> bool:
    filled = [cell for cell in cells[1:][-200:] if cell.lower() not in MISSING_NUMBER]
    return 2 * sum(map(is_number, filled)) >= max(len(filled), 1)


def _header_position(
    opened: OpenTable,
    head: list[Row],
    cells: list[list[str]],
    id_names: Collection[str],
    numeric: bool,
) -> int:
    format = opened.format
    if format.header_row is not None:
        if head[0].number != format.header_row:
            raise InputError(
                f"{opened.name}, {opened.line(format.header_row)} is empty. Set "
                f"{format.setting('header_row')} to the number of the one with the column names."
            )
        return 0
    plain = [at for at, row in enumerate(head) if not row.text.startswith(COMMENT_MARKS)] or [0]
    body = plain[len(plain) // 2 :]
    filled = [sum(map(bool, row)) for row in cells]
    usual_width = statistics.median_high(_filled_width(cells[at]) for at in body)
    usual = statistics.median_high(filled[at] for at in body)
    wide = [
        at
        for at, row in enumerate(cells)
        if _filled_width(row) >= usual_width - 1
        and filled[at] + (row[:1] == [""]) >= max(usual / 2, min(usual, 2))  # corners may be empty
    ]
    valued = (at for at in wide if numeric and at in plain and _mostly_numbers(cells[at]))
    first_values = next(valued, len(head))
    # A header may itself begin with "#", but any unmarked row is a likelier one.
    above = [at for at in wide if at < first_values and not head[at].text.startswith(("!", "^"))]
    above.sort(key=lambda at: at not in plain)
    if numeric and above:  # a row of units or measures repeats a few words, unlike the header
        variety = {at: len(set(cells[at])) for at in above}
        above = [at for at in above if 2 * variety[at] >= variety[above[0]]]
    unmarked = [at for at in above if at in plain]
    # Below a row that could be the header, a cell such as "array" is more likely a value.
    complete = next((at for at in unmarked if len(set(cells[at]) - {""}) >= usual_width), len(head))
    named = (at for at in above if _names_ids(cells, at, id_names, anywhere=at <= complete))
    # Of two header rows, the one with the sample names is the one that repeats nothing.
    distinct = (at for at in unmarked if numeric and len(set(cells[at]) - {""}) == filled[at])
    # Sample names may be numbers, but then they are whole ones.
    numbered = [at for at in wide if at == first_values and _may_be_names(cells[at:])]
    if numbered and _names_ids(cells, numbered[0], id_names, anywhere=False):
        named = (at for at in numbered)
    position = next(chain(named, distinct, unmarked, numbered, reversed(above)), None)
    if position is None:
        position = plain[0]
        if position == first_values:
            raise InputError(
                f"{opened.name} has no header: {opened.line(head[position].number)} holds "
                f"{listed(cells[position], 3)}. Add a row of column names or, if these are the "
                f"names, set {format.setting('header_row')} to {head[position].number}."
            )
    if any(at < position for at in plain):
        opened.decide(
            f"took {opened.line(head[position].number)} as the header",
            "what stands above it does not name the table's columns",
            "header_row",
            # The setting hides the rows above, of which the last may be a second header.
            None if any(cells[position - 1][1:]) else head[position].number,
        )
    return position


def _may_be_names(rows: list[list[str]]) -> bool:
    """Of the first row. Counts can pass for genes' ids, but not if the rows are the genes."""
    if not any(map(is_fraction, rows[0])):
        return True
    return are_float_ids(rows[0][1:]) and not are_gene_names([row[0] for row in rows])


def _names_ids(
    cells: list[list[str]], at: int, id_names: Collection[str], *, anywhere: bool
) -> bool:
    """Whether row `at` holds the name of an id column, which no other row repeats."""
    return any(
        name_key(cell) in id_names and sum(row[column : column + 1] == [cell] for row in cells) == 1
        for column, cell in enumerate(cells[at][: None if anywhere else 1])
    )


def _lacks_corner(
    opened: OpenTable, names: list[str], body: list[list[str]], id_names: Collection[str]
) -> bool:
    if opened.format.row_names is not None:
        return opened.format.row_names
    width = _filled_width(names)
    longer = [_filled_width(row) == width + 1 for row in body]
    if not names[0] or not any(longer):
        return False
    short = all(len(row) == len(names) + 1 for row in body)
    if name_key(names[0]) in id_names:
        lacks = short and not any(is_fraction(row[1]) for row in body)
    else:
        # A spreadsheet that opened R's file pads the header at the wrong end.
        lacks = short or all(longer)
    if lacks:
        opened.decide(
            "took the first column as row names",
            "the header is one name short, as R writes it",
            "row_names",
            True,
        )
    return lacks
