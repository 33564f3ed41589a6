"""The pass through time for one series. Window i holds the days before forecast i, no later."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from tailbook._kernels.types import Array
from tailbook.data.layout.columns import day_text
from tailbook.errors import listed
from tailbook.filters import Filter, Filtered
from tailbook.rolling.horizon import day_numbers
from tailbook.rolling.jobs.collector import Collector, Results
from tailbook.rolling.jobs.steps import FilteredWindows, block_length, spans
from tailbook.rolling.models import Model
from tailbook.rolling.plan import SIGNS, Plan
from tailbook.rolling.progress import Tick
from tailbook.units import Unit


@dataclass(frozen=True)
class SeriesJob:
    """All the models that share one filter, on a series whose first `window` days are history.

    Its losses compound on `value`, or add up if that is zero.
    """

    losses: pd.Series
    unit: Unit
    value: float
    window: int
    models: dict[str, Model]
    plan: Plan

    @property
    def names(self) -> list[str]:
        """The series forecast."""
        return [str(self.losses.name)]

    @property
    def size(self) -> int:
        """The number of windows, with one for the day after the data."""
        return len(self.losses) - self.window + 1

    def _blocks(self, tick: Tick) -> Iterator[tuple[slice, Array]]:
        """Yield blocks of windows, each of which begins on a day of estimation."""
        values, refit = self.losses.to_numpy(), self.plan.refit
        rounds = 1 if self.plan.expanding else block_length(self.window, self.plan) // refit
        for span in spans(self.size, max(rounds, 1) * refit, tick):
            first_day = 0 if self.plan.expanding else span.start
            days = values[first_day : self.window + span.stop - 1]
            yield span, sliding_window_view(days, self.window + span.start - first_day)

    @contextmanager
    def _errors_placed(self, model: str, span: slice) -> Iterator[None]:
        """Add the model and the dates to an error in a user's own filter or tail."""
        try:
            yield
        except Exception as error:
            ends = self.losses.index[self.window - 1 :][span][[0, -1]]
            first, last = map(day_text, ends)
            error.add_note(f"in {model}, on a window that ends between {first} and {last}")
            raise

    def run(self, tick: Tick) -> Results:
        """Forecast from every window."""
        (series,), horizon = self.names, self.plan.horizon
        shared = next(iter(self.models.values())).filter
        daily = np.append(self.losses.to_numpy()[self.window :], np.nan)
        realised, state = horizon.realised(daily, self.value), None
        closes = day_numbers(self.losses.index)[self.window - 1 :]
        collector = Collector(self.losses.index[self.window :], self.plan, {series: self.unit})
        for span, windows in self._blocks(tick):
            with self._errors_placed(listed(self.models), span):
                fit = _filtered(shared, windows, state, self.plan.refit)
            state, block = fit.state, FilteredWindows(shared, windows, fit, closes[span], self.plan)
            for side in self.plan.sides:
                for name, model in self.models.items():
                    with self._errors_placed(name, span):
                        one_day = block.one_day(model.tail, side)
                        forecast = block.at_horizon(name, one_day, side, self.value)
                    forecast = replace(forecast, parameters=block.estimates(one_day))
                    collector.record(series, name, side, forecast, SIGNS[side] * realised[span])
        return collector.close()


def _filtered(shared: Filter, windows: Array, state: object, refit: int) -> Filtered:
    """Estimate on every `refit`-th window. The others get its estimates and its residuals."""
    if refit == 1:
        return shared.apply(windows, state)
    estimated = shared.apply(np.ascontiguousarray(windows[::refit]), state)
    held = estimated.rows(np.arange(len(windows)) // refit)
    mean, volatility = shared.next_day(windows, held)
    return replace(held, mean=mean, volatility=volatility)
