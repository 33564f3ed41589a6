"""Find the table in a grid: its header, its date columns and its data rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

import pandas as pd
from numpy.typing import NDArray

from tailbook.data import vocabulary as words
from tailbook.data.containers import Grid
from tailbook.data.dates import assemble_dates, split_date
from tailbook.data.numerals import decimal_mark, is_missing, is_number, parse_numbers
from tailbook.data.options import ReadOptions, settle
from tailbook.errors import InputError, check_choice, listed

_SAMPLE_ROWS = 300


@dataclass(frozen=True, eq=False)
class Column:
    """One column's cells on the rows that have a date; `asset` comes from a second header row."""

    name: str
    asset: str
    cells: list[Any]
    dates: pd.DatetimeIndex
    rows: list[int]

    @cached_property
    def is_numeric(self) -> bool:
        """Whether most of the filled cells are numbers."""
        filled = [cell for cell in self.cells if not is_missing(cell)]
        sample = filled[:: max(1, len(filled) // 200)]
        return 2 * sum(map(is_number, sample)) > len(sample)


@dataclass(frozen=True)
class Table:
    """The dated columns of a file, and notes on how they were found."""

    columns: list[Column]
    notes: list[str]
    delimiter: str
    options: ReadOptions

    def numbers(self, column: Column) -> NDArray[Any]:
        """Read a column, settling the decimal mark from it or else from its neighbours."""
        mark = {"point": ".", "comma": ","}.get(self.options.decimal or "")
        mark = mark or decimal_mark(column.cells) or self._shared_mark or self._usual_mark(column)
        return parse_numbers(column.cells, column.rows, mark, column.name)

    @cached_property
    def _shared_mark(self) -> str | None:
        return decimal_mark(chain.from_iterable(c.cells for c in self.columns if c.is_numeric))

    def _usual_mark(self, column: Column) -> str:
        doubtful = ",." if self.delimiter == ";" else ","
        for row, cell in zip(column.rows, column.cells, strict=True):
            if isinstance(cell, str) and is_number(cell) and any(c in cell for c in doubtful):
                raise InputError(
                    f"row {row}: {cell!r} could have a decimal mark or a thousands separator. "
                    + settle("decimal", "point", "comma")
                )
        return "."


def _cell(row: Sequence[Any], position: int) -> Any:
    return row[position] if position < len(row) else None


def _text(cell: Any) -> str:
    return "" if cell is None else " ".join(str(cell).split())


def find_table(grid: Grid, options: ReadOptions) -> Table:
    """Locate the data below any titles and above any notes."""
    positions, serial = _date_positions(grid.rows[:_SAMPLE_ROWS])
    first = _first_data_row(grid.rows, positions, serial)
    width = max(map(len, grid.rows[first:]))
    names, assets = _header(grid.rows[:first], positions[0], width)
    _check_widths(grid, first, names)
    used = _used_dates(positions, names, options)
    columns, notes = [], list(grid.notes)
    # Terminals put a date column before each asset: a column takes the nearest on its left.
    for i, position in enumerate(used):
        span = range(position if i else 0, used[i + 1] if i + 1 < len(used) else width)
        beside = [j for j in span if j not in positions]
        rows, dates, note = _dated_rows(grid, first, position, beside, serial, options)
        notes.append(f"dates: column {names[position] or position + 1!r}{note}")
        for j in beside:
            cells = [_cell(grid.rows[row - 1], j) for row in rows]
            columns.append(Column(names[j] or f"column {j + 1}", assets[j], cells, dates, rows))
    return Table(columns, list(dict.fromkeys(notes)), grid.delimiter, options)


def _date_positions(sample: list[Sequence[Any]]) -> tuple[list[int], bool]:
    width = max(map(len, sample), default=0)
    for serial in (False, True):
        found = []
        for j in range(width):
            cells = [row[j] for row in sample if j < len(row) and not is_missing(row[j])]
            if _holds_dates(cells, serial, leading=j == 0):
                found.append(j)
        if found:
            return found, serial
    raise InputError("no column of dates was found; daily data needs one, such as 2008-09-15")


def _holds_dates(cells: list[Any], serial: bool, leading: bool) -> bool:
    dated = [cell for cell in cells if split_date(cell, serial)]
    counted = sum(any(map(str.isdigit, str(cell))) for cell in cells)
    if not dated or 2 * len(dated) < counted:
        return False
    if not all(is_number(cell) for cell in dated[:20] if "." not in str(cell)[:4]):
        return True
    # Prices and volumes can look like 20080915 or 39706, so ask for more than the looks.
    named = any(words.plain(cell) in words.DATE for cell in cells)
    if serial:
        days = sorted({int(str(cell).strip()[:5]) for cell in dated if str(cell).strip()[0] != "'"})
        return named or (leading and days[-1] - days[0] < 8 * len(days))
    return named or len(dated) >= 0.9 * counted or leading


def _first_data_row(rows: list[Sequence[Any]], positions: list[int], serial: bool) -> int:
    """Skip titles, which may hold a date but have no number beside it."""
    dated = [
        i
        for i, row in enumerate(rows[:_SAMPLE_ROWS])
        if any(split_date(_cell(row, j), serial) for j in positions)
    ]
    with_numbers = (
        i for i in dated if any(is_number(c) for j, c in enumerate(rows[i]) if j not in positions)
    )
    first = next(with_numbers, dated[0])
    while first - 1 in dated:  # days before the first value
        first -= 1
    return first


def _header(above: list[Sequence[Any]], date: int, width: int) -> tuple[list[str], list[str]]:
    """Return each column's name and, from a second header row, its asset."""
    rows = [[_text(_cell(row, j)) for j in range(max(width, len(row)))] for row in above]
    rows = [row for row in rows if any(t.strip("-=") for j, t in enumerate(row) if j != date)]
    blank = [""] * width
    if not rows:
        return blank, blank
    if _is_bad_data(rows[-1], date):
        raise InputError(f"row {len(above)}: {rows[-1][date]!r} is not a date")
    labelled = {words.plain(row[date]): row for row in rows}
    if "ticker" in labelled and "price" in labelled:  # yfinance
        return [*labelled["price"][:date], "Date", *labelled["price"][date + 1 :]], labelled[
            "ticker"
        ]
    headed = [row for row in rows if words.plain(row[date]) in words.DATE]
    # Datastream has rows for name, code and currency, and none for the date.
    names = headed[-1] if headed else labelled.get("name") or labelled.get("code") or rows[-1]
    if headed and not any(map(_is_field, names)) and len(set(names)) == len(names):
        return names, blank
    others = [row for row in rows if row is not names]
    for candidate in reversed(others):
        for fields, assets in [(names, candidate), (candidate, names)]:
            if _names_assets(fields, assets, date):
                return fields, list(pd.Series(assets).replace("", None).ffill().fillna(""))
    return names, blank


def _is_bad_data(row: list[str], date: int) -> bool:
    return row[date][:1].isdigit() and any(is_number(t) for j, t in enumerate(row) if j != date)


def _is_field(name: str) -> bool:
    return words.plain(name) in words.ADJUSTED_CLOSE | words.CLOSE | words.OTHER_FIELD


def _names_assets(fields: list[str], assets: list[str], date: int) -> bool:
    """Tell whether a row of assets explains why the fields repeat."""
    named = [name for j, name in enumerate(fields) if j != date and _is_field(name)]
    distinct = {name for name in assets if name and not _is_field(name)}
    return len(set(named)) < len(named) and len(distinct) > 1


def _check_widths(grid: Grid, first: int, names: list[str]) -> None:
    """Refuse a row that is longer than the rest: an unquoted 1,234.5 shifts every cell."""
    if grid.delimiter not in (",", " ") or not any(names):
        return
    limit = max(len(row) for row in grid.rows[:first])
    for number, row in enumerate(grid.rows[first:], first + 1):
        if len(row) > limit and any(map(is_number, row[limit:])) and str(row[0])[:1].isdigit():
            raise InputError(
                f"row {number} has {len(row)} cells but the header has {limit}; "
                "a value that contains the separator needs quotation marks"
            )


def _used_dates(positions: list[int], names: list[str], options: ReadOptions) -> list[int]:
    labels = [names[j] for j in positions]
    if options.date_column is not None:
        check_choice("date column", options.date_column, labels)
        return [positions[labels.index(options.date_column)]]
    if len({words.plain(label) for label in labels}) == 1:
        return positions
    plainest = [j for j in positions if words.plain(names[j]) == "date"]
    adjacent = any(b - a == 1 for a, b in zip(positions, positions[1:], strict=False))
    if len(plainest) == 1 and adjacent:
        return plainest
    raise InputError(
        f"several columns hold dates: {listed(labels)}. {settle('date_column', 'NAME')}"
    )


def _dated_rows(
    grid: Grid, first: int, position: int, beside: list[int], serial: bool, options: ReadOptions
) -> tuple[list[int], pd.DatetimeIndex, str]:
    cells = [_cell(row, position) for row in grid.rows[first:]]
    parts = [split_date(cell, serial) for cell in cells]
    kept = [i for i, part in enumerate(parts) if part]
    skipped = 0
    for i, part in enumerate(parts):
        row = grid.rows[first + i]
        if part is None and any(is_number(_cell(row, j)) for j in beside):
            if i < kept[-1] or _text(cells[i])[:1].isdigit():
                raise InputError(f"row {first + i + 1}: {_text(cells[i])!r} is not a date")
            skipped += 1
    rows = [first + i + 1 for i in kept]
    dates, order = assemble_dates(
        [part for part in parts if part], [cells[i] for i in kept], rows, options.date_order
    )
    footer = f"; {skipped} undated rows below the data ignored" if skipped else ""
    return rows, dates, (", Excel day numbers" if serial else order) + footer
