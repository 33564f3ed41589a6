"""A sheet as an Excel workbook or as CSV, with every digit of its numbers."""

import csv
import io
import math
import re
from typing import Any

from tailbook.display.csv_files import as_text
from tailbook.display.export.sheet import Sheet
from tailbook.errors import check_limit

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_MOST_ROWS, _MOST_COLUMNS, _WIDEST_COLUMN = 1_000_000, 16_384, 50


def as_csv(sheet: Sheet) -> str:
    """Write one line of headings, and then the values."""
    file = io.StringIO()
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(as_text(", ".join(filter(None, c.headings))) for c in sheet.columns)
    writer.writerows([as_text(cell.value) for cell in row] for row in sheet.rows)
    return file.getvalue()


def as_workbook(sheet: Sheet) -> bytes:
    """Write a workbook. Rounding and stars are in the cells' formats, and not in their values."""
    from openpyxl import Workbook  # slow to import
    from openpyxl.styles import Alignment, Border, Font, Side
    from openpyxl.utils import get_column_letter

    check_limit("the number of rows for Excel", len(sheet.columns[0].cells), _MOST_ROWS)
    check_limit("the number of columns for Excel", len(sheet.columns), _MOST_COLUMNS)
    book = Workbook()
    page = book.active
    page.title = "Table"
    top = 2 if sheet.caption else 1
    body = top + len(sheet.columns[0].headings)
    if sheet.caption:
        _put(page, 1, 1, sheet.caption).font = Font(bold=True)
    for place, column in enumerate(sheet.columns, 1):
        side = Alignment(horizontal="left" if column.is_words else "right")
        for row, text in enumerate(column.headings, top):
            heading = _put(page, row, place, text)
            heading.font, heading.alignment = Font(bold=True), side
        heading.border = Border(bottom=Side("thin"))
        for row, cell in enumerate(column.cells, body):
            is_infinite = isinstance(cell.value, float) and math.isinf(cell.value)
            written = _put(page, row, place, cell.text if is_infinite else cell.value)
            written.number_format = cell.pattern + (f'"{cell.stars}"' if cell.stars else "")
            written.alignment = side
        longest = max(map(len, [*column.headings, *(c.text + c.stars for c in column.cells)]))
        page.column_dimensions[get_column_letter(place)].width = min(longest + 3, _WIDEST_COLUMN)
    if sheet.note:
        _put(page, page.max_row + 2, 1, sheet.note)
    page.freeze_panes = f"A{body}"
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _put(page: Any, row: int, column: int, value: Any) -> Any:
    if not isinstance(value, str):
        return page.cell(row, column, value)
    cell = page.cell(row, column, _NOT_IN_XML.sub("", value))
    cell.data_type = "s"  # or "=1+1" would be a formula, and "#N/A" an error
    cell.quotePrefix = as_text(value) != value  # and it stays text after an edit
    return cell
