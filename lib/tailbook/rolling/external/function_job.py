"""The pass through time for a model that is a function. It is given copies of the past alone."""

import warnings
from dataclasses import dataclass
from threading import RLock
from typing import Any

import numpy as np
import pandas as pd

from tailbook._kernels.types import Array
from tailbook.data.layout.columns import day_text
from tailbook.errors import InputError, SeriesWarning
from tailbook.rolling.external.functions import FitPredict, FunctionModel
from tailbook.rolling.forecasts import Run, looks_like_returns
from tailbook.rolling.jobs.collector import Results, columns_without_distribution
from tailbook.rolling.keys import RunKey
from tailbook.rolling.plan import SIGNS, Plan
from tailbook.rolling.progress import Tick
from tailbook.units import Unit, value_of

# A user's function may keep state, such as one regressor that it fits again and again.
_ONE_AT_A_TIME = RLock()


@dataclass(frozen=True)
class FunctionJob:
    """One function on a series whose first `window` days are history."""

    losses: pd.Series
    covariates: pd.DataFrame
    unit: Unit
    window: int
    name: str
    model: FunctionModel
    plan: Plan

    @property
    def names(self) -> list[str]:
        """The series forecast."""
        return [str(self.losses.name)]

    @property
    def size(self) -> int:
        """The number of calls: one for each window, side and level."""
        windows = len(self.losses) - self.window + 1
        return windows * len(self.plan.sides) * len(self.plan.levels)

    def run(self, tick: Tick) -> Results:
        """Forecast from every window."""
        horizon, runs = self.plan.horizon, []
        daily = np.append(self.losses.to_numpy()[self.window :], np.nan)
        realised = horizon.realised(daily, value_of(self.losses, self.unit))
        for side in self.plan.sides:
            for level in self.plan.levels:
                with _ONE_AT_A_TIME:
                    var, es = self._forecasts(SIGNS[side], level, tick)
                if looks_like_returns(var, level):
                    message = f"the VaR of {self.name} is mostly negative, but a loss is positive"
                    warnings.warn(message, SeriesWarning, stacklevel=2)
                key = RunKey(self.names[0], self.name, side, level, horizon.days)
                columns = columns_without_distribution(var, es, self.plan)
                columns["loss"] = SIGNS[side] * realised
                runs.append(Run(key, self.losses.index[self.window :], columns, self.unit))
        return Results(runs, {})

    def _forecasts(self, sign: int, level: float, tick: Tick) -> Array:
        """Return a row of VaR and a row of ES."""
        losses, rows = sign * self.losses, []
        fitted: Any = None
        refit = self.plan.refit if isinstance(self.model, FitPredict) else len(losses)

        def window(stop: int) -> tuple[pd.Series, pd.DataFrame]:
            days = slice(0 if self.plan.expanding else stop - self.window, stop)
            return losses.iloc[days].copy(), self.covariates.iloc[days].copy()

        for stop in range(self.window, len(losses) + 1):
            try:
                if (stop - self.window) % refit == 0:
                    fitted = self.model.fit(*window(stop), level)
                result = self.model.predict(fitted, *window(stop))
            except Exception as error:
                raise InputError(f"{self._where(stop)} raised {error!r}") from error
            rows.append(self._as_pair(result, stop))
            tick(1)
        return np.array(rows).T

    def _where(self, stop: int) -> str:
        dates = self.losses.index
        day = day_text(dates[stop]) if stop < len(dates) else f"the day after {day_text(dates[-1])}"
        return f"the model {self.name!r}, forecasting {self.names[0]!r} for {day},"

    def _as_pair(self, result: Any, stop: int) -> tuple[float, float]:
        """Accept VaR or (VaR, ES), also in arrays of one value, as regressors return them."""
        try:
            numbers = np.hstack(result) if isinstance(result, tuple | list) else np.ravel(result)
            numbers = numbers.astype(float) if result is not None else np.empty(0)
        except (TypeError, ValueError):
            numbers = np.empty(0)
        if len(numbers) not in (1, 2) or np.isinf(numbers[0]):
            raise InputError(
                f"{self._where(stop)} returned {result!r:.60}; it must return VaR, or the pair "
                "of VaR and ES, or NaN for no forecast"
            )
        var, es = numbers[0], numbers[1] if len(numbers) == 2 else np.nan
        if es < var - 1e-9 * abs(var):
            raise InputError(f"{self._where(stop)} returned an ES below its VaR")
        return var, es
