"""A portfolio: assets on one calendar, and how much of each is held."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tailbook._kernels.types import Array
from tailbook.data.formats.currencies import distinct
from tailbook.data.prices.reader import Reading, Source, read
from tailbook.errors import InputError, SeriesWarning, check_distinct, listed
from tailbook.portfolio import calendars
from tailbook.portfolio.calendars import Calendar
from tailbook.portfolio.valuation.holdings_table import is_table
from tailbook.portfolio.weights import (
    Amounts,
    Weights,
    at_closes,
    by_asset,
    by_date,
    choose,
    named_assets,
)
from tailbook.units import (
    MEANINGS,
    Returns,
    Unit,
    checked_unit,
    converted,
    is_fraction,
    warn_if_prices,
    with_unit,
)

_UNUSUAL_LEVERAGE, _IMPOSSIBLE_LEVERAGE = 10, 200
_MATERIAL_ERROR = 0.2  # of the largest true loss or gain


def portfolio_loss(holdings: Array, asset_losses: Array) -> Array:
    r"""Return $L = \sum_i w_i L_i$, with the assets along the last axis of both."""
    return np.einsum("...i,...i->...", holdings, asset_losses)


@dataclass(frozen=True)
class Portfolio:
    r"""Assets and their holdings, so that $L_t = \sum_i w_{i,t-1} L_{it}$.

    Build one with `from_prices`, or from losses with `of`.

    Parameters
    ----------
    assets : DataFrame
        Losses for each unit held, on a common calendar.
    weights : Series
        Shares or money at the last close, negative for a short position. They are used as given,
        and need not add up to one.
    carried : Series
        For each asset, the number of days on which its last price was carried.
    known_after : int
        Number of first days on which the holdings were not known. No backtest starts earlier.
    unit : {"log", "simple", "money", "points"}
        That of the portfolio's losses.
    history : DataFrame, optional
        If the holdings change: those going into each day.
    value : float
        The size of the fund, if the weights are its shares turned into money.

    Examples
    --------
    >>> import pandas as pd
    >>> from tailbook.portfolio import Portfolio
    >>> days = pd.bdate_range("2024-01-01", periods=3)
    >>> losses = pd.DataFrame({"A": [0.01, -0.02, 0.03], "B": [0.02, 0.01, -0.01]}, days)
    >>> Portfolio.of(losses, [0.6, 0.4]).losses.round(3).tolist()
    [0.014, -0.008, 0.014]
    """

    assets: pd.DataFrame
    weights: pd.Series
    carried: pd.Series
    known_after: int = 0
    unit: Unit = "log"
    history: pd.DataFrame | None = None
    value: float = 0.0

    @classmethod
    def from_prices(
        cls,
        prices: Source | list[Source] | Reading,
        weights: Weights | None = None,
        *,
        positions: Amounts | pd.DataFrame | None = None,
        value: float | None = None,
        calendar: Calendar = "trading",
        returns: Returns | None = None,
        first_days: int = 700,
    ) -> "Portfolio":
        r"""Put prices on one calendar, and then take simple losses $1 - P_{it}/P_{i,t-1}$.

        Parameters
        ----------
        prices : path, DataFrame or Reading
            Anything that `tailbook.read` takes or returns. Returns will do as well.
        weights : "equal", "min-variance", sequence or mapping, optional
            Shares of the fund, restored each day. Equal, unless `positions` are given. A mapping
            leaves out the assets that it does not name.
        positions : sequence, mapping or DataFrame, optional
            Money in each asset, held afresh each day. A frame has the holdings at each close, and
            a row stands until the next. Assets that are not named are left out, and one named
            ``cash`` needs no prices. Nor does any asset while the frame holds none of it.
        value : float, optional
            The size of the fund, to turn weights into money.
        calendar : {"trading", "union", "common"} or Index
            The dates on which any five-day asset trades, so that a coin's weekend falls on
            Monday; those on which any asset does; or those on which all do.
        returns : {"simple", "log"}, optional
            ``log`` adds up log losses, as some papers do. That is an approximation.
        first_days : int
            The days from which ``min-variance`` weights are estimated.

        Returns
        -------
        Portfolio

        Examples
        --------
        >>> import pandas as pd
        >>> days = pd.bdate_range("2024-01-01", periods=3)
        >>> prices = pd.DataFrame({"A": [100, 90, 99], "B": [50, 50, 60]}, days)
        >>> held = Portfolio.from_prices(prices, positions={"A": 1000, "B": -500})
        >>> held.losses.round(2).abs().tolist(), held.unit
        ([100.0, 0.0], 'money')
        """
        if positions is not None and (weights is not None or value is not None):
            raise InputError("positions are already money: leave out the weights and the value")
        reading = prices if isinstance(prices, Reading) else read(prices)
        if positions is not None:
            return _in_money(reading, positions, calendar, returns)
        reading = replace(reading, values=reading.values[named_assets(weights, reading.values)])
        unheld = _never_held(weights, reading)
        assets, carried = _from_reading(reading, calendar, returns, value is not None, unheld)
        shares, known_after = choose("equal" if weights is None else weights, assets, first_days)
        unit = assets.attrs["unit"]
        if is_fraction(unit):
            _check_leverage(shares)
        held = cls(assets, shares, carried, known_after, unit)
        _warn_if_logs_mislead(held)
        if value is None:
            return held
        if not np.isfinite(value) or value == 0:
            raise InputError(f"the value must be an amount of money other than zero, not {value}")
        return replace(held, weights=value * shares, unit="money", value=value)

    @classmethod
    def of(
        cls,
        losses: pd.DataFrame | Mapping[str, pd.Series],
        weights: Weights = "equal",
        first_days: int = 700,
        calendar: Calendar | None = None,
    ) -> "Portfolio":
        r"""Align losses and weigh them: the portfolio's loss is the weighted sum of what is given.

        That is exact for simple losses and for money. For log losses it is an approximation,
        which fails on a large move; `from_prices` has no such error.

        A closed market keeps its last price: its loss is zero that day, and the whole move falls
        on the day it reopens.

        Parameters
        ----------
        losses : DataFrame or mapping of Series
            Each asset's losses, NaN on its holidays.
        weights : "equal", "min-variance", sequence or mapping
            ``min-variance`` minimises $w'\Sigma w$ with $w \ge 0$ and $\sum_i w_i = 1$.
        first_days : int
            The days from which $\Sigma$ is estimated.
        calendar : {"trading", "union", "common"} or Index, optional
            As in `from_prices`. By default every date on which any asset trades, within the
            period that all of them cover.

        Returns
        -------
        Portfolio
        """
        frame = calendars.side_by_side(losses)
        frame = frame[named_assets(weights, frame)].dropna(how="all")
        for _, series in frame.items():
            warn_if_prices(series.dropna())
        if calendar is None and (weekends := calendars.seven_day_assets(frame)):
            message = (
                f"only {listed(weekends)} moves at weekends, and those quiet days dilute VaR; "
                "calendar='trading' puts the weekend on Monday"
            )
            warnings.warn(message, SeriesWarning, stacklevel=2)
        unit = checked_unit(frame)
        logs = converted(frame, "log") if unit == "simple" else frame
        summed = calendars.aligned(logs, "union" if calendar is None else calendar)
        assets = with_unit(summed.fillna(0.0), "log" if unit == "simple" else unit)
        assets = converted(assets, "simple") if unit == "simple" else assets
        shares, known_after = choose(weights, assets, first_days)
        held = cls(assets, shares, summed.isna().sum(), known_after, unit)
        if "unit" in frame.attrs:
            _warn_if_logs_mislead(held)
        return held

    @property
    def holdings(self) -> Array:
        """What is held going into each day, a row a day, and then into the day after the data."""
        latest = self.weights.to_numpy(float)
        if self.history is None:
            return np.broadcast_to(latest, (len(self.assets) + 1, len(latest)))
        return np.vstack([self.history.to_numpy(), latest])

    @property
    def losses(self) -> pd.Series:
        """The portfolio's own losses."""
        values = portfolio_loss(self.holdings[:-1], self.assets.to_numpy())
        losses = with_unit(pd.Series(values, self.assets.index, name="portfolio"), self.unit)
        losses.attrs["value"] = self.value
        return losses


