"""Gathering the forecasts of one job, block by block."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from tailbook._kernels.types import Array
from tailbook.flags import Flag
from tailbook.rolling.forecasts import Run
from tailbook.rolling.keys import RunKey
from tailbook.rolling.plan import Plan
from tailbook.tails.density_forecast import DensityForecast
from tailbook.units import Unit

Columns = dict[str, Array]


@dataclass
class Results:
    """What a job returns: its runs, and the estimates by series and model, under each side."""

    runs: list[Run]
    parameters: dict[tuple[str, str], pd.DataFrame]
    contributions: list[pd.DataFrame] = field(default_factory=list)


@dataclass
class Collector:
    """Collects the blocks of one job."""

    dates: pd.Index
    plan: Plan
    units: dict[str, Unit]
    _blocks: dict[RunKey, list[Columns]] = field(default_factory=lambda: defaultdict(list))
    _estimates: dict[tuple[str, str, str], list[Columns]] = field(
        default_factory=lambda: defaultdict(list)
    )

    def record(
        self, series: str, model: str, side: str, forecast: DensityForecast, losses: Array
    ) -> None:
        """Enter the forecasts for the days with these losses."""
        measures = forecast.measures(losses, self.plan.levels, self.plan.confidence)
        for level, columns in zip(self.plan.levels, measures, strict=True):
            copies = {name: values.copy() for name, values in columns.items()}
            self._blocks[RunKey(series, model, side, level, self.plan.horizon.days)].append(copies)
        self._estimates[series, model, side].append(forecast.parameters)

    def latest(self, key: RunKey, column: str) -> float:
        """Return the last value entered."""
        return float(self._blocks[key][-1][column][-1])

    def close(self) -> Results:
        """Join the blocks."""
        runs = [
            Run(key, self.dates, _joined(blocks), self.units[key.series])
            for key, blocks in self._blocks.items()
        ]
        by_side: dict[tuple[str, str], dict[str, pd.DataFrame]] = defaultdict(dict)
        for (series, model, side), blocks in self._estimates.items():
            if all(blocks):
                by_side[series, model][side] = pd.DataFrame(_joined(_filled(blocks))).iloc[:-1]
        parameters = {
            key: pd.concat(sides, axis=1).set_axis(self.dates) for key, sides in by_side.items()
        }
        return Results(runs, parameters)


def columns_without_distribution(
    var: Array, es: Array, plan: Plan, flags: Array | int = 0
) -> Columns:
    """Return the columns for one-day VaR and ES alone, which reach a horizon by the square root."""
    flags = flags | np.isnan(var) * int(Flag.NO_FORECAST) | np.isinf(es) * int(Flag.INFINITE_ES)
    unknown = ["pit", "mean", "volatility"]
    if plan.confidence is not None:
        unknown += ["var_lower", "var_upper", "es_lower", "es_upper"]
        flags = flags | int(Flag.NO_INTERVAL)
    if plan.horizon.days > 1:
        unknown += ["var_error", "es_error"]
    root, nothing = np.sqrt(plan.horizon.days), np.full(len(var), np.nan)
    return {"var": root * var, "es": root * es, "flag": flags} | dict.fromkeys(unknown, nothing)


def _filled(blocks: list[Columns]) -> list[Columns]:
    """Give NaN for the estimates that a block lacks, as when no window could be fitted."""
    names = max(blocks, key=len)
    lengths = [len(next(iter(block.values()))) for block in blocks]
    return [
        {name: block[name] if name in block else np.full(length, np.nan) for name in names}
        for block, length in zip(blocks, lengths, strict=True)
    ]


def _joined(blocks: list[Columns]) -> Columns:
    return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
