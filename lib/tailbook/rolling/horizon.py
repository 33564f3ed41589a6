"""Forecasts for more than one day: by simulation, or by the square-root rule."""

import numbers
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Literal, get_args

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from tailbook._kernels.types import Array
from tailbook.distributions.base import Values
from tailbook.errors import InputError, check_choice, check_horizon, check_limit
from tailbook.filters.dynamics import Dynamics
from tailbook.flags import Flag
from tailbook.tails.base import Sample
from tailbook.tails.density_forecast import DensityForecast
from tailbook.tails.empirical import SampleDistribution, share_below
from tailbook.tails.shocks import ShockTable

Scaling = Literal["simulate", "sqrt"]
MOST_PATHS = 1_000_000
_FEWEST_TAIL_PATHS = 10


@dataclass(frozen=True)
class Horizon:
    """How far ahead to forecast, and how. With no `scaling`, models simulate if they can."""

    days: int = 1
    scaling: Scaling | None = None
    paths: int = 10_000
    seed: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "days", check_horizon(self.days))
        check_choice("scaling", self.scaling or "simulate", get_args(Scaling))
        for name in ("paths", "seed"):
            number = getattr(self, name)
            if not isinstance(number, numbers.Integral) or number < 0:
                raise InputError(f"{name} must be a whole number, not negative: {number!r}")
        check_limit("paths", self.paths, MOST_PATHS)

    @property
    def simulates(self) -> bool:
        """Whether simulation is wanted."""
        return self.days > 1 and self.scaling != "sqrt"

    def check(self, level: float) -> None:
        """Raise `InputError` if too few paths would lie beyond this level."""
        needed = max(round(_FEWEST_TAIL_PATHS / (1 - level)), self.days)
        if self.simulates and self.paths < needed:
            raise InputError(f"level {level:g} needs at least {needed:,} paths, not {self.paths:,}")

    def realised(self, losses: Array, value: float) -> Array:
        """Return the loss of the span that begins on each day, and NaN until that span is over.

        The days are along the last axis. They compound on `value`, or add up if it is zero.
        """
        if self.days == 1:
            return losses
        unknown = np.full((*losses.shape[:-1], self.days - 1), np.nan)
        spans = sliding_window_view(np.concatenate([losses, unknown], axis=-1), self.days, axis=-1)
        if value == 0:
            return spans.sum(axis=-1)
        return value * (1 - np.maximum(1 - spans / value, 0).prod(axis=-1))

    def by_square_root(self, forecast: DensityForecast) -> DensityForecast:
        """Multiply a one-day forecast by the square root of the days."""
        if self.days == 1:
            return forecast
        root = np.sqrt(self.days)
        no_error = {"var_error": np.nan, "es_error": np.nan}
        scaled = {"mean": root * forecast.mean, "volatility": root * forecast.volatility}
        return replace(forecast, **scaled, extras=no_error)

    def simulated(
        self,
        forecast: DensityForecast,
        sample: Sample,
        dynamics: Dynamics,
        run: "Position",
        days: Array,
    ) -> DensityForecast:
        """Run the recursion forwards on shocks from the one-day forecast's distribution.

        `forecast` and `sample` are as the position sees them, `dynamics` as a long one does, and
        `days` has a number for each window that seeds its paths.
        """
        table = ShockTable(forecast.dist, sample, _levels(self.paths, self.seed))
        totals = np.empty((len(days), self.paths))
        for row, day in enumerate(days):
            random = np.random.default_rng([self.seed, int(day) % 2**63])
            offsets = random.choice(self.paths, self.days, replace=False)
            shocks = run.sign * table.shocks(row)
            totals[row] = run.sign * dynamics.totals(row, shocks, offsets, run.value)
        # Only the tail is put in order, with room below the lowest level for its standard error.
        body = int(run.lowest_level * self.paths - 2 * np.sqrt(self.paths))
        totals.partition(max(body, 0), axis=1)
        totals[:, max(body, 0) :].sort(axis=1)
        usable = np.isfinite(totals.sum(axis=1)) & (forecast.volatility > 0)
        totals[~usable] = np.nan
        flags = forecast.flags | forecast.dist.flags
        dist = _Totals(totals)
        return _Simulated(dist, flags=flags, endless=table.endless)


def of_simulated_losses(ordered: Array, flags: Array | int) -> DensityForecast:
    """Return the forecast whose paths have these losses, in ascending order in each row."""
    is_known = np.isfinite(ordered).all(axis=1, keepdims=True)
    return _Simulated(_Totals(np.where(is_known, ordered, np.nan)), flags=flags)


@dataclass(frozen=True)
class Position:
    """What is simulated: 1 if long and -1 if short, and the value that compounds, or zero."""

    sign: int
    value: float
    lowest_level: float


def day_numbers(index: pd.Index) -> Array:
    """Number the days, so that a day's random draws do not depend on where the data begins."""
    if isinstance(index, pd.DatetimeIndex):
        return index.tz_localize(None).to_numpy("datetime64[D]").astype(np.int64)
    return np.arange(len(index))


@cache
def _levels(paths: int, seed: int) -> Array:
    """Return evenly spaced probabilities in random order. Each day uses every one of them once."""
    return np.random.default_rng(seed).permutation((np.arange(paths) + 0.5) / paths)


class _Totals(SampleDistribution):
    """Simulated losses, of which only the largest are in order."""

    def cdf(self, x: Values) -> Array:
        return share_below(self.ordered, x)


@dataclass(frozen=True)
class _Simulated(DensityForecast):
    """Simulated losses. `endless` marks the windows whose shocks have no mean."""

    endless: Array = field(default_factory=lambda: np.zeros(1, bool))

    def measures(self, losses: Array, levels: list[float], confidence: float | None) -> list[dict]:
        assert isinstance(self.dist, SampleDistribution)
        totals, paths = self.dist.ordered, self.dist.ordered.shape[1]
        mean = totals.mean(axis=1)
        variance = np.einsum("ij,ij->i", totals, totals) / paths - mean**2
        moments = {"mean": mean, "volatility": np.sqrt(np.maximum(variance, 0))}
        results = super().measures(losses, levels, None)
        for level, columns in zip(levels, results, strict=True):
            # A quantile's standard error is how far it moves when its level moves by one.
            step = np.sqrt(level * (1 - level) / paths)
            var_error = (self.dist.quantile(level + step) - self.dist.quantile(level - step)) / 2
            excess = np.maximum(totals[:, int(level * paths) - 1 :] - columns["var"][:, None], 0)
            spread = (excess**2).sum(axis=1) - excess.sum(axis=1) ** 2 / paths
            es_error = np.sqrt(spread) / (paths * (1 - level))
            columns |= moments | {"var_error": var_error}
            columns["es_error"] = np.where(self.endless, np.nan, es_error)
            columns["es"] = np.where(self.endless, np.inf, columns["es"])
            columns["flag"] = columns["flag"] | np.where(self.endless, int(Flag.INFINITE_ES), 0)
        return results
