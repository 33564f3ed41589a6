"""A portfolio as people hold it: shares in several currencies, bonds and options."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import Any, get_args

import numpy as np
import pandas as pd

from tailbook.data.formats.currencies import distinct
from tailbook.data.holdings.positions import read_holdings, read_positions
from tailbook.data.layout.columns import day_text
from tailbook.data.prices.reader import Reading, Source, read
from tailbook.errors import InputError, SeriesWarning, check_choice, listed
from tailbook.notes import say
from tailbook.portfolio.calendars import Calendar
from tailbook.portfolio.valuation.book import Book
from tailbook.portfolio.valuation.factors import gather
from tailbook.portfolio.valuation.holdings_table import Terms, as_table, read_table
from tailbook.portfolio.valuation.instruments import Revaluation, instrument
from tailbook.portfolio.weights import at_closes, by_date
from tailbook.units import MEANINGS, is_fraction, unit_of, with_unit

_LARGEST_RATE = 0.3
_FAR = 5  # an option's price from a guessed volatility can be out by less than this factor


@dataclass(frozen=True, repr=False, eq=False)
class Fund:
    r"""Holdings that are valued from risk factors: prices, exchange rates, yields and volatilities.

    With $V_i$ for the value of one unit of holding $i$ in its own currency, $q_i$ for the units
    held and $x_i$ for the value of that currency, a scenario's loss is

    $$L = \sum_i q_i\,(V_i\,x_i - V_i'\,x_i'),$$

    where a prime marks the value after the factors have moved and the horizon has passed.

    Build one with `from_prices`, and give it to `roll_portfolio`, `backtest` or `stress`.

    References
    ----------
    McNeil, Frey and Embrechts (2015), *Quantitative Risk Management*, 2nd edition, chapter 2.

    Examples
    --------
    >>> import pandas as pd
    >>> import tailbook as tb
    >>> prices = tb.load("sp500").prices["2014":"2016"]
    >>> holdings = pd.DataFrame(
    ...     [
    ...         {"asset": "sp500", "quantity": 400},
    ...         {"asset": "note", "type": "bond", "quantity": 1e6, "coupon": 0.02, "maturity": 5},
    ...     ]
    ... )
    >>> fund = tb.Fund.from_prices(prices, holdings.assign(currency="USD"), currency="EUR")
    >>> fund.positions["value"].round(-4).tolist()
    [850000.0, 950000.0]
    """

    _book: Book

    @classmethod
    def from_prices(
        cls,
        prices: Source | list[Source] | Reading,
        holdings: pd.DataFrame | Mapping[str, float] | str | Path,
        *,
        currency: str | None = None,
        fx: Source | None = None,
        curve: Source | None = None,
        rate: float = 0.0,
        revaluation: Revaluation = "full",
        calendar: Calendar = "trading",
    ) -> "Fund":
        """Gather the risk factors of some holdings, and value them on every day.

        Parameters
        ----------
        prices : path, DataFrame or Reading
            Anything that `tailbook.read` takes or returns, with any columns of volatilities.
        holdings : DataFrame, path, or mapping of amounts
            A row for each ``asset``, with its ``quantity`` or else its ``amount`` of money, which
            is restored each day. The other columns are optional: ``currency``, that of its prices
            and amount; ``date``, for holdings that change; and ``type``, which is ``stock``,
            ``cash``, ``bond``, ``call`` or ``put``.

            A bond needs its annual ``coupon`` and its ``maturity``, and its quantity is its face
            value. An option needs its ``underlying``, ``strike``, ``expiry`` and ``volatility``,
            which is a number or a column of the prices. Its quantity counts units of the
            underlying, or contracts of the size in a column ``multiplier``. A maturity or expiry is
            a date, or else a number of years, for an instrument that is replaced each day.
        currency : str, optional
            The base currency, such as ``"EUR"``. It is needed if the holdings have several.
        fx : path or DataFrame, optional
            A column for each other currency, in its units for one unit of the base. By default
            the bundled rates of the European Central Bank.
        curve : path or DataFrame, optional
            Par yields by tenor, for all the bonds. By default the bundled US Treasury curve.
        rate : float
            The interest rate for options, compounded continuously.
        revaluation : {"full", "delta-gamma", "delta"}
            How scenarios value options. Both approximations include vega and theta. The losses
            that really happened are always valued in full.
        calendar : {"trading", "union", "common"} or Index
            As in `Portfolio.from_prices`.

        Returns
        -------
        Fund

        Raises
        ------
        InputError
            If a price, rate or tenor is missing for longer than a holiday. It names the date.
        """
        check_choice("revaluation", revaluation, get_args(Revaluation))
        if not isinstance(rate, Real) or not abs(rate) <= _LARGEST_RATE:
            raise InputError(f"the rate must be a fraction, such as 0.03 for 3%, not {rate!r}")
        reading = prices if isinstance(prices, Reading) else read(prices)
        read_file = read_holdings if currency else read_positions
        table = as_table(read_file(holdings) if isinstance(holdings, str | Path) else holdings)
        terms, sizes = read_table(table, reading.values.columns)
        terms, base = _with_currencies(terms, reading, currency)
        _check_sources(terms, base, fx, curve)
        closes = at_closes(sizes, dated=True) if isinstance(sizes, pd.DataFrame) else None
        factors = gather(_levels(reading, terms), terms, closes, base, fx, curve, calendar)
        dates = factors.levels.index
        if closes is None:
            held = np.tile(sizes.to_numpy(float), (len(dates), 1))
        else:
            held = _sizes_at_closes(closes, dates)
        instruments = [instrument(each, factors, float(rate)) for each in terms]
        book = Book(instruments, factors, held, base, revaluation)
        _warn_if_ended(book)
        _warn_if_values_differ(book, table)
        return cls(book)

    def __repr__(self) -> str:
        holdings, factors = len(self._book.assets), self.factors.shape[1]
        worth = f"{self.value:,.2f} {self.currency or ''}".strip()
        day = day_text(self._book.dates[-1])
        return f"Fund: {holdings} holdings on {factors} risk factors, worth {worth} on {day}"

    @property
    def currency(self) -> str | None:
        """The base currency, if one is known."""
        return self._book.base

    @property
    def factors(self) -> pd.DataFrame:
        """The level of each risk factor at each close. Yields and volatilities are fractions."""
        return self._book.factors.levels.copy()

    @property
    def value(self) -> float:
        """The value of all the holdings at the last close, in the base currency."""
        return float(self._book.values[-1].sum())

    @property
    def positions(self) -> pd.DataFrame:
        """The holdings at the last close: ``asset, type, currency, quantity, price, value``.

        The price is in the holding's currency, and the value in the base. A bond adds its
        ``duration`` and an option its ``delta`` and ``gamma``, all for one unit. Three more are for
        the whole holding, in the base currency: ``dv01``, its gain if yields fall by a basis
        point; ``vega``, if volatility rises by a percentage point; and ``theta``, in a day.
        """
        book, rows = self._book, []
        now, today = book.factors.values[-1], book.days[len(book.dates) - 1]
        for i, each in enumerate(book.instruments):
            quantity, price, terms = book.quantities[-1, i], book.prices[-1, i], each.terms
            row = {"asset": terms.asset, "type": terms.type, "currency": terms.currency or ""}
            row |= {"quantity": quantity, "price": terms.scale * price, "value": book.values[-1, i]}
            rows.append(row | each.sensitivities(now, today, quantity * book.rates[-1, i]))
        return pd.DataFrame(rows)

    @cached_property
    def losses(self) -> pd.Series:
        """What the previous close's holdings lost on each day, after any coupons and payoffs."""
        book, first = self._book, self._book.known_after
        losses = pd.Series(book.realised(first, 1)[:-1], book.dates[first + 1 :], name="portfolio")
        return with_unit(losses, "money")