def _from_reading(
    reading: Reading,
    calendar: Calendar,
    returns: Returns | None,
    in_money: bool,
    closes: pd.DataFrame,
) -> tuple[pd.DataFrame, pd.Series]:
    """Return the assets' losses on the calendar, and the count of each one's carried prices."""
    _check_currencies(reading)
    reading = replace(reading, values=reading.values.dropna(how="all"))
    losses, unit = reading.losses, reading.losses.attrs["unit"]
    has_opening_day = reading.kind in ("prices", "levels", "yields")
    if has_opening_day:  # it has no loss, but it is where the first loss begins
        losses = losses.reindex(reading.values.index).fillna(0.0).where(reading.values.notna())
    losses = calendars.extended(calendars.side_by_side(losses), closes)
    summed = calendars.aligned(losses, calendar)
    summed = summed.iloc[1:] if has_opening_day else summed
    assets = with_unit(summed.fillna(0.0), unit)
    if in_money and not is_fraction(unit):
        raise InputError(
            f"these are {MEANINGS[unit]}, so an amount of money cannot be applied to them; give "
            "the multiple of each, such as money for each point, with --weights alone"
        )
    if in_money and returns == "log":
        raise InputError("a log loss times an amount is not money; use simple returns")
    if in_money or is_fraction(unit) or returns is not None:
        assets = converted(assets, returns or "simple")
    return assets, summed.isna().sum()


