"""Rows from a spreadsheet: .xlsx, .xls, .xlsb or .ods."""

import zipfile
from collections.abc import Iterator

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from prodselect.core.errors import InputError, listed
from prodselect.tables.opening import OpenTable, Row, is_workbook, join_cells


def workbook_rows(opened: OpenTable) -> Iterator[Row]:
    """Yield the rows of the chosen sheet, under the numbers that the spreadsheet shows."""
    content = opened.seekable()
    if opened.start.startswith(b"PK"):
        with zipfile.ZipFile(content) as archive:
            if not is_workbook(archive, opened.name):
                raise InputError(f"{opened.name} is an archive within an archive. Unpack it first.")
        content.seek(0)
    try:
        with CalamineWorkbook.from_filelike(content) as book:
            sheet = _choose_sheet(book, opened)
    except CalamineError as error:
        raise InputError(
            f"{opened.name} cannot be read as a spreadsheet ({error}). Save it again as .xlsx, "
            "without a password or stray cells far from the table, or save it as CSV."
        ) from error
    if sheet is None or not sheet.height:
        return
    decimal = opened.format.decimal or "."
    for number, cells in enumerate(sheet.iter_rows(), 1):
        yield Row(number, join_cells([cell_text(cell, decimal) for cell in cells]))


def cell_text(cell: object, decimal: str) -> str:
    """A typed cell as text, with every digit that it takes to get the same number back."""
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0").replace(".", decimal)
    if isinstance(cell, bool):
        return str(cell).upper()
    return "" if cell is None else str(cell).removesuffix(" 00:00:00")


def _choose_sheet(book: CalamineWorkbook, opened: OpenTable) -> CalamineSheet | None:
    wanted = opened.format.sheet
    if wanted is not None:
        by_number = {str(number): name for number, name in enumerate(book.sheet_names, 1)}
        by_name = {name.strip().casefold(): name for name in book.sheet_names}
        name = (by_number | by_name).get(wanted.strip().casefold())
        if name is None:
            raise InputError(
                f"{opened.name} has no sheet {wanted!r}. Set {opened.format.setting('sheet')} to "
                f"one of {listed(book.sheet_names, 20)}."
            )
        return book.get_sheet_by_name(name)
    sheets = [
        book.get_sheet_by_name(about.name)
        for about in book.sheets_metadata
        if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible
    ]
    filled = [sheet for sheet in sheets if sheet.height]
    tables = [sheet for sheet in filled if sheet.height > 1 and sheet.width > 1] or filled
    if len(filled) > 1:
        # The values are mostly the largest table of a workbook. A sheet beside them is not.
        sizes = [sheet.height * sheet.width for sheet in tables]
        is_doubtful = opened.format.key == "format" and max(sizes) > 2 * sizes[0]
        (opened.warn if is_doubtful else opened.decide)(
            f"read the sheet {tables[0].name!r}",
            f"it is the first with a table among {listed(sheet.name for sheet in filled)}",
            "sheet",
            tables[0].name,
        )
    return tables[0] if tables else None
