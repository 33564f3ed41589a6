"""Files of holdings that need valuing: quantities, several currencies, bonds and options."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from tailbook.data import vocabulary as words
from tailbook.data.formats.dates import assemble_dates, split_date
from tailbook.data.formats.grid import text_of
from tailbook.data.formats.numerals import is_missing, is_number
from tailbook.data.holdings import columns as find
from tailbook.data.layout.columns import Column, Table
from tailbook.data.layout.tickers import label_of

_HEADERS = {
    "currency": {"currency", "ccy", "cur", "curr", "currencycode", "wahrung", "devise", "valuta"},
    "type": {"type"},
    "coupon": {"coupon", "couponrate"},
    "maturity": {"maturity", "maturitydate"},
    "underlying": {"underlying"},
    "strike": {"strike", "strikeprice"},
    "expiry": {"expiry", "expirydate", "expiration", "expirationdate"},
    "volatility": {"volatility", "vol", "impliedvolatility"},
    "multiplier": {"multiplier", "contractsize", "contractmultiplier", "lotsize"},
}
CURRENCY_HEADERS = _HEADERS["currency"]
# Any other word under Type, such as ETF or Margin, says nothing about how a row is valued.
_KINDS = re.compile(r"^cash$|bond|note|bill|call|put|option|warrant|swap|future|forward|cfd", re.I)
_FIRST_CENTURY_YEAR = 1980


def columns_of_terms(table: Table) -> dict[str, Column]:
    """Find the columns that describe the instruments, under their usual names."""
    return {
        name: column
        for column in reversed(table.columns)
        for name, headers in _HEADERS.items()
        if words.plain(column.name) in headers
    }


def has_instruments(table: Table) -> bool:
    """Tell whether some row has the terms of a bond or an option, and not just its value."""
    found = columns_of_terms(table)
    kinds = {text_of(cell).lower() for cell in found["type"].cells} if "type" in found else set()
    has_bond = "bond" in kinds and ("maturity" in found or not find.money_columns(table))
    return has_bond or ("strike" in found and any(map(is_number, found["strike"].cells)))


def terms_of(table: Table) -> pd.DataFrame:
    """Read those columns. A cell becomes a number or a date if it is one, and else stays text."""
    read = {}
    for name, column in columns_of_terms(table).items():
        if name in ("currency", "type", "underlying"):
            texts = [None if is_missing(cell) else label_of(cell) for cell in column.cells]
            is_share = [
                name == "type" and bool(text) and not _KINDS.search(str(text)) for text in texts
            ]
            read[name] = pd.Series(texts, dtype=object).mask(is_share, "stock")
        else:
            read[name] = pd.Series(
                _values(table, column, name in ("maturity", "expiry")), dtype=object
            )
    for column in table.columns:
        if find.names_dates(column.name) or column.name == table.options.date_column:
            read["date"] = pd.Series(_values(table, column, True), dtype=object)
    return pd.DataFrame(read)


def _values(table: Table, column: Column, may_be_date: bool) -> list[object]:
    cells = list(column.cells)
    values: list[object] = [None if is_missing(cell) else text_of(cell) for cell in cells]
    parts = {i: split_date(cell) for i, cell in enumerate(cells) if may_be_date and values[i]}
    if dated := {i: part for i, part in parts.items() if part}:
        given = [cells[i] for i in dated], column.rows[list(dated)].tolist()
        days = assemble_dates(list(dated.values()), *given, table.options.date_order)[0]
        for i, day in zip(dated, days, strict=True):
            is_short = day.year < _FIRST_CENTURY_YEAR and str(day.year) not in str(cells[i])
            values[i] = day + pd.DateOffset(years=100 * is_short)  # a maturity of 45 is 2045
    only_numbers = [c if i not in dated and is_number(c) else None for i, c in enumerate(cells)]
    numbers = table.as_written(replace(column, cells=only_numbers), usual_mark=".")
    for i in np.flatnonzero(~np.isnan(numbers)).tolist():
        is_percent = "%" in str(cells[i]) or "%" in column.name
        values[i] = f"{numbers[i]:.12g}%" if is_percent else numbers[i]
    return values
