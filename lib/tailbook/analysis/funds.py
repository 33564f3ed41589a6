"""From the options of a command to holdings that are valued from risk factors."""

from dataclasses import replace
from typing import Any

import pandas as pd

from tailbook.analysis.holdings import positions_of
from tailbook.analysis.options import OF_FUNDS, Options
from tailbook.data import Reading
from tailbook.data.layout.columns import day_text
from tailbook.errors import InputError, listed
from tailbook.notes import say
from tailbook.plain_text import aligned
from tailbook.portfolio import Fund
from tailbook.portfolio.valuation.fund import book_of
from tailbook.portfolio.valuation.holdings_table import Terms, is_table
from tailbook.units import as_money

_MOST_SHOWN = 30
_FORMATS = {"quantity": ",.2f", "price": ",.4f", "duration": ".2f", "delta": ".3f"}


def needs_valuing(positions: Any, options: Options) -> bool:
    """Tell whether holdings are more than amounts of money in one currency."""
    asked = [name for name in options.changed if name in OF_FUNDS]
    if asked and positions is None:
        raise InputError(f"--{asked[0]} is for holdings: add --positions")
    return bool(asked) or is_table(positions)


def fund_of(reading: Reading, names: list[str], options: Options, positions: Any = None) -> Fund:
    """Form the fund, from `positions` if they have been read already."""
    if options.returns == "log":
        raise InputError("holdings are valued in money, so they have no log losses")
    if positions is None:
        positions = positions_of(reading, names, options)
    if isinstance(positions, list):
        raise InputError("name each of the positions, as in A=600000,B=-400000")
    if is_table(positions):  # a file with one bare Close is known by the file's name
        named = set(positions.filter(regex="(?i)^(asset|underlying|volatility)$").stack())
        alias = {old: new for old, new in zip(reading.values, names, strict=True) if new in named}
        reading = replace(reading, values=reading.values.rename(columns=alias))
    given = {name: getattr(options, name) for name in OF_FUNDS}
    calendar: Any = options.calendar or "trading"
    return Fund.from_prices(reading, positions, **given, calendar=calendar)


def describe_fund(fund: Fund) -> None:
    """Say what is held, and how its terms were understood."""
    book, table = book_of(fund), fund.positions
    period = f"{day_text(book.dates[0])} to {day_text(book.dates[-1])}"
    say(f"risk factors: {listed(book.factors.kinds, 20) or 'none'}")
    say(f"calendar: {len(book.dates):,} closes, {period}")
    terms = [each.terms for each in book.instruments]
    say(*(_in_words(each) for each in terms[:_MOST_SHOWN] if each.type not in ("stock", "cash")))
    if any(each.underlying for each in terms):
        say(f"options: {book.revaluation} revaluation, at a rate of {book.instruments[0].rate:.2%}")
    shown = table.filter(["asset", "type", "currency"]).loc[:, lambda texts: texts.ne("").any()]
    for name, values in (
        table.select_dtypes("number").drop(columns="gamma", errors="ignore").items()
    ):
        shown[name] = [_cell(str(name), value, fund.currency) for value in values]
    say(aligned(shown.head(_MOST_SHOWN)))
    if len(shown) > _MOST_SHOWN:
        say(f"and {len(shown) - _MOST_SHOWN} more holdings")


def _cell(column: str, value: float, currency: str | None) -> str:
    if pd.isna(value):
        return "-"
    return f"{value:{_FORMATS[column]}}" if column in _FORMATS else as_money(value, currency)


def _in_words(terms: Terms) -> str:
    end = terms.end
    when = f"always {end:g} years ahead" if isinstance(end, float) else f"on {day_text(end)}"
    if terms.type == "bond":
        return f"{terms.asset}: a bond with a coupon of {terms.coupon:.3%} that matures {when}"
    is_column = isinstance(terms.volatility, str)
    volatility = terms.volatility if is_column else f"{terms.volatility:.1%}"
    return (
        f"{terms.asset}: a {terms.type} on {terms.underlying}, struck at {terms.strike:,g} with "
        f"the volatility {volatility}, that expires {when}"
    )
