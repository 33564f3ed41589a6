"""Files of positions: an amount for each asset, holdings by date, or a table of instruments."""

import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from tailbook.data import vocabulary as words
from tailbook.data.formats import currencies
from tailbook.data.formats.containers import load_grid
from tailbook.data.formats.grid import Grid, text_of
from tailbook.data.formats.numerals import Floats, is_missing, is_number
from tailbook.data.holdings import columns as find
from tailbook.data.holdings import instruments
from tailbook.data.holdings.tables import NO_HOLDINGS, holdings_table, table_with_every_column
from tailbook.data.layout.columns import Column, Table, day_text
from tailbook.data.layout.margins import series_columns
from tailbook.data.layout.tickers import label_of
from tailbook.data.options import ReadOptions, checked_options
from tailbook.data.prices.series import one_series, side_by_side
from tailbook.errors import InputError, SeriesWarning, listed
from tailbook.notes import texts_of

_TOTAL = re.compile(r"\b(totals?|sum|summe|gesamt)\b|^$", re.I)
_USUALLY = {"$": "USD", "¥": "JPY"}


def read_positions(
    path: str | Path,
    *,
    asset_column: str | None = None,
    amount_column: str | None = None,
    **options: str | None,
) -> pd.Series | pd.DataFrame:
    r"""Read amounts of money for `Portfolio.from_prices`, or holdings for `Fund.from_prices`.

    Parameters
    ----------
    path : path
        Rows of ``asset,amount``; or the holdings at each close, as a date and a column for each
        asset or as rows of ``date,asset,amount``. Columns are found by name, in any order.
    asset_column, amount_column : str, optional
        A header or a letter, where the headers do not make it plain.
    **options
        ``date_order``, ``date_column``, ``decimal``, ``sheet``, ``range`` and ``encoding``, as in
        `read`.

    Returns
    -------
    Series or DataFrame
        The amounts by asset, or by date and asset. ``attrs["notes"]`` says how they were read.
        A file of quantities, of bonds or options, or with a column of several currencies gives a
        table with a row for each holding, which only a `Fund` can value.

    Raises
    ------
    InputError
        For percentages, amounts with the signs of several currencies, or an asset with no amount.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "positions.csv")
    ...     _ = path.write_text("asset,amount\nA,600000\nB,-400000")
    ...     read_positions(path).to_dict()
    {'A': 600000.0, 'B': -400000.0}
    """
    return _read(path, False, asset_column, amount_column, options)


def read_holdings(
    path: str | Path,
    *,
    asset_column: str | None = None,
    amount_column: str | None = None,
    **options: str | None,
) -> pd.Series | pd.DataFrame:
    """Do as `read_positions`, and keep the currency of the amounts even if they have only one."""
    return _read(path, True, asset_column, amount_column, options)


def _read(
    path: str | Path, in_full: bool, assets: str | None, amounts: str | None, options: dict
) -> pd.Series | pd.DataFrame:
    settings = checked_options(options)
    try:
        grid = load_grid(path, settings)
        table = _table_of_instruments(grid, settings) or holdings_table(grid, settings)
        held = _holdings(table, assets, amounts, in_full)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    for doubt in texts_of(table.notes, "warning"):
        warnings.warn(f"{path}: {doubt}", SeriesWarning, stacklevel=3)
    held.attrs["notes"] = tuple(texts_of(table.notes, "info"))
    return held


def _table_of_instruments(grid: Grid, settings: ReadOptions) -> Table | None:
    try:
        table = table_with_every_column(grid, settings)
    except InputError:  # the usual search reports it, or finds another layout
        return None
    return table if table and instruments.has_instruments(table) else None


