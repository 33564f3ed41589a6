"""Find the table in a file of holdings, which may have one row only, and need not have dates."""

import re
from dataclasses import replace
from itertools import pairwise

from tailbook.data.formats.dates import split_date
from tailbook.data.formats.grid import Grid, Row, cell_at, text_of
from tailbook.data.formats.numerals import is_missing, is_number
from tailbook.data.holdings.columns import names_assets, names_dates, names_sizes
from tailbook.data.layout.columns import Table
from tailbook.data.layout.date_columns import SAMPLE_ROWS
from tailbook.data.layout.table import find_table
from tailbook.data.layout.undated import NO_DATES, numbered_columns
from tailbook.data.options import OR_A_RANGE, ReadOptions
from tailbook.errors import InputError
from tailbook.notes import Note

NO_HOLDINGS = (
    "positions need the columns asset,amount, or date,asset,amount, or a date and one for each "
    f"asset. Name them with --asset-column and --amount-column; {OR_A_RANGE}"
)
_REMARK = re.compile(r"^[#*]|:|(\S+ ){3}")


def holdings_table(grid: Grid, options: ReadOptions) -> Table:
    """Locate the holdings below any titles and above any notes."""
    header = _named_header(grid.rows)
    if options.date_column not in (None, NO_DATES):
        return find_table(grid, options)
    dates = [] if header is None else list(filter(names_dates, _filled(grid.rows[header])))
    if options.date_column is None and dates:
        titles: list[Row] = [[]] * (header or 0)
        grid = replace(grid, rows=titles + grid.rows[header:])
        return find_table(grid, replace(options, date_column=dates[0]))
    if options.date_column is None and _has_dated_rows(grid.rows, header):
        return find_table(grid, options)
    return _undated(grid, options, _header_below_titles(grid.rows) if header is None else header)


def table_with_every_column(grid: Grid, options: ReadOptions) -> Table | None:
    """Take the rows as they stand, so that a column of maturities is not lost as further dates."""
    header = _named_header(grid.rows)
    return None if header is None else _undated(grid, options, header)


def _filled(row: Row) -> list[str]:
    return [text for cell in row if (text := text_of(cell))]


def _named_header(rows: list[Row]) -> int | None:
    for i, row in enumerate(rows[:SAMPLE_ROWS]):
        names = _filled(row[:200])
        is_text = len(names) > 1 and not any(map(is_number, names))
        if is_text and any(map(names_assets, names)) and any(map(names_sizes, names)):
            return i
    return None


def _header_below_titles(rows: list[Row]) -> int | None:
    """Find a header with only one known name, if a blank row sets it apart from the titles."""
    for i, (above, row) in enumerate(pairwise(rows[:SAMPLE_ROWS]), 1):
        names = _filled(row)
        is_text = len(names) > 1 and not any(is_number(n) or is_missing(n) for n in names)
        if is_text and not _filled(above) and any(names_assets(n) or names_sizes(n) for n in names):
            return i
    return None


def _has_dated_rows(rows: list[Row], header: int | None) -> bool:
    """Look for dates that lead the rows. Codes such as 600519 must not pass for them."""
    starts = [_filled(row[:4]) for row in rows[header or 0 : SAMPLE_ROWS]]
    if header is not None:  # any other dates are those of a purchase, or of maturity
        starts = [[text_of(cell_at(row, 0)), "0"] for row in rows[header + 1 : SAMPLE_ROWS] if row]
    elif any(len(row) > 1 and names_dates(row[0]) and not split_date(row[1]) for row in starts):
        return True
    data = [row for row in starts if any(map(is_number, row[1:]))]
    return 2 * sum(any(map(split_date, row[:-1])) for row in data) > len(data)


def _undated(grid: Grid, options: ReadOptions, header: int | None) -> Table:
    rows, notes = grid.rows, list(grid.notes)
    start = 0 if header is None else header + 1
    filled = [i for i in range(start, len(rows)) if _filled(rows[i])]
    numeric = [i for i in filled if len(_filled(rows[i])) > 1 and any(map(is_number, rows[i]))]
    if not numeric:
        raise InputError(NO_HOLDINGS)
    if header is None:
        header = _unnamed_header(rows, numeric[0])
        if header is not None and not any(
            names_assets(name) or names_sizes(name) for name in _filled(rows[header])
        ):
            shown = ", ".join(_filled(rows[header]))
            notes.append(Note(f"row {header + 1} ({shown}) is taken as the header", "warning"))
    body = [i for i in filled if header is None or i > header]
    data = [i for i in body if not _is_remark(rows, i, numeric)]
    if remarks := len(body) - len(data):
        notes.append(Note(f"{remarks} rows of titles or notes ignored"))
    width = max(len(rows[i]) for i in data)
    if header is not None:
        _check_widths(grid, header, data)
    above = [] if header is None else rows[header]
    names = [text_of(cell_at(above, j)) for j in range(max(width, len(above)))]
    return Table(numbered_columns(grid, data, names), notes, grid.delimiter, options)


def _unnamed_header(rows: list[Row], first: int) -> int | None:
    """Find the row with text above the amounts. A blank or #N/A is a missing amount."""
    last = max(j for j, cell in enumerate(rows[first]) if is_number(cell))
    for i in reversed(range(first)):
        cell = cell_at(rows[i], last)
        if not is_missing(cell) and not text_of(cell).startswith("#"):
            return i
    return None


def _is_remark(rows: list[Row], i: int, numeric: list[int]) -> bool:
    """Tell a title or a note from an asset that lacks its amount, which must not be passed over."""
    texts = _filled(rows[i])
    if i in numeric or numeric[0] < i < numeric[-1] or any(map(is_missing, texts)):
        return len(texts) == 1 and texts[0].startswith("# ")
    beside = i + 1 if i < numeric[0] else i - 1
    is_apart = not _filled(rows[beside]) or (len(rows[i]) == 1 and beside not in numeric)
    is_prose = " " in texts[0] and (is_apart or len(rows[i]) == 1)
    is_title = i < numeric[0] and len(rows[i]) == 1 and not texts[0].isupper()
    return is_prose or is_title or bool(_REMARK.search(texts[0]))


def _check_widths(grid: Grid, header: int, data: list[int]) -> None:
    """Refuse a row that is longer than its header: an unquoted 600,000 would be read as 600."""
    width = max(j for j, cell in enumerate(grid.rows[header], 1) if text_of(cell))
    for i in data if grid.delimiter in (",", " ") else []:
        if text_of(cell_at(grid.rows[i], width)):
            raise InputError(
                f"row {i + 1} has more cells than the header's {width}; a value that contains the "
                f"separator needs quotation marks, and {OR_A_RANGE}"
            )
