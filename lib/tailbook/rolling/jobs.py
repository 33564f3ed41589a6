"""The passes through time. Window i holds the days before forecast i, and nothing later."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from tailbook._compile import Array
from tailbook.portfolio.base import AssetWindows, PortfolioModel
from tailbook.rolling.forecasts import Run
from tailbook.rolling.models import Model
from tailbook.rolling.workers import Tick
from tailbook.tails.outlook import Outlook, usable_sample

# Values in one block of windows. It bounds the memory, however long the series is.
_BLOCK_VALUES = 250_000


@dataclass
class Ledger:
    """Collects the blocks of one job."""

    dates: pd.Index
    levels: list[float]
    confidence: float | None
    _blocks: dict[tuple, list[dict]] = field(default_factory=lambda: defaultdict(list))
    _estimates: dict[tuple, list[dict]] = field(default_factory=lambda: defaultdict(list))

    def record(self, key: tuple[str, str, str], outlook: Outlook, losses: Array) -> None:
        """Enter the forecasts of (series, model, side) for the days with these losses."""
        measures = outlook.measures(losses, self.levels, self.confidence)
        for level, columns in zip(self.levels, measures, strict=True):
            self._blocks[*key, level].append({name: v.copy() for name, v in columns.items()})
        self._estimates[key].append(outlook.parameters)

    def close(self) -> tuple[list[Run], dict[tuple, pd.DataFrame]]:
        """Return the runs, and the estimates by series and model."""
        runs = [Run(key, self.dates, _joined(blocks)) for key, blocks in self._blocks.items()]
        return runs, {
            key[:2]: pd.DataFrame({name: v[:-1] for name, v in _joined(blocks).items()}, self.dates)
            for key, blocks in self._estimates.items()
            if all(blocks)
        }


def _joined(blocks: list[dict]) -> dict[str, Array]:
    return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}


def _spans(count: int, values_per_window: int, tick: Tick) -> Iterator[slice]:
    step = max(_BLOCK_VALUES // values_per_window, 16)
    for start in range(0, count, step):
        yield slice(start, start + step)
        tick(min(step, count - start))


@dataclass(frozen=True)
class SeriesJob:
    """All the models that share one filter, on a series whose first `window` days are history."""

    losses: pd.Series
    window: int
    models: dict[str, Model]
    sides: list[str]
    levels: list[float]
    confidence: float | None

    @property
    def names(self) -> list[str]:
        """The series forecast."""
        return [str(self.losses.name)]

    @property
    def size(self) -> int:
        """The number of windows, with one for the day after the data."""
        return len(self.losses) - self.window + 1

    def run(self, tick: Tick) -> tuple[list[Run], dict]:
        """Refit on every window."""
        values, volatility = self.losses.to_numpy(), next(iter(self.models.values())).filter
        windows = sliding_window_view(values, self.window)
        realised, state = np.append(values[self.window :], np.nan), None
        ledger = Ledger(self.losses.index[self.window :], self.levels, self.confidence)
        for span in _spans(self.size, self.window, tick):
            fit = volatility.apply(windows[span], state)
            state, (sample, sigma) = fit.state, usable_sample(volatility, fit)
            for side in self.sides:
                sign, seen = (1, sample) if side == "left" else (-1, sample.mirrored())
                for name, model in self.models.items():
                    law = model.tail.law(seen)
                    outlook = Outlook(law, sign * fit.mean, sigma, fit.flags, fit.parameters)
                    ledger.record((self.names[0], name, side), outlook, sign * realised[span])
        return ledger.close()


@dataclass(frozen=True)
class PortfolioJob:
    """Models that share fits, on portfolios of the same assets; forecasts start on day `first`."""

    assets: pd.DataFrame
    first: int
    weights: dict[str, Array]
    models: dict[str, PortfolioModel]
    sides: list[str]
    levels: list[float]

    @property
    def names(self) -> list[str]:
        """The portfolios forecast."""
        return list(self.weights)

    @property
    def size(self) -> int:
        """The number of windows, with one for the day after the data."""
        return len(self.assets) - self.first + 1

    def run(self, tick: Tick) -> tuple[list[Run], dict]:
        """Refit on every window."""
        window = max(model.window for model in self.models.values())
        values = np.ascontiguousarray(self.assets.to_numpy().T)
        windows = sliding_window_view(values[:, self.first - window :], window, axis=1).swapaxes(
            0, 1
        )
        held = [(name, side) for name in self.weights for side in self.sides]
        weights = np.array(
            [self.weights[name] * (1 if side == "left" else -1) for name, side in held]
        )
        realised = np.einsum("pi,it->pt", weights, values[:, self.first :])
        realised = np.pad(realised, [(0, 0), (0, 1)], constant_values=np.nan)
        ledger = Ledger(self.assets.index[self.first :], self.levels, None)
        days = self.first + np.arange(self.size)
        states: dict = {}
        for span in _spans(self.size, window * len(values), tick):
            block = AssetWindows(windows[span], weights, days[span], states)
            for model_name, model in self.models.items():
                for i, outlook in enumerate(model.forecast(block)):
                    ledger.record((held[i][0], model_name, held[i][1]), outlook, realised[i, span])
        return ledger.close()