def book_of(fund: Fund) -> Book:
    """Return what the rest of the library needs beyond the public attributes."""
    return fund._book


def _with_currencies(
    terms: list[Terms], reading: Reading, base: str | None
) -> tuple[list[Terms], str | None]:
    """Settle each holding's currency: as stated, or that of its prices, or else the base."""
    shown = {
        name: code for name, facts in reading.facts.items() for code in distinct([facts.currency])
    }
    stated = {each.asset: each for each in terms if each.currency and each.type == "stock"}

    def settled(each: Terms) -> Terms:
        if stock := stated.get(each.underlying):
            if (each.currency or "") not in ("", stock.currency):
                raise InputError(
                    f"{each.asset!r} is in {each.currency}, and its underlying in {stock.currency}"
                )
            return replace(each, currency=stock.currency, scale=stock.scale)
        code = shown.get(each.priced_by, "")
        if each.currency is None and len(code) == 3 and code.isalpha():
            return replace(each, currency=code.upper(), scale=0.01 if code == "GBp" else 1.0)
        return each

    terms = [settled(each) for each in terms]
    found = sorted({each.currency for each in terms if each.currency})
    if base is None and len(found) > 1:
        raise InputError(
            f"the holdings are in different currencies ({listed(found)}), which cannot be added; "
            "name the one to report in, with --currency (currency in Python)"
        )
    base = str(base).strip().upper() if base is not None else found[0] if found else None
    if base is not None and not (len(base) == 3 and base.isalpha()):
        raise InputError(f"a currency is a code of three letters, such as EUR, not {base!r}")
    unstated = [each.asset for each in terms if each.currency is None]
    if unstated and base and found != [base]:
        message = f"no currency is given for {listed(unstated)}, so {base} is assumed"
        warnings.warn(message, SeriesWarning, stacklevel=3)
    return [replace(each, currency=each.currency or base) for each in terms], base


