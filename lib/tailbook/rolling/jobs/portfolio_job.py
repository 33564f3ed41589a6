"""The pass through time for portfolios. Each day's holdings are revalued on the window."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from tailbook._kernels.types import Array
from tailbook.distributions import Distribution
from tailbook.portfolio import Copula, MonteCarlo, euler
from tailbook.portfolio.base import SUMS, AssetWindows, PortfolioModel
from tailbook.portfolio.holdings import Portfolio, portfolio_loss
from tailbook.rolling.horizon import day_numbers
from tailbook.rolling.jobs.collector import Collector, Results
from tailbook.rolling.jobs.steps import FilteredWindows, block_length, spans
from tailbook.rolling.keys import RunKey
from tailbook.rolling.models import model_of_the_sum
from tailbook.rolling.plan import SIGNS, Plan
from tailbook.rolling.progress import Tick
from tailbook.tails.density_forecast import DensityForecast
from tailbook.units import value_of

_DECIMALS = 11  # to which two assets' losses must agree, relative to their size


class _NoRisk(Distribution):
    """The distribution of a book that holds nothing but cash."""

    def quantile(self, level: Any) -> Any:
        return 0.0

    def cdf(self, x: Any) -> Any:
        return np.nan


def distinct_risks(portfolios: Iterable[Portfolio]) -> tuple[pd.DataFrame, Array]:
    """Leave out cash and what is never held, and keep one of each set of assets with equal losses.

    The portfolios have the same assets. Those kept are sorted by name, so that no random draw
    depends on the order of a file's columns. They are returned with the matrix of 0 and 1 that
    turns holdings of all the assets into holdings of those.
    """
    portfolios = list(portfolios)
    assets = portfolios[0].assets
    is_held = np.any([portfolio.holdings.any(axis=0) for portfolio in portfolios], axis=0)
    values = np.where(is_held, assets.to_numpy(), 0)
    rounding = 10.0**-_DECIMALS * np.abs(values).max()
    sizes = np.abs(values).sum(axis=0)
    names = [str(name).casefold() for name in assets]
    kept: list[int] = []
    merge = np.zeros((assets.shape[1], assets.shape[1]))
    for asset in sorted(np.flatnonzero(sizes).tolist(), key=names.__getitem__):
        alike = (i for i in kept if abs(sizes[i] - sizes[asset]) <= rounding * len(values))
        same = [i for i in alike if np.abs(values[:, i] - values[:, asset]).max() <= rounding]
        merge[asset, same[0] if same else asset] = 1
        if not same:
            kept.append(asset)
    return assets.iloc[:, kept], merge[:, kept]


class _Book(NamedTuple):
    """One side of a portfolio: each forecast's holdings, and the value that compounds."""

    name: str
    side: str
    holdings: Array
    value: float