def _never_held(amounts: Weights | None, reading: Reading) -> pd.DataFrame:
    """Return the assets that are held at zero, as holdings from the first day on."""
    if isinstance(amounts, Mapping | pd.Series):
        pairs = [(str(name), amount) for name, amount in amounts.items()]
    elif amounts is None or isinstance(amounts, str):
        pairs = []
    else:
        pairs = list(zip(reading.values, amounts, strict=False))
    return pd.DataFrame(0.0, reading.values.index[:1], [name for name, size in pairs if size == 0])


def _check_currencies(reading: Reading) -> None:
    """Refuse to add money of several currencies. Returns can be added, but omit exchange rates."""
    found = distinct(facts.currency for n, facts in reading.facts.items() if n in reading.values)
    if len(found) < 2:
        return
    cause = f"the series are in different currencies ({listed(found)})"
    if reading.kind != "prices":
        raise InputError(f"{cause}, which cannot be added; convert them to one")
    message = f"{cause}, and the risk of the exchange rates is left out; convert the prices to one"
    warnings.warn(message, SeriesWarning, stacklevel=4)


def _in_money(
    reading: Reading, positions: Amounts | pd.DataFrame, calendar: Calendar, returns: Returns | None
) -> Portfolio:
    names = list(reading.values.columns)
    if is_table(positions):
        raise InputError(
            "these holdings have quantities, different currencies, bonds or options, so they must "
            "be valued: use Fund.from_prices"
        )
    if isinstance(positions, Mapping | pd.Series | pd.DataFrame):
        names = [str(name) for name in positions.keys()]  # noqa: SIM118
        check_distinct(names, "positions")
    priced = [name for name in names if name in reading.values]
    unpriced = [name for name in names if name not in priced and name.lower() != "cash"]
    if unpriced or not priced:
        raise InputError(
            f"there are no prices for {listed(unpriced or names)}; the assets are "
            f"{listed(reading.values.columns)}"
        )
    held = replace(reading, values=reading.values[priced])
    if isinstance(positions, pd.DataFrame):
        closes = at_closes(positions.set_axis(names, axis=1), reading.is_dated)
    else:
        closes = _never_held(positions, held)
    assets, carried = _from_reading(held, calendar, returns, in_money=True, closes=closes)
    assets = assets.reindex(columns=names, fill_value=0.0)
    carried = carried.reindex(names, fill_value=0)
    if not isinstance(positions, pd.DataFrame):
        amounts = by_asset(positions, assets.columns, "positions")
        _warn_if_weights(amounts)
        return Portfolio(assets, amounts, carried, unit="money")
    history, latest = by_date(positions.set_axis(names, axis=1), assets.index)
    _warn_if_weights(latest)
    unknown_days = int(history.isna().all(axis=1).sum())
    return Portfolio(assets, latest, carried, unknown_days, "money", history)


def _warn_if_weights(amounts: pd.Series) -> None:
    total = amounts.sum()
    is_whole = np.isclose(total, [1, 100], rtol=0.02).any()
    if len(amounts) > 1 and is_whole and amounts.abs().max() < 2 * total:
        message = (
            f"the positions add up to {total:.3g}, as weights do, but are taken as money; for "
            "shares of a fund use --weights with --value"
        )
        warnings.warn(message, SeriesWarning, stacklevel=4)


def _check_leverage(weights: pd.Series) -> None:
    gross = weights.abs().sum()
    if gross <= _UNUSUAL_LEVERAGE:
        return
    message = (
        f"the weights' sizes add up to {gross:,.10g}; for 50% write 0.5, and for amounts of "
        "money use --positions (in Python, positions=)"
    )
    if gross > _IMPOSSIBLE_LEVERAGE:
        raise InputError(message)
    warnings.warn(message, SeriesWarning, stacklevel=3)


def _warn_if_logs_mislead(portfolio: Portfolio) -> None:
    """Warn if, on some day, a sum of log losses is far from what the portfolio lost."""
    if portfolio.unit != "log" or len(portfolio.weights) == 1:
        return
    true = portfolio_loss(portfolio.holdings[:-1], -np.expm1(-portfolio.assets.to_numpy()))
    added = portfolio.losses
    errors = np.abs(added.to_numpy() - true)
    worst = errors.argmax()
    if errors[worst] > _MATERIAL_ERROR * np.abs(true).max():
        message = (
            f"on {str(added.index[worst])[:10]} the sum of log losses is {added.iloc[worst]:.1%}, "
            f"but the portfolio lost {true[worst]:.1%}; simple returns have no such error "
            "(--returns simple, or Portfolio.from_prices)"
        )
        warnings.warn(message, SeriesWarning, stacklevel=3)
