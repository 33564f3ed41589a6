"""From fitted windows to a forecast at the horizon. Series and portfolios take the same steps."""

from collections.abc import Iterator, Sequence

import numpy as np

from tailbook._kernels.types import Array
from tailbook.filters import Filter, Filtered
from tailbook.filters.dynamics import Dynamics
from tailbook.rolling.horizon import Position
from tailbook.rolling.plan import SIGNS, Plan
from tailbook.rolling.progress import Tick
from tailbook.tails import Tail
from tailbook.tails.density_forecast import DensityForecast, usable_sample
from tailbook.tails.estimates import extreme_value_estimates, shapes_on_bound

# Values in one block of windows. It bounds the memory, however long the series is.
_BLOCK_VALUES = 250_000


def block_length(values_per_window: int, plan: Plan) -> int:
    """Return the number of windows in a block."""
    paths = plan.horizon.paths if plan.horizon.simulates else 0
    return max(_BLOCK_VALUES // max(values_per_window, paths // 4), 16)


def spans(count: int, step: int, tick: Tick, breaks: Sequence[int] = ()) -> Iterator[slice]:
    """Cut `count` windows into blocks of `step`, with a new one at each of the `breaks`."""
    starts = sorted({*range(0, count, step), *breaks})
    for start, stop in zip(starts, [*starts[1:], count], strict=True):
        yield slice(start, stop)
        tick(stop - start)


class FilteredWindows:
    """A block of windows with a filter's fit, which all the tails and both sides share.

    `days` has a number for each window, which seeds its simulated paths.
    """

    def __init__(
        self, fitted: Filter, windows: Array, fit: Filtered, days: Array, plan: Plan
    ) -> None:
        self._filter, self._windows, self._fit = fitted, windows, fit
        self._days, self._plan = days, plan
        sample, self._volatility = usable_sample(fitted, fit)
        self._samples = {"left": sample}
        self._dynamics: Dynamics | None = None

    def forecast(self, name: str, tail: Tail, side: str, value: float) -> DensityForecast:
        """Fit the tail of the model `name`, and carry its one-day forecast to the horizon."""
        return self.at_horizon(name, self.one_day(tail, side), side, value)

    def one_day(self, tail: Tail, side: str) -> DensityForecast:
        """Fit a tail to one side's residuals."""
        fit = self._fit
        if side not in self._samples:
            self._samples[side] = self._samples["left"].mirrored()
        sample, mean = self._samples[side], SIGNS[side] * fit.mean
        return DensityForecast(tail.law(sample), mean, self._volatility, fit.flags)

    def estimates(self, one_day: DensityForecast) -> dict[str, Array]:
        """Return the filter's and the tail's estimates, and the names of those on a bound."""
        usable, fit = ~np.isnan(self._volatility), self._fit
        of_tail = extreme_value_estimates(one_day.dist)
        columns = fit.parameters | {
            f"tail_{name}" if name in fit.parameters else name: np.where(usable, values, np.nan)
            for name, values in of_tail.items()
        }
        if not columns:
            return {}
        names = np.where(usable, shapes_on_bound(one_day.dist, len(usable)), "")
        if fit.on_bound is not None:
            comma = np.where((fit.on_bound != "") & (names != ""), ", ", "").astype(object)
            names = fit.on_bound + comma + names
        return columns | {"on_bound": names}

    def at_horizon(
        self, name: str, one_day: DensityForecast, side: str, value: float
    ) -> DensityForecast:
        """Carry the one-day forecast of the model `name` to the horizon."""
        fit, horizon, sample = self._fit, self._plan.horizon, self._samples[side]
        if not self._plan.simulates(name):
            return horizon.by_square_root(one_day)
        if self._dynamics is None:
            self._dynamics = self._filter.dynamics(self._windows, fit, horizon.days)
        position = Position(SIGNS[side], value, self._plan.levels[0])
        return horizon.simulated(one_day, sample, self._dynamics, position, self._days)