def _holdings(
    table: Table, assets: str | None, amounts: str | None, in_full: bool
) -> pd.Series | pd.DataFrame:
    if not table.columns:
        raise InputError(NO_HOLDINGS)
    is_dated = isinstance(table.columns[0].dates, pd.DatetimeIndex)
    asset = table.named(assets) if assets else find.asset_column(table)
    if asset is None:
        if is_dated and not amounts:
            return _column_for_each_asset(table)
        raise InputError(NO_HOLDINGS)
    if (rows := _to_be_valued(table, asset, amounts, in_full)) is not None:
        return rows
    amount = table.named(amounts) if amounts else find.amount_column(table, asset)
    table.note(f"columns: asset = {asset.name}, amount = {amount.name}")
    _note_ignored(table, [asset, amount])
    _check_is_money([amount], _stated_currencies(table, amount))
    rows = pd.DataFrame({"asset": map(label_of, asset.cells), "row": amount.rows})
    rows["amount"] = _amounts(table, amount)
    find.check_signs(table, amount, rows["amount"].to_numpy())
    if find.is_scaled(amount.name):
        table.warn(f"{amount.name!r} is taken as written, so VaR is in the same multiples")
    rows["date"] = table.days(amount, np.arange(len(rows))) if is_dated else 0
    rows = _without_totals(table, rows[(rows["asset"] != "") | rows["amount"].notna()])
    for row in rows[(rows["asset"] == "") | rows["amount"].isna()].itertuples():
        lack = f"{row.asset!r} has no amount" if row.asset else "an amount has no asset"
        raise InputError(f"row {row.row}: {lack}")
    if not is_dated:
        return pd.Series(rows["amount"].to_numpy(), rows["asset"].tolist())
    for row in rows[rows.duplicated(["date", "asset"])].itertuples():
        raise InputError(f"{row.asset!r} stands twice on {day_text(row.date)}; add its amounts up")
    wide = rows.pivot(index="date", columns="asset", values="amount")
    return wide[rows["asset"].unique()].rename_axis(columns=None)


def _to_be_valued(
    table: Table, asset: Column, amounts: str | None, in_full: bool
) -> pd.DataFrame | None:
    """Return a row for each holding, unless they are all amounts that can simply be added."""
    terms, codes = instruments.columns_of_terms(table), _currency_column(table)
    quantity = None if amounts else find.quantity_column(table, "multiplier" in terms)
    money = [table.named(amounts)] if amounts else find.money_columns(table)
    has_instruments = instruments.has_instruments(table)
    if quantity:
        has_blanks = len(money) == 1 and words.plain(money[0].name) == "amount"
        has_blanks = has_blanks and any(map(is_missing, money[0].cells))
        # Beside a column of currencies, a market value may or may not be converted already.
        if not money or has_instruments or has_blanks or (in_full and codes):
            return _rows(table, asset, money[0] if len(money) == 1 else None, quantity, in_full)
    amount = money[0] if len(money) == 1 else find.amount_column(table, asset)
    stated = _stated_currencies(table, amount)
    if in_full and codes - stated:
        raise InputError(
            f"{amount.name!r} is converted already, but each amount must be in the currency of its "
            "row; give those amounts, or a column quantity"
        )
    if has_instruments or (len(codes) > 1 and stated == codes):
        return _rows(table, asset, amount, None, in_full)
    return (
        _rows(table, asset, amount, None, True)
        if in_full and (stated or amount.currencies())
        else None
    )


def _rows(
    table: Table, asset: Column, amount: Column | None, quantity: Column | None, in_full: bool
) -> pd.DataFrame:
    """Read the sizes and the terms. Where a row has both sizes, its quantity counts."""
    sizes = {name: c for name, c in [("amount", amount), ("quantity", quantity)] if c is not None}
    named = ", ".join(f"{role} = {c.name}" for role, c in {"asset": asset, **sizes}.items())
    table.note(f"columns: {named}")
    terms, of_dates = (
        instruments.terms_of(table),
        [c for c in table.columns if find.names_dates(c.name)],
    )
    used = [asset, *sizes.values(), *instruments.columns_of_terms(table).values(), *of_dates]
    _note_ignored(table, used)
    rows = pd.DataFrame({"asset": map(label_of, asset.cells)}).join(terms)
    for name, column in sizes.items():
        if "%" in column.text:
            raise find.shares_of_a_fund(column.name)
        rows[name] = _amounts(table, column)
        find.check_signs(table, column, rows[name].to_numpy())
    if amount is not None and "currency" not in rows:
        rows["currency"] = _currencies_of(table, amount, in_full)
    if len(sizes) == 2 and (has_both := rows[list(sizes)].notna().all(axis=1)).any():
        table.note("where a row has a quantity, its amount is used only as a check")
        rows["stated_value"], rows["amount"] = (
            rows["amount"].where(has_both),
            rows["amount"].mask(has_both),
        )
    if isinstance(asset.dates, pd.DatetimeIndex):
        rows["date"] = table.days(asset, np.arange(len(rows)))
    is_called = rows["asset"].map(lambda name: bool(_TOTAL.fullmatch(name))).astype(bool)
    size = rows["quantity" if quantity else "amount"]
    is_total = is_called & (size.isna() | np.isclose(size, size[~is_called].sum(), rtol=1e-4))
    if (rows["asset"][is_total] != "").any():
        table.note(f"left out, being the total: row {listed(asset.rows[is_total], 3)}")
    return rows[~is_total].reset_index(drop=True)


