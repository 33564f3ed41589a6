"""What one unit of each kind of holding is worth, at given levels of the risk factors.

Time is counted in calendar days. A value that is `elapsed` days later includes what the holding
has paid meanwhile.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from tailbook._kernels.types import Array
from tailbook.portfolio.valuation.bonds import bond_measures, bond_value
from tailbook.portfolio.valuation.factors import BOND_YEAR, Factors, volatility_factor
from tailbook.portfolio.valuation.holdings_table import Terms
from tailbook.portfolio.valuation.options import black_scholes, option_price

Revaluation = Literal["full", "delta-gamma", "delta"]
_OPTION_YEAR = 365.0


@dataclass(frozen=True)
class Instrument:
    """Cash, and the base class of the others. Values are in the holding's own prices."""

    terms: Terms
    factors: Factors
    rate: float

    def value(self, levels: Array, day: int, elapsed: int = 0) -> Array:
        """Return the value at each row of levels, `elapsed` days after the day numbered `day`."""
        return np.ones(len(levels))

    def approximation(
        self, now: Array, levels: Array, day: int, elapsed: int, method: Revaluation
    ) -> Array:
        """Return the same value by a method of revaluation, which only an option heeds."""
        return self.value(levels, day, elapsed)

    def sensitivities(self, now: Array, day: int, units: float) -> dict[str, float]:
        """Describe the risk of a holding of so many units."""
        return {}

    def days_to_fixing(self, day: int) -> float:
        """Return the days until its payment stops depending on the factors."""
        return np.inf

    def _years(self, day: int, year: float) -> float:
        end = self.terms.end
        return end if isinstance(end, float) else (self._last_day - day) / year

    @cached_property
    def _last_day(self) -> int:
        return (pd.Timestamp(self.terms.end) - pd.Timestamp(0)).days


class Stock(Instrument):
    """Anything that has a price of its own."""

    def value(self, levels: Array, day: int, elapsed: int = 0) -> Array:
        return levels[:, self.factors.place(self.terms.asset)]


class Bond(Instrument):
    """A bond with a fixed coupon, and a face value of one."""

    def value(self, levels: Array, day: int, elapsed: int = 0) -> Array:
        yields, years = levels[:, self.factors.is_yield], self._years(day, BOND_YEAR)
        return bond_value(
            yields, self.factors.tenors, self.terms.coupon, years, elapsed / BOND_YEAR
        )

    def sensitivities(self, now: Array, day: int, units: float) -> dict[str, float]:
        if (years := self._years(day, BOND_YEAR)) <= 0:
            return {}
        yields, coupon = now[self.factors.is_yield], self.terms.coupon
        measures = bond_measures(yields, self.factors.tenors, coupon, years)
        return {"duration": float(measures.duration), "dv01": units * float(measures.dv01)}


class Option(Instrument):
    """A European option on one unit of its underlying. After its expiry it is gone."""

    def _market(self, levels: Array) -> tuple[Array, Array]:
        names = self.terms.underlying, volatility_factor(self.terms)
        spot, volatility = (levels[..., self.factors.place(name)] for name in names)
        return spot, volatility

    def value(self, levels: Array, day: int, elapsed: int = 0) -> Array:
        if (years := self._years(day, _OPTION_YEAR)) <= 0:
            return np.zeros(len(levels))
        spot, volatility = self._market(levels)
        kind: Any = self.terms.type
        left = years - elapsed / _OPTION_YEAR
        return option_price(kind, spot, self.terms.strike, left, volatility, self.rate)

    def _greeks(self, now: Array, years: float) -> Any:
        spot, volatility = self._market(now)
        kind: Any = self.terms.type
        return black_scholes(kind, spot, self.terms.strike, years, volatility, self.rate)

    def approximation(
        self, now: Array, levels: Array, day: int, elapsed: int, method: Revaluation
    ) -> Array:
        years = self._years(day, _OPTION_YEAR)
        if method == "full" or years <= 0:
            return self.value(levels, day, elapsed)
        greeks, (rise, volatility_rise) = self._greeks(now, years), self._market(levels - now)
        decay = greeks.theta * min(elapsed / _OPTION_YEAR, years)
        linear = greeks.price + greeks.delta * rise + greeks.vega * volatility_rise + decay
        return linear if method == "delta" else linear + greeks.gamma * rise**2 / 2

    def sensitivities(self, now: Array, day: int, units: float) -> dict[str, float]:
        if (years := self._years(day, _OPTION_YEAR)) <= 0:
            return {}
        greeks = self._greeks(now, years)
        return {"delta": float(greeks.delta), "gamma": float(greeks.gamma)} | {
            "vega": units * float(greeks.vega) / 100,
            "theta": units * float(greeks.theta) / _OPTION_YEAR,
        }

    def days_to_fixing(self, day: int) -> float:
        return round(self._years(day, _OPTION_YEAR) * _OPTION_YEAR, 6)


def instrument(terms: Terms, factors: Factors, rate: float) -> Instrument:
    """Return the instrument that has these terms."""
    classes = {"cash": Instrument, "stock": Stock, "bond": Bond, "call": Option, "put": Option}
    return classes[terms.type](terms, factors, rate)
