"""Where a model's scenarios for the risk factors come from."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tailbook._kernels.types import Array
from tailbook.distributions.base import Flags
from tailbook.portfolio.aggregate import Aggregated
from tailbook.portfolio.base import AssetWindows, any_flags, stacked
from tailbook.tails import Empirical, Parametric, Tail


def gives_scenarios(model: Any) -> bool:
    """Tell a model that has scenarios from one that knows only a variance or a formula."""
    if isinstance(model, Aggregated):
        return not isinstance(model.tail, Parametric)
    return hasattr(model, "scenarios")


def can_simulate(model: Any, horizon: int) -> bool:
    """Tell whether a model's days can be drawn at random and joined into paths."""
    is_historical = isinstance(model, Aggregated) and isinstance(model.tail, Empirical)
    return is_historical and model.filter.can_simulate(horizon)


def tail_of(model: Any) -> Tail:
    """Return what turns the scenarios' losses into VaR and ES."""
    return model.tail if isinstance(model, Aggregated) else Empirical(draws=0)


@dataclass
class FactorScenarios:
    """One model's scenarios for a block of windows of the factors' moves.

    A historical model filters each factor by itself, and keeps the residuals of one day together.
    """

    model: Any
    block: AssetWindows
    is_yield: Array
    flags: Flags = field(init=False)
    _one_day: Array = field(init=False)
    _dynamics: dict[Hashable, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not isinstance(self.model, Aggregated):
            self._one_day, self.flags = self.model.scenarios(self.block)
            return
        self._windows = self.block.last(self.model.window)
        self._fits = self.block.filtered(self.model.filter, "assets", self._windows)
        mean, volatility = (
            stacked(self._fits, name)[:, :, None] for name in ("mean", "volatility")
        )
        moves = mean + volatility * stacked(self._fits, "residuals")
        self._stands_still = np.ptp(self._windows, axis=2) == 0
        self._one_day = np.where(self._stands_still[:, :, None], 0.0, moves).swapaxes(1, 2)
        self.flags = any_flags(self._fits)

    def scaled(self, row: int, days: int) -> Array:
        """Return one day's moves times the root of the days; a price's are scaled in logs."""
        moves, root = self._one_day[row], np.sqrt(days)
        if days == 1:
            return moves
        return np.where(self.is_yield, root * moves, 1 - np.maximum(1 - moves, 0) ** root)

    def simulated(self, row: int, days: int, drawn: Array, offsets: Array) -> Array:
        """Run each factor's filter forwards on the residuals of the same `drawn` past days."""
        moves = np.zeros((len(drawn), len(self._fits)))
        for i in np.flatnonzero(~self._stands_still[row]) if days else []:
            if (i, days) not in self._dynamics:
                of_factor = self._windows[:, i], self._fits[i], days
                self._dynamics[i, days] = self.model.filter.dynamics(*of_factor)
            residuals = self._fits[i].residuals[row]
            shocks, compounds_on = residuals[drawn % len(residuals)], float(not self.is_yield[i])
            moves[:, i] = self._dynamics[i, days].totals(row, shocks, offsets[:days], compounds_on)
        return moves
