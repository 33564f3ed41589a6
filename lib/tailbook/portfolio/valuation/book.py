"""Holdings through time, and what they lose when the risk factors move."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import pandas as pd

from tailbook._kernels.types import Array
from tailbook.data.layout.columns import day_text
from tailbook.errors import LONGEST_HORIZON, InputError
from tailbook.portfolio.holdings import Portfolio
from tailbook.portfolio.valuation.factors import CURRENCY, Factors, currency_factor
from tailbook.portfolio.valuation.instruments import Instrument, Revaluation
from tailbook.units import with_unit

Scenarios = Callable[[int], Array]  # from a number of days to a row of moves for each scenario
_NUDGE = 1e-6


@dataclass(frozen=True)
class Book:
    """Instruments, and the `sizes` held at each close, which are NaN before they are known.

    Losses are in the `base` currency. They have a line for each holding, at the new exchange rate,
    and one for each foreign currency, on today's value of all that is held in it.
    """

    instruments: list[Instrument]
    factors: Factors
    sizes: Array
    base: str | None
    revaluation: Revaluation = "full"

    @property
    def dates(self) -> pd.DatetimeIndex:
        """The closes."""
        return self.factors.levels.index

    @property
    def assets(self) -> list[str]:
        """The holdings' names."""
        return [each.terms.asset for each in self.instruments]

    @cached_property
    def currencies(self) -> list[str]:
        """The factors that are exchange rates."""
        return [name for name, kind in self.factors.kinds.items() if kind == CURRENCY]

    @property
    def lines(self) -> list[str]:
        """The names of the lines."""
        return [*self.assets, *(f"currency {name.split()[0]}" for name in self.currencies)]

    @property
    def is_linear(self) -> bool:
        """Whether it holds only shares and cash."""
        return all(each.terms.type in ("stock", "cash") for each in self.instruments)

    @property
    def known_after(self) -> int:
        """The number of first closes at which the holdings are not known."""
        return int(np.isnan(self.sizes).all(axis=1).sum())

    @property
    def needed_prices(self) -> list[str]:
        """The columns of prices and volatilities on which today's holdings depend."""
        held = [self.instruments[i].terms for i in np.flatnonzero(self.sizes[-1])]
        used = {name for terms in held for name in (terms.priced_by, terms.volatility)}
        return [name for name in self.factors.priced if name in used]

    @cached_property
    def days(self) -> Array:
        """A number for each close, and for those that are expected after the last."""
        known = self.dates.to_numpy("datetime64[D]")
        steps, usual = np.arange(1, LONGEST_HORIZON + 1), np.median(np.diff(known[-250:]))
        on_weekdays = usual <= np.timedelta64(1, "D") and np.is_busday(known[-250:]).all()
        later = np.busday_offset(known[-1], steps) if on_weekdays else known[-1] + usual * steps
        return np.concatenate([known, later]).astype(np.int64)

    @cached_property
    def _currency_of(self) -> list[str | None]:
        names = [currency_factor(str(each.terms.currency), self.base) for each in self.instruments]
        return [name if name in self.currencies else None for name in names]

    def _rate(self, holding: int, levels: Array) -> Array:
        """Return what one unit of a holding's prices is worth in the base currency."""
        name, scale = self._currency_of[holding], self.instruments[holding].terms.scale
        rates = levels[:, self.factors.place(name)] if name else np.ones(len(levels))
        return scale * rates

    @cached_property
    def prices(self) -> Array:
        """Each instrument's price at each close."""
        levels, closes = self.factors.values, range(len(self.dates))
        columns = [
            each.value(levels, 0)
            if each.terms.type in ("stock", "cash")
            else [each.value(levels[[t]], self.days[t])[0] for t in closes]
            for each in self.instruments
        ]
        return np.column_stack(columns)

    @cached_property
    def quantities(self) -> Array:
        """The units held at each close. An amount is restored every day, while it can be."""
        is_quantity = np.array([each.terms.is_quantity for each in self.instruments])
        worthless = ~is_quantity & (self.prices <= 0)
        for t, i in zip(*np.nonzero(worthless & (np.abs(self.sizes) > 0)), strict=True):
            each = self.instruments[i]
            if each.terms.type != "bond" and each.days_to_fixing(self.days[t]) > 0:
                raise InputError(
                    f"{self.assets[i]!r} is worth nothing on {day_text(self.dates[t])}, so it "
                    "needs a quantity and not an amount"
                )
        per_unit = np.where(is_quantity, 1.0, np.where(worthless, np.inf, self.prices))
        return self.sizes / per_unit

    @cached_property
    def rates(self) -> Array:
        """For each close and holding, the base currency in one unit of its prices."""
        holdings = range(len(self.instruments))
        return np.column_stack([self._rate(i, self.factors.values) for i in holdings])

    @property
    def values(self) -> Array:
        """Each holding's value at each close, in the base currency."""
        return self.quantities * self.prices * self.rates

    @property
    def line_values(self) -> Array:
        """The same, followed by the value of all that is held in each foreign currency."""
        return np.hstack([self.values, self.values @ self._held_in])

    @cached_property
    def _held_in(self) -> Array:
        rows = [[mine == name for name in self.currencies] for mine in self._currency_of]
        return np.array(rows, float)

    def losses(
        self, close: int, scenarios: Scenarios, horizon: int, method: Revaluation = "full"
    ) -> Array:
        """Return each line's loss in each scenario, `horizon` closes later, or at once for zero."""
        own, of_currency = self._parts(close, scenarios, horizon, method)
        return np.hstack([own, of_currency @ self._held_in])

    def losses_by_asset(self, close: int, moves: Array) -> Array:
        """Return each holding's whole loss under each row of moves, with no time passing."""
        own, of_currency = self._parts(close, lambda days: moves, 0, self.revaluation)
        return own + of_currency

    def _parts(
        self, close: int, scenarios: Scenarios, horizon: int, method: Revaluation
    ) -> tuple[Array, Array]:
        now, today = self.factors.values[close], self.days[close]
        elapsed = self.days[close : close + horizon + 1] - today
        levels_after = cache(lambda steps: self.factors.moved(close, scenarios(steps)))
        at_end = levels_after(horizon)
        own, of_currency = np.zeros((2, len(at_end), len(self.instruments)))
        for i in np.flatnonzero(self.quantities[close]).tolist():
            each, units, price = (
                self.instruments[i],
                self.quantities[close, i],
                self.prices[close, i],
            )
            # An option that expires on the way is paid on the prices of that day.
            steps = int((elapsed[1:] <= each.days_to_fixing(today)).sum())
            later = each.approximation(now, levels_after(steps), today, elapsed[-1], method)
            rate = self._rate(i, at_end)
            own[:, i] = units * (price - later) * rate
            of_currency[:, i] = units * price * (self.rates[close, i] - rate)
        return own, of_currency

    def realised(self, first: int, horizon: int) -> Array:
        """Return what each close's holdings went on to lose, from the close `first` on."""
        last, losses = len(self.dates) - 1, []
        for close in range(first, last - horizon + 1):
            moves = self.factors.moves([close], np.arange(close, close + horizon + 1)[:, None])
            losses.append(self.losses(close, moves.__getitem__, horizon).sum())
        return np.append(losses, np.full(last + 1 - first - len(losses), np.nan))

    def exposures(self, close: int, horizon: int) -> tuple[Array, Array]:
        """Return each line's slope in each factor's move, and its loss as the time passes."""
        nudges = _NUDGE * np.eye(len(self.factors.kinds))
        both_ways, still = np.vstack([nudges, -nudges]), np.zeros((1, len(nudges)))
        more, less = np.split(self.losses(close, lambda days: both_ways, 0), 2)
        carry = self.losses(close, lambda days: still, horizon, "delta")[0]
        return (more - less).T / (2 * _NUDGE), carry

    def as_portfolio(self) -> Portfolio:
        """Write shares and cash as amounts times simple losses, which is exact."""
        growth = self.rates[1:] / self.rates[:-1]
        own = (1 - self.prices[1:] / self.prices[:-1]) * growth
        rates = self.factors.levels[self.currencies].to_numpy()
        losses = np.hstack([own, 1 - rates[1:] / rates[:-1]])
        assets = with_unit(pd.DataFrame(losses, self.dates[1:], self.lines), "simple")
        held = pd.DataFrame(self.line_values, columns=self.lines)
        never_changes = np.allclose(held, held.iloc[-1], rtol=1e-12, atol=0)
        history = None if never_changes else held.iloc[:-1].set_axis(assets.index)
        carried = pd.Series(0, self.lines)
        return Portfolio(
            assets, held.iloc[-1].rename(None), carried, self.known_after, "money", history
        )
