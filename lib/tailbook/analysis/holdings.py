"""From the options of `backtest` to what is held."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from tailbook.analysis.options import OF_HOLDINGS, Options
from tailbook.data import Reading, read_positions
from tailbook.data.holdings.positions import read_holdings
from tailbook.data.layout.columns import day_text
from tailbook.errors import InputError
from tailbook.notes import say, warn
from tailbook.papers.parameters import as_weights
from tailbook.plain_text import aligned
from tailbook.portfolio import Portfolio
from tailbook.portfolio.calendars import seven_day_assets
from tailbook.portfolio.valuation.holdings_table import is_table
from tailbook.portfolio.weights import Amounts
from tailbook.units import unit_of

_MOST_ASSETS_SHOWN = 30
_MATERIAL_SHARE = 0.1  # by which a log loss may differ from the share of the position lost


def is_portfolio(options: Options) -> bool:
    """Tell whether the series are to be held together, and refuse options that clash."""
    together = options.weights is not None or options.positions is not None
    if options.positions is not None and (options.weights is not None or options.value is not None):
        raise InputError("--positions are already money: leave out --weights and --value")
    if options.calendar is not None and not together:
        raise InputError("--calendar is for a portfolio: add --weights or --positions")
    if together and options.covariates is not None:
        raise InputError("covariates are for functions, which are models of one series")
    if together and options.confidence is not None:
        raise InputError("portfolio models have no intervals: leave out --confidence")
    return together


def single_losses(reading: Reading, names: list[str], options: Options) -> pd.DataFrame:
    """Return each series' losses in the unit asked for."""
    losses = reading.losses_as(options.returns, options.value)
    if not options.column:
        losses = losses.set_axis(names, axis=1)
    if unit_of(losses) == "log":
        _warn_if_logs_mislead(losses, options.side)
    return losses


def _warn_if_logs_mislead(losses: pd.DataFrame, tail: str) -> None:
    sides = {"left": [1], "right": [-1], "both": [1, -1]}[tail]
    for sign in sides:
        largest = (sign * losses).max()
        shares = -sign * np.expm1(-sign * largest)
        if ((shares / largest - 1).abs() > _MATERIAL_SHARE).any():
            name = largest.idxmax()
            warn(
                f"these are log losses. The largest of {name!r}, {largest[name]:.1%}, "
                f"cost a {'long' if sign > 0 else 'short'} position {shares[name]:.1%}; "
                "--returns simple gives shares of the position, and --value money"
            )


def positions_of(
    reading: Reading, names: list[str], options: Options
) -> Amounts | pd.DataFrame | None:
    """Return what is held."""
    given = options.positions
    if file_of(given):
        given = _from_file(options)
    elif isinstance(given, str):
        given = as_weights(given, "positions")
    if isinstance(given, str):
        raise InputError(f"--positions {given} is neither a file nor amounts such as A=600000")
    if is_table(given) or not isinstance(given, Mapping | pd.Series | pd.DataFrame):
        return given
    # A file with one bare Close is known by the file's name.
    alias = dict(zip(names, reading.values, strict=True))
    if isinstance(given, pd.DataFrame):
        first, last = (day_text(day) for day in given.index[[0, -1]])
        say(f"holdings: dated {first} to {last}")
        return given.rename(columns=alias)
    return pd.Series(given).rename(alias)


def _from_file(options: Options) -> pd.Series | pd.DataFrame:
    how = {name: options.reading.get(option) for option, name in OF_HOLDINGS.items()}
    for name in ("date_order", "decimal"):  # files from one computer share these
        how[name] = how[name] or options.reading.get(name)
    try:
        held = (read_holdings if options.currency else read_positions)(options.positions, **how)
    except InputError as error:
        # The reader names the options of a file of prices.
        text = re.sub(r"--(sheet|range|date-column|encoding)\b", r"--positions-\1", str(error))
        if shared := re.search(r"--(decimal|date-order)\b", text):
            text += f"; --positions-{shared[1]} sets it for this file alone"
        raise InputError(text) from None
    say(*(f"holdings: {note}" for note in held.attrs.pop("notes")))
    return held


def file_of(positions: object) -> str | None:
    """Return the positions if they name a file and are not a list of amounts."""
    if isinstance(positions, str) and re.search(r"(^|[=,])[-+.\d\se]+$|=[^.]*$", positions):
        return None
    return str(positions) if isinstance(positions, str | Path) else None


def holdings_of(positions: Amounts | pd.DataFrame | None, options: Options) -> dict:
    """Return the arguments of `Portfolio.from_prices`."""
    weights = options.weights
    return {
        "weights": as_weights(weights) if isinstance(weights, str) else weights,
        "positions": positions,
        "value": options.value,
        "calendar": options.calendar or "trading",
        "returns": options.returns,
    }


def describe(portfolio: Portfolio, reading: Reading, calendar: str) -> None:
    """Say what is held, on which days, and what was left out."""
    assets, days = portfolio.assets, portfolio.assets.index
    priced = reading.losses[[name for name in assets if name in reading.values]].dropna(how="all")
    say(f"calendar: {calendar}, {len(days):,} days")
    if weekends := seven_day_assets(priced):
        fate = "those quiet days dilute VaR" if calendar == "union" else "that falls on Monday"
        tell = warn if calendar == "union" else say
        tell(f"{weekends[0]} moves at weekends; {fate}")
    if outside := int(((priced.index < days[0]) | (priced.index > days[-1])).sum()):
        warn(f"{outside:,} dates lie outside the period that all assets share")
    if unheld := [name for name in reading.values if name not in assets]:
        say(f"not held: {len(unheld)} of the file's series, such as {unheld[0]}")
    if portfolio.history is not None:
        empty = int((portfolio.history == 0).all(axis=1).sum())
        say("each forecast is for the previous close's holdings; the table has the next forecast's")
        if empty:
            warn(f"nothing is held on {empty:,} days, which count as days without violation")
    in_money = portfolio.unit == "money" and unit_of(assets) == "simple"
    table = pd.DataFrame({"asset": assets.columns})
    label, form = ("amount", "{:,.2f}") if in_money else ("weight", "{:.4f}")
    table[label] = [form.format(amount) for amount in portfolio.weights]
    table["prices carried over holidays"] = portfolio.carried.to_numpy()
    say(aligned(table.head(_MOST_ASSETS_SHOWN)))
    if len(table) > _MOST_ASSETS_SHOWN:
        say(f"and {len(table) - _MOST_ASSETS_SHOWN} more assets")