def _check_sources(terms: list[Terms], base: str | None, fx: Any, curve: Any) -> None:
    of_bonds = sorted({each.currency or "" for each in terms if each.type == "bond"})
    if len(of_bonds) > 1:
        raise InputError(f"the bonds are in {listed(of_bonds)}, but there is only one yield curve")
    if curve is None and of_bonds not in ([], [""], ["USD"]):
        raise InputError(
            f"the bundled yields are the US Treasury's, so bonds in {of_bonds[0]} need --curve"
        )
    if curve is not None and not of_bonds:
        message = "the curve is not used, since no holding has the type bond"
        warnings.warn(message, SeriesWarning, stacklevel=3)
    if fx is not None and all(each.currency == base for each in terms):
        message = "the exchange rates are not used, since no holding states another currency"
        warnings.warn(message, SeriesWarning, stacklevel=3)


def _levels(reading: Reading, terms: list[Terms]) -> pd.DataFrame:
    """Return the prices. Returns stand in for them, if only amounts of shares are held."""
    if not reading.is_dated:
        raise InputError("the prices have no dates, which are needed to value these holdings")
    values = reading.values.tz_localize(None)
    if reading.kind == "prices":
        return values
    losses = reading.losses
    if not is_fraction(unit_of(losses)):
        raise InputError(f"these are {MEANINGS[unit_of(losses)]}, but holdings need prices")
    for each in terms:
        if each.underlying or (each.is_quantity and each.priced_by):
            raise InputError(f"the file has returns, but {each.asset!r} is valued from a price")
    return np.exp(-losses.cumsum()).tz_localize(None)


def _sizes_at_closes(closes: pd.DataFrame, dates: pd.Index) -> np.ndarray:
    if closes.index[0] >= dates[-1]:
        if closes.index[0] > dates[-1] + pd.Timedelta(days=5):
            raise InputError(f"there are no prices for the holdings of {day_text(closes.index[0])}")
        say(f"the holdings of {day_text(closes.index[0])} are today's, and are tested on the past")
        return np.tile(closes.iloc[0].to_numpy(), (len(dates), 1))
    history, latest = by_date(closes, dates)
    return np.vstack([history.iloc[1:], latest])


def _warn_if_ended(book: Book) -> None:
    for each, size in zip(book.instruments, book.sizes[-1], strict=True):
        end = each.terms.end
        if size and isinstance(end, pd.Timestamp) and end <= book.dates[-1]:
            message = f"{each.terms.asset!r} ended on {day_text(end)}, and is worth nothing since"
            warnings.warn(message, SeriesWarning, stacklevel=3)


def _warn_if_values_differ(book: Book, table: pd.DataFrame) -> None:
    """Notice a missing multiplier or a wrong currency, by the value that the file itself states."""
    if "stated_value" not in table:
        return
    stated = table.groupby("asset")["stated_value"].last().reindex(book.assets).to_numpy(float)
    local, in_base = book.quantities[-1] * book.prices[-1], book.values[-1]
    for asset, theirs, *ours in zip(book.assets, stated, local, in_base, strict=True):
        is_near = [1 / _FAR < abs(value / theirs) < _FAR for value in ours] if theirs else [True]
        if np.isfinite(theirs) and ours[0] and not any(is_near):
            message = (
                f"the file values {asset!r} at {theirs:,.2f}, but its quantity is worth "
                f"{ours[0]:,.2f}; check its terms, and whether it needs a column multiplier"
            )
            warnings.warn(message, SeriesWarning, stacklevel=3)
