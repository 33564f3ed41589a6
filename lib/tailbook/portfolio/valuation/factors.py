"""The risk factors of some holdings, on one calendar."""

import warnings
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tailbook._kernels.types import Array
from tailbook.data.factors.exchange_rates import exchange_rates
from tailbook.data.factors.par_curve import par_curve
from tailbook.data.layout.columns import day_text
from tailbook.errors import InputError, SeriesWarning, listed
from tailbook.notes import say
from tailbook.portfolio import calendars
from tailbook.portfolio.valuation.holdings_table import HIGHEST_VOLATILITY, Terms

PRICE, CURRENCY, YIELD, VOLATILITY = "price", "currency", "yield", "volatility"
# A level is carried over a holiday, and no further. Some stock markets close for over a week.
_RATE_HOLIDAY, _PRICE_HOLIDAY = pd.Timedelta(days=5), pd.Timedelta(days=14)
BOND_YEAR = 365.25


@dataclass(frozen=True)
class Factors:
    """Levels by date, and each one's kind.

    A move is written as a loss: the share by which a level falls, or for a yield its fall in
    points. `tenors` are those of the yields, in years. `priced` has the first and last date of
    each price, outside which it stands still. `unused` are the file's other series.
    """

    levels: pd.DataFrame
    kinds: dict[str, str]
    tenors: Array = field(default_factory=lambda: np.empty(0))
    priced: dict[str, tuple[pd.Timestamp, pd.Timestamp]] = field(default_factory=dict)
    unused: tuple[str, ...] = ()

    @cached_property
    def values(self) -> Array:
        """The levels, with a row for each close."""
        return self.levels.to_numpy()

    @cached_property
    def is_yield(self) -> Array:
        """Which factors move by points."""
        return np.array([kind == YIELD for kind in self.kinds.values()], bool)

    def place(self, name: str) -> int:
        """Return the column of a factor."""
        return list(self.kinds).index(name)

    def moves(self, first: Any, last: Any) -> Array:
        """Return the moves from some closes to others, which are given by their positions."""
        before, after = self.values[first], self.values[last]
        return (before - after) / np.where(self.is_yield | (before == 0), 1, before)

    def moved(self, close: int, moves: Array) -> Array:
        """Return the levels of one close after each row of moves. Only a yield can be negative."""
        now = self.values[close]
        return np.where(self.is_yield, now - moves, now * np.maximum(1 - moves, 0))


def currency_factor(currency: str, base: str | None) -> str:
    """Name the value of one unit of a currency."""
    return f"{currency} in {base}"


def volatility_factor(terms: Terms) -> str:
    """Name an option's volatility."""
    is_column = isinstance(terms.volatility, str)
    return str(terms.volatility) if is_column else f"volatility of {terms.asset}"


def years_left(terms: Terms, day: pd.Timestamp) -> float:
    """Return the time to a bond's maturity."""
    return terms.end if isinstance(terms.end, float) else (terms.end - day).days / BOND_YEAR


def gather(
    prices: pd.DataFrame,
    terms: list[Terms],
    closes: pd.DataFrame | None,
    base: str | None,
    fx: Any,
    curve: Any,
    calendar: calendars.Calendar,
) -> Factors:
    """Put all that the holdings depend on side by side. `closes` has any holdings by date."""
    options = [each for each in terms if each.underlying]
    quoted = dict.fromkeys([each.priced_by for each in terms if each.priced_by], PRICE)
    quoted |= {each.volatility: VOLATILITY for each in options if isinstance(each.volatility, str)}
    if absent := [name for name in quoted if name not in prices]:
        raise InputError(
            f"there are no prices for {listed(absent)}; the series are {listed(prices.columns)}"
        )
    dates = _calendar(prices[list(quoted)], terms, closes, calendar) if quoted else prices.index
    levels = prices[list(quoted)].ffill().bfill().reindex(dates, method="ffill")
    for name in [name for name, kind in quoted.items() if kind == VOLATILITY]:
        if levels[name].median() > HIGHEST_VOLATILITY:
            levels[name] /= 100
            say(f"{name}: annual volatilities in percent")
    fixed = {volatility_factor(o): o.volatility for o in options if isinstance(o.volatility, float)}
    parts, kinds = [levels.assign(**fixed)], quoted | dict.fromkeys(fixed, VOLATILITY)
    if base and (foreign := sorted({str(each.currency) for each in terms} - {base})):
        rates = _carried(exchange_rates(fx, base, foreign), dates, "exchange rate")
        parts.append(1 / rates.rename(columns=lambda code: currency_factor(code, base)))
        kinds |= dict.fromkeys(parts[-1], CURRENCY)
    tenors = np.empty(0)
    if bonds := [each for each in terms if each.type == "bond"]:
        yields = _needed_tenors(par_curve(curve), bonds, dates, may_shorten=curve is None)
        tenors = yields.columns.to_numpy(float)
        parts.append(_carried(yields.rename(columns=tenor_name), dates, "yield"))
        kinds |= dict.fromkeys(parts[-1], YIELD)
    together = pd.concat(parts, axis=1, join="inner").rename_axis(index="date", columns=None)
    if together.columns.has_duplicates or len(together) < 2:
        raise InputError("the prices, rates and yields need distinct names, and dates in common")
    lives = {name: tuple(prices[name].dropna().index[[0, -1]]) for name in quoted}
    unused = tuple(name for name in prices if name not in quoted)
    return Factors(together.astype(float), kinds, tenors, lives, unused)