@dataclass(frozen=True)
class PortfolioJob:
    """Models that share fits, on portfolios of the same assets; forecasts start on day `first`."""

    portfolios: dict[str, Portfolio]
    first: int
    models: dict[str, PortfolioModel]
    plan: Plan

    @property
    def names(self) -> list[str]:
        """The portfolios forecast."""
        return list(self.portfolios)

    @property
    def assets(self) -> pd.DataFrame:
        """The losses of the assets."""
        return self.portfolios[self.names[0]].assets

    @property
    def size(self) -> int:
        """The number of windows, with one for the day after the data."""
        return len(self.assets) - self.first + 1

    def _book(self, name: str, side: str) -> _Book:
        portfolio, sign = self.portfolios[name], SIGNS[side]
        value = value_of(portfolio.losses, portfolio.unit)
        return _Book(name, side, sign * portfolio.holdings[self.first :], sign * value)

    def _realised(self, book: _Book) -> Array:
        """Return what each forecast's holdings went on to lose."""
        unknown_day = np.full(self.assets.shape[1], np.nan)
        daily = np.vstack([self.assets.to_numpy()[self.first :], unknown_day])
        if book.value:
            return self.plan.horizon.realised(portfolio_loss(book.holdings, daily), book.value)
        return portfolio_loss(book.holdings, self.plan.horizon.realised(daily.T, 0).T)

    def run(self, tick: Tick) -> Results:
        """Refit on every window."""
        window = max(model.window for model in self.models.values())
        risks, merge = distinct_risks(self.portfolios.values())
        values = np.ascontiguousarray(risks.to_numpy().T)[:, self.first - window :]
        windows = sliding_window_view(values, window, axis=1).swapaxes(0, 1)
        books = [self._book(name, side) for name in self.names for side in self.plan.sides]
        realised = [self._realised(book) for book in books]
        holdings = np.array([book.holdings for book in books])
        trades = 1 + np.flatnonzero(np.diff(holdings, axis=1).any(axis=(0, 2)))
        units = {name: portfolio.unit for name, portfolio in self.portfolios.items()}
        collector = Collector(self.assets.index[self.first :], self.plan, units)
        days = self.first + np.arange(self.size)
        states: dict[Hashable, Any] = {}
        models = tuple(self.models.values())
        step = block_length(window * len(values), self.plan)
        for span in spans(self.size, step, tick, trades.tolist()):
            held = holdings[:, span.start] @ merge
            block = AssetWindows(windows[span], held, days[span], states, models=models)
            for model in self.models:
                forecasts = self._forecasts(model, [book.value for book in books], block)
                for book, forecast, losses in zip(books, forecasts, realised, strict=True):
                    collector.record(book.name, model, book.side, forecast, losses[span])
        results = collector.close()
        for row, book in enumerate(books):
            if block.weights[row].any():
                results.contributions += self._split(block, row, book, merge, collector)
        return results

    def _forecasts(
        self, name: str, values: list[float], block: AssetWindows
    ) -> list[DensityForecast]:
        """Forecast each row of the block's weights; `values` are those that they compound on."""
        at_risk = np.count_nonzero(block.weights, axis=1) > 0
        # No model is asked about an empty book: it is given one unit of each asset, and ignored.
        block = block.holding(np.where(at_risk[:, None], block.weights, 1.0))
        horizon = self.plan.horizon
        if self.plan.simulates(name):
            forecasts = self._simulated(name, values, block)
        else:
            forecasts = [horizon.by_square_root(day) for day in self.models[name].forecast(block)]
        for row in np.flatnonzero(~at_risk):
            nothing = DensityForecast(_NoRisk(), parameters=forecasts[row].parameters)
            forecasts[row] = horizon.by_square_root(nothing)
        return forecasts

    def _simulated(
        self, name: str, values: list[float], block: AssetWindows
    ) -> list[DensityForecast]:
        """Treat each portfolio's losses as one series. A short side has negated holdings."""
        single = model_of_the_sum(self.models[name])
        assert single is not None
        sums = block.revalued(self.models[name].window)
        closes, forecasts = day_numbers(self.assets.index)[block.days - 1], []
        for row, fit in enumerate(block.filtered(single.filter, SUMS, sums)):
            windows = FilteredWindows(single.filter, sums[:, row], fit, closes, self.plan)
            forecasts.append(windows.forecast(name, single.tail, "left", values[row]))
        return forecasts

    def _slopes(self, name: str, block: AssetWindows, row: int, value: float) -> tuple[Array, bool]:
        """Return the slopes of the next VaR and ES in each holding, and if they are simulated."""
        model, held, levels = self.models[name], block.weights[row], self.plan.levels
        if isinstance(model, MonteCarlo | Copula):
            losses, _ = model.scenarios(block.variations(row, held[None]))
            return euler.marginal_risk_of_scenarios(losses[0], held, levels), True
        forecast = partial(self._forecasts, name, [value] * 2 * len(held))
        paths = self.plan.horizon.paths if self.plan.simulates(name) else None
        slopes = euler.marginal_risk(forecast, block, row, model.euler_step, levels, paths)
        return slopes, paths is not None

    def _split(
        self, block: AssetWindows, row: int, book: _Book, merge: Array, collector: Collector
    ) -> list[pd.DataFrame]:
        """Share the next VaR and ES among one portfolio's assets."""
        held, levels, tables = book.holdings[-1], self.plan.levels, []
        for name, model in self.models.items():
            if not model.has_contributions:
                continue
            slopes, is_simulated = self._slopes(name, block, row, book.value)
            for level, both in zip(levels, slopes @ merge.T, strict=True):
                key = RunKey(book.name, name, book.side, level, self.plan.horizon.days)
                columns = {**key._asdict(), "asset": self.assets.columns, "holding": held}
                for measure, slope in zip(("var", "es"), both, strict=True):
                    total = collector.latest(key, measure)
                    columns[measure] = euler.shares_of(total, held * slope, is_simulated)
                tables.append(pd.DataFrame(columns).dropna(subset="var"))
        return tables