def _currencies_of(table: Table, amount: Column, in_full: bool) -> list[str | None]:
    """Return the currency that each amount shows, or that its header states."""
    if not in_full:
        _check_is_money([amount], set())
    of_header, codes = currencies.signs_in_header(amount.name), []
    for cell in amount.cells:
        sign = next(iter(currencies.distinct(currencies.signs_in([cell]) or of_header)), None)
        if sign in _USUALLY:
            table.warn(f"{sign} is taken as {_USUALLY[sign]}; a column currency can say otherwise")
        codes.append(_USUALLY.get(sign or "", sign))
    return codes


def _amounts(table: Table, column: Column) -> Floats:
    """Money seldom has three decimals, so 1.000 and 1,000 are a thousand where that is usual."""
    if table.delimiter != ";":
        return table.as_written(column, usual_mark=".")
    if "," in column.text:  # between semicolons a comma is usually the decimal mark, so ask
        return table.as_written(column)
    if "." in column.text and not table.sure_mark(column):
        table.note("a point is taken to mark thousands (set with --decimal)")
    return table.as_written(column, usual_mark=",")


def _without_totals(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """Leave out a row that is called a total, or nothing, if it is the sum of the others."""
    is_called = rows["asset"].map(lambda name: bool(_TOTAL.search(name))).astype(bool)
    others = rows["amount"].mask(is_called).groupby(rows["date"]).transform("sum")
    is_total = is_called & np.isclose(rows["amount"], others, rtol=1e-4)
    if is_total.any():
        table.note(f"left out, being the total: row {listed(rows['row'][is_total], 3)}")
    return rows[~is_total]


def _column_for_each_asset(table: Table) -> pd.DataFrame:
    named = [c for c in table.columns if c.is_numeric or not (c.is_unnamed or _is_text(c))]
    columns = series_columns(table, named)
    if not columns or any(column.is_unnamed for column in columns):
        raise InputError("holdings by date need a column for each asset, with its name above it")
    if len({column.name for column in columns}) < len(columns):
        raise InputError("two columns have the same name; give each asset once")
    _note_ignored(table, named)
    _check_is_money(columns, _currency_column(table))
    picked = [one_series(table, c.name, c, np.arange(len(c.cells))) for c in columns]
    for series in picked:
        if not len(series.values):
            raise InputError(f"{series.name!r} has no amount")
    held = side_by_side(picked)
    for name in filter(_TOTAL.search, held.columns):
        if np.allclose(held[name], held.drop(columns=name).sum(axis=1), rtol=1e-4):
            table.note(f"left out, being the total: {name}")
            return held.drop(columns=name)
    return held


def _is_text(column: Column) -> bool:
    """Tell a column of remarks from one of amounts that are missing or faulty."""
    filled = [c for c in column.cells if not is_missing(c) and not str(c).startswith("#")]
    return bool(filled) and not any(map(is_number, filled))


def _note_ignored(table: Table, used: list[Column]) -> None:
    if others := [c.name for c in table.columns if c not in used and not c.is_unnamed]:
        table.note(f"columns ignored: {listed(others)}")


def _stated_currencies(table: Table, amount: Column) -> set[str]:
    """A column of currencies describes the amounts, unless their header names their own."""
    if re.search(r"\bbase\b", words.spaced(amount.name), re.I):
        return set()
    return currencies.signs_in_header(amount.name) or _currency_column(table)


def _currency_column(table: Table) -> set[str]:
    columns = [c for c in table.columns if words.plain(c.name) in instruments.CURRENCY_HEADERS]
    codes = {text_of(cell) for c in columns for cell in c.cells if not is_missing(cell)}
    return {code.upper() if code.islower() and len(code) == 3 else code for code in codes}


def _check_is_money(columns: list[Column], stated: set[str]) -> None:
    for column in columns:
        if "%" in column.text:
            raise find.shares_of_a_fund(next(str(c) for c in column.cells if "%" in str(c)))
    shown = currencies.distinct(sign for column in columns for sign in column.currencies())
    found = currencies.distinct([*stated, *currencies.without_shared_signs(shown, stated)])
    found = shown if len(shown) > 1 else found
    if len(found) > 1:
        raise InputError(
            f"the amounts are in different currencies ({listed(found)}), which cannot be added; "
            "convert them to one, or add a column currency and give --currency"
        )
