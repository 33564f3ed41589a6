"""Which columns of a file of holdings name the assets, and which give the money in each."""

import re

from tailbook.data import vocabulary as words
from tailbook.data.formats.grid import text_of
from tailbook.data.formats.numerals import Floats
from tailbook.data.layout.columns import Column, Table
from tailbook.errors import InputError, listed

# From the likeliest to match the names in a file of prices to the least likely.
_ASSET = [
    re.compile(pattern)
    for pattern in (
        r"^asset$",
        r"\b(ticker|symbol|tic|ric)s?\b",
        r"\b(code|isin|permno|gvkey|cusip|sedol|wkn)\b|^((asset|security|instrument) )?id$",
        r"^(asset|security|instrument|stock|fund|company|holding|product|titel)s?( name)?$",
        r"^(name|description|security description)$",
    )
]
_MONEY = re.compile(
    r"value|amount|exposure|notional|valuation"
    r"|\b(mv|mkt val|betrag|montant|importe|valeur)\b|wert\b"
)
_NOT_TODAYS_MONEY = re.compile(
    r"\b(cost|book|purchase|gain|loss|change|chg|par|face|previous|prior|date|per|risk|einstand)"
    r"(\b|swert)"
)
_COUNT = re.compile(
    r"qty|quantit|cantidad|shares|units|contracts|number|anzahl|stück|menge|\b(lots?|count)\b"
)
_SHARE_OF_FUND = re.compile(r"weight|\bshare\b|gewicht|poids|percent|pct|%")
_SIDE = re.compile(r"\b(side|direction|position|short|l s)\b")
_SHORT = re.compile(r"short|sell|s|[-−(]\d[\d.,' ]*\)?", re.I)
_SCALE = re.compile(r"\b(1?000s?|k|m|mm|mn|mio|bn|thousands?|millions?|billions?)\b")
_DATE = words.DATE | {"asof", "asofdate", "positiondate", "valuationdate", "reportdate"}


def _text(header: str) -> str:
    return " ".join(re.findall(r"[^\W_]+|%", words.spaced(header).lower()))


def names_assets(header: str) -> bool:
    """Tell whether a header is one that stands above tickers, codes or names."""
    return any(pattern.search(_text(header)) for pattern in _ASSET)


def names_sizes(header: str) -> bool:
    """Tell whether a header is one that stands above money, counts or weights."""
    return any(pattern.search(_text(header)) for pattern in (_MONEY, _COUNT, _SHARE_OF_FUND))


def names_dates(header: str) -> bool:
    """Tell the date of the holdings from, say, the date of a purchase or of maturity."""
    return words.plain(header) in _DATE


def asset_column(table: Table) -> Column | None:
    """Find the assets by their header, or else as the one column of text."""
    for pattern in _ASSET:
        found = [c for c in table.columns if pattern.search(_text(c.name))]
        if found and not (found[0].is_numeric and _holds_amounts_by_date(table, found[0])):
            return found[0]
    filled = [c for c in table.columns if any(cell not in (None, "") for cell in c.cells)]
    text = [c for c in filled if not c.is_numeric and c.text.strip("\n#N/A-.")]
    if _is_dated(table):
        return filled[0] if len(filled) == 2 and filled[0] in text else None
    return text[0] if len(text) == 1 else filled[0] if len(filled) == 2 else None


def _is_dated(table: Table) -> bool:
    return table.columns[0].dates.dtype.kind == "M"


def _holds_amounts_by_date(table: Table, column: Column) -> bool:
    """Tell an asset that is called Stock or Fund from a column of numeric codes."""
    has_sizes = any(names_sizes(other.name) for other in table.columns)
    names_codes = any(pattern.search(_text(column.name)) for pattern in _ASSET[:3])
    return _is_dated(table) and column.dates.is_unique and not (has_sizes and names_codes)


def money_columns(table: Table) -> list[Column]:
    """Find the filled columns whose header says that they are today's money."""
    return [c for c in table.columns if _is_money(_text(c.name)) and _is_filled(c)]


def quantity_column(table: Table, has_multiplier: bool) -> Column | None:
    """Find the one column that counts shares. A count of contracts or lots needs its multiplier."""
    counts = [c for c in table.columns if _is_count(c) and _is_filled(c)]
    units = [c for c in counts if not re.search(r"contracts|\blots?\b|number$", _text(c.name))]
    units = units or (counts if has_multiplier else [])
    return units[0] if len(units) == 1 else None


def _is_filled(column: Column) -> bool:
    return any(cell not in (None, "") for cell in column.cells)


def amount_column(table: Table, asset: Column) -> Column:
    """Find the money in each asset; counts of shares and weights are refused."""
    others = [c for c in table.columns if c is not asset and _is_filled(c)]
    money = [c for c in others if _is_money(_text(c.name))]
    if len(money) == 1:
        return money[0]
    numeric = [c for c in others if c.is_numeric and not (c.is_unnamed and c.is_leading)] or others
    for column in [] if money else numeric:
        _check_header(column.name)
    if not money and len(numeric) == 1 and words.stated_kind(numeric[0].name) is None:
        return numeric[0]
    raise InputError(
        f"which column is the money in each asset: {listed(c.name for c in money or others)}? "
        "Settle it with --amount-column and a name or a letter (amount_column in Python)"
    )


def _is_money(text: str) -> bool:
    is_other = _NOT_TODAYS_MONEY.search(text) or _SHARE_OF_FUND.search(text)
    return bool(_MONEY.search(text)) and not is_other


def _check_header(header: str) -> None:
    if _SHARE_OF_FUND.search(_text(header)):
        raise shares_of_a_fund(header)
    if _COUNT.search(_text(header)):
        raise InputError(
            f"{header!r} seems to count shares, or lots of them; give the number of shares under "
            "the header quantity. If a column is money, give --amount-column"
        )


def shares_of_a_fund(text: str) -> InputError:
    """Word the refusal of percentages."""
    return InputError(
        f"{text!r} seems to be shares of a fund, but positions are money; multiply by the "
        "size of the fund, or use --weights with --value"
    )


def check_signs(table: Table, amount: Column, values: Floats) -> None:
    """Refuse a short position whose value has no minus sign, since it would be held long."""
    for column in table.columns:
        if column is amount or not _SIDE.search(_text(column.name)) and not _is_count(column):
            continue
        for cell, value, row in zip(column.cells, values, column.rows, strict=False):
            if value > 0 and _SHORT.fullmatch(text_of(cell)):
                raise InputError(
                    f"row {row}: {column.name} is {text_of(cell)}, but {amount.name} is positive; "
                    "write a short position as a negative amount"
                )


def _is_count(column: Column) -> bool:
    return bool(_COUNT.search(_text(column.name))) and "change" not in _text(column.name)


def is_scaled(header: str) -> bool:
    """Tell whether a header says that the amounts are in thousands, millions or billions."""
    return bool(_SCALE.search(_text(header)))
