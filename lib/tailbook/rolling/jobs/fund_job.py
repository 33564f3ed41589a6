"""The pass through time for holdings that are revalued under each day's scenarios."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from tailbook._kernels.types import Array
from tailbook.filters import NoFilter
from tailbook.portfolio import Aggregated, euler
from tailbook.portfolio.base import AssetWindows, PortfolioModel
from tailbook.portfolio.valuation.book import Book
from tailbook.portfolio.valuation.scenarios import FactorScenarios, gives_scenarios, tail_of
from tailbook.rolling.horizon import of_simulated_losses
from tailbook.rolling.jobs.collector import Collector, Results
from tailbook.rolling.jobs.steps import spans
from tailbook.rolling.keys import RunKey
from tailbook.rolling.plan import SIGNS, Plan
from tailbook.rolling.progress import Tick
from tailbook.tails import Sample
from tailbook.tails.density_forecast import DensityForecast

_WINDOWS_IN_A_BLOCK = 16
_MANY_SCENARIOS = 5000  # among so many, VaR is split over a band of them


@dataclass(frozen=True)
class FundJob:
    """One model on one book. The first forecast is made at the close `first`.

    A model with scenarios has them revalued. Any other gets the book's slopes in the factors.
    """

    label: str
    book: Book
    first: int
    name: str
    model: PortfolioModel
    plan: Plan

    @property
    def names(self) -> list[str]:
        """The fund forecast."""
        return [self.label]

    @property
    def size(self) -> int:
        """The number of closes at which a forecast is made."""
        return len(self.book.dates) - self.first

    @cached_property
    def _moves(self) -> Array:
        closes = np.arange(len(self.book.dates) - 1)
        return self.book.factors.moves(closes, closes + 1)

    @cached_property
    def _moving(self) -> Array:
        """The factors that ever move, by name, so that no draw depends on the order of a file."""
        names = [name.casefold() for name in self.book.factors.kinds]
        return np.array(sorted(np.flatnonzero(self._moves.any(axis=0)), key=names.__getitem__))

    def run(self, tick: Tick) -> Results:
        """Forecast from every window."""
        book, plan, window = self.book, self.plan, self.model.window
        moves = np.ascontiguousarray(self._moves[self.first - window :, self._moving].T)
        windows = sliding_window_view(moves, window, axis=1).swapaxes(0, 1)
        realised = book.realised(self.first, plan.horizon.days)
        collector = Collector(book.dates[self.first + 1 :], plan, {self.label: "money"})
        closes, no_weights = self.first + np.arange(self.size), np.ones((1, len(moves)))
        revalues = gives_scenarios(self.model)
        states: dict[Hashable, Any] = {}
        for span in spans(self.size, _WINDOWS_IN_A_BLOCK if revalues else 1, tick):
            block = AssetWindows(windows[span], no_weights, closes[span], states)
            forecasts, split = self._revalued(block) if revalues else self._linear(block)
            for side, forecast in zip(plan.sides, forecasts, strict=True):
                collector.record(
                    self.label, self.name, side, forecast, SIGNS[side] * realised[span]
                )
        results = collector.close()
        for side in plan.sides if split else []:
            results.contributions += self._contributions(side, split(side), collector)
        return results

    def _revalued(self, block: AssetWindows) -> tuple[list[DensityForecast], Any]:
        """Return each side's forecasts, and a function that splits the last among the lines."""
        scenarios = FactorScenarios(self.model, block, self.book.factors.is_yield[self._moving])
        totals = []
        for row, close in enumerate(block.days):
            by_line = self._scenario_losses(scenarios, row, close)
            totals.append(by_line.sum(axis=1))
        forecasts = [
            self._of_losses(SIGNS[side] * np.array(totals), scenarios.flags)
            for side in self.plan.sides
        ]
        return forecasts, partial(self._split_scenarios, by_line)

    def _scenario_losses(self, scenarios: FactorScenarios, row: int, close: int) -> Array:
        horizon, of_moving = self.plan.horizon, partial(scenarios.scaled, row)
        if self.plan.simulates(self.name):
            random = np.random.default_rng([horizon.seed, int(self.book.days[close]) % 2**63])
            drawn = random.permutation(horizon.paths) + random.integers(self.model.window)
            offsets = random.choice(horizon.paths, horizon.days, replace=False)
            of_moving = partial(scenarios.simulated, row, drawn=drawn, offsets=offsets)

        def of_all_factors(days: int) -> Array:
            some = of_moving(days)
            moves = np.zeros((len(some), self._moves.shape[1]))
            moves[:, self._moving] = some
            return moves

        return self.book.losses(close, of_all_factors, horizon.days, self.book.revaluation)

    def _of_losses(self, losses: Array, flags: Any) -> DensityForecast:
        """Fit the model's tail to each row of scenario losses."""
        if self.plan.simulates(self.name):
            return of_simulated_losses(np.sort(losses), flags)
        is_known, is_certain = np.isfinite(losses).all(axis=1), np.ptp(losses, axis=1) == 0
        # A tail cannot be fitted to a certain loss, so it gets a ramp that is then scaled away.
        has_spread, ramp = is_known & ~is_certain, np.linspace(-1.7, 1.7, losses.shape[1])
        dist = tail_of(self.model).law(Sample(np.where(has_spread[:, None], losses, ramp)))
        scale = np.where(has_spread, 1.0, np.where(is_known, np.finfo(float).tiny, np.nan))
        forecast = DensityForecast(dist, np.where(is_certain, losses[:, 0], 0.0), scale, flags)
        return self._with_no_error(forecast)

    def _with_no_error(self, forecast: DensityForecast) -> DensityForecast:
        unknown = dict.fromkeys(["var_error", "es_error"], np.nan)
        return replace(forecast, extras=unknown) if self.plan.horizon.days > 1 else forecast

    def _split_scenarios(self, by_line: Array, side: str) -> tuple[Array, bool]:
        """Apply Euler's rule to the lines, as if each were an asset of which one is held."""
        count, lines = by_line.shape
        is_banded = count >= _MANY_SCENARIOS
        if not np.isfinite(by_line).all() or not np.ptp(by_line.sum(axis=1)):
            return np.full((len(self.plan.levels), 2, lines), np.nan), False
        model = Aggregated(NoFilter(), tail_of(self.model), count)
        block = AssetWindows(SIGNS[side] * by_line.T[None], np.ones((1, lines)), np.zeros(1), {})
        given = model.euler_step, self.plan.levels, count if is_banded else None
        return euler.marginal_risk(model.forecast, block, 0, *given), is_banded

    def _linear(self, block: AssetWindows) -> tuple[list[DensityForecast], Any]:
        slopes, carry = self.book.exposures(block.days[0], self.plan.horizon.days)
        slopes, signs = slopes[:, self._moving], [SIGNS[side] for side in self.plan.sides]
        weights = np.outer(signs, slopes.sum(axis=0))
        is_exposed = weights.any()
        block = block.holding(weights if is_exposed else np.ones_like(weights))
        forecasts = []
        for sign, one_day in zip(signs, self.model.forecast(block), strict=True):
            ahead = self.plan.horizon.by_square_root(one_day)
            mean = is_exposed * ahead.mean + sign * carry.sum()
            volatility = ahead.volatility if is_exposed else np.finfo(float).tiny
            forecasts.append(replace(ahead, mean=mean, volatility=volatility))

        def split(side: str) -> tuple[Array, bool]:
            given = self.plan.sides.index(side), self.model.euler_step, self.plan.levels
            by_factor = euler.marginal_risk(self.model.forecast, block, *given)
            root = np.sqrt(self.plan.horizon.days)
            return SIGNS[side] * (root * by_factor @ slopes.T + carry), False

        return forecasts, split if self.model.has_contributions and is_exposed else None

    def _contributions(
        self, side: str, split: tuple[Array, bool], collector: Collector
    ) -> list[pd.DataFrame]:
        (parts, is_banded), tables = split, []
        held = SIGNS[side] * self.book.line_values[-1]
        for level, both in zip(self.plan.levels, parts, strict=True):
            key = RunKey(self.label, self.name, side, level, self.plan.horizon.days)
            columns = {**key._asdict(), "asset": self.book.lines, "holding": held}
            for measure, part in zip(("var", "es"), both, strict=True):
                columns[measure] = euler.shares_of(collector.latest(key, measure), part, is_banded)
            tables.append(pd.DataFrame(columns).dropna(subset="var"))
        return tables