def tenor_name(years: float) -> str:
    """Write a tenor as 3M or 10Y."""
    return f"{round(12 * years, 1):g}M" if years < 1 else f"{years:g}Y"


def _calendar(
    prices: pd.DataFrame, terms: list[Terms], closes: pd.DataFrame | None, name: calendars.Calendar
) -> pd.Index:
    """Return the dates, as for any portfolio. A price may be absent only while it is not needed."""
    prices = prices.dropna(how="all")
    changes = {column: np.log(x.dropna()).diff().fillna(0.0) for column, x in prices.items()}
    losses = calendars.side_by_side(changes)
    if closes is not None:
        uses = {
            column: [t.asset for t in terms if column in (t.priced_by, t.volatility)]
            for column in prices
        }
        needed = pd.DataFrame({column: closes[uses[column]].abs().sum(axis=1) for column in uses})
        losses = calendars.extended(losses, needed)
    for column, series in losses.items():
        days = series.dropna().index.union(losses.index[-1:]).to_series()
        gaps = days.diff().shift(-1)
        for day in gaps.index[gaps > max(_PRICE_HOLIDAY, 3 * gaps.median())]:
            absent = day + pd.offsets.BDay()
            raise InputError(
                f"{column!r} has no price on {day_text(absent)}; its last was on {day_text(day)}"
            )
    dates = calendars.aligned(losses, name).index
    if outside := int(((losses.index < dates[0]) | (losses.index > dates[-1])).sum()):
        message = (
            f"{outside:,} dates lie outside the period that all the prices share, "
            f"{day_text(dates[0])} to {day_text(dates[-1])}"
        )
        warnings.warn(message, SeriesWarning, stacklevel=4)
    return dates


def _carried(table: pd.DataFrame, dates: pd.Index, what: str) -> pd.DataFrame:
    """Give the levels on each date from their first on. An empty row is a holiday."""
    table = table.dropna(how="all")
    complete = table.dropna().index
    if complete.empty or complete[0] >= dates[-1]:
        raise InputError(f"there is no {what} for {listed(table.columns)} on {day_text(dates[0])}")
    if complete[0] > dates[0]:
        message = (
            f"there is no {what} on {day_text(dates[0])}, so the history starts on "
            f"{day_text(complete[0])}"
        )
        warnings.warn(message, SeriesWarning, stacklevel=4)
    dates = dates[dates >= complete[0]]
    rows = table.iloc[table.index.searchsorted(dates, "right") - 1]
    is_old = dates - rows.index > _RATE_HOLIDAY
    for place in np.flatnonzero(is_old | rows.isna().any(axis=1).to_numpy()):
        absent = rows.columns if is_old[place] else rows.columns[rows.iloc[place].isna()]
        day = dates[dates > rows.index[place]][0] if is_old[place] else rows.index[place]
        option = "--curve" if what == "yield" else "--fx"
        raise InputError(
            f"there is no {what} for {listed(absent)} on {day_text(day)}; give a file that has it "
            f"with {option}, or end the prices earlier with --end"
        )
    if holidays := int((rows.index != dates).sum()):
        say(f"{what}s: carried over {holidays:,} holidays")
    return rows.set_axis(dates)


def _needed_tenors(
    curve: pd.DataFrame, bonds: list[Terms], dates: pd.Index, may_shorten: bool
) -> pd.DataFrame:
    """Keep the tenors that today's bonds need, and longer ones if they serve for the past.

    The curve starts with its longest needed tenor or, if it `may_shorten`, after its last gap.
    """
    curve = curve.dropna(how="all")
    period = curve.loc[dates[0] - _RATE_HOLIDAY : dates[-1]]
    if period.empty:
        return curve
    longest = max(bonds, key=lambda bond: years_left(bond, dates[-1]))
    today, tenors = years_left(longest, dates[-1]), period.columns[period.notna().any()]
    if today > tenors[-1] + 1 / 12:
        raise InputError(
            f"on {day_text(dates[-1])}, {longest.asset!r} has {today:.1f} years to run, but the "
            f"longest tenor is {tenor_name(tenors[-1])}"
        )
    is_quoted = period[tenors[min(tenors.searchsorted(today), len(tenors) - 1)]].notna()
    is_usable = is_quoted[::-1].cummin()[::-1] if may_shorten else is_quoted.cummax()
    period = period[is_usable] if is_usable.any() else period
    tenors = period.columns[period.iloc[0].notna()]  # one that was introduced later is left out
    first = max(dates[0], period.index[0])
    at_first = max(years_left(bond, first) for bond in bonds)
    needed, useful = (tenors[: tenors.searchsorted(years) + 1] for years in (today, at_first))
    kept = needed.union(useful[period[useful].notna().all().to_numpy()])
    if at_first > kept[-1] + 1 / 12:
        message = (
            f"on {day_text(first)} a bond had {at_first:.1f} years to run, so until it is "
            f"shorter the curve is taken as flat beyond {tenor_name(kept[-1])}"
        )
        warnings.warn(message, SeriesWarning, stacklevel=4)
    return curve.loc[period.index[0] :, kept]
