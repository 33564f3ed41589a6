"""The result of a rolling backtest."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd

from tailbook._compile import Array
from tailbook.errors import InputError, check_choice
from tailbook.flags import LABELS, describe

KEYS = ["series", "model", "tail", "level"]
_FIRST = ["date", *KEYS, "loss", "var", "es", "pit", "mean", "volatility"]
_FLAG_TEXTS = [describe(bits) for bits in range(2 * max(LABELS))]


@dataclass(frozen=True)
class Run:
    """One model's forecasts for one series, side and level; the last is for the day after."""

    key: tuple[str, str, str, float]
    dates: pd.Index
    columns: dict[str, Array]


@dataclass(frozen=True, repr=False)
class Forecasts:
    """Out-of-sample forecasts, each dated by the day it is for.

    Attributes
    ----------
    failures : mapping
        Series that could not be forecast, with the reason.
    """

    _frame: pd.DataFrame
    _next_day: pd.DataFrame
    _parameters: Mapping[tuple[str, str], pd.DataFrame] = field(default_factory=dict)
    _failures: Mapping[str, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        counts = self._frame[["series", "model"]].nunique()
        flagged = (self._frame["flag"] != "").sum()
        return (
            f"Forecasts: {len(self._frame):,} for {counts['series']} series and "
            f"{counts['model']} models, {flagged:,} flagged"
        )

    @property
    def frame(self) -> pd.DataFrame:
        """One row a forecast.

        The columns are ``date, series, model, tail, level, loss, var, es, pit, mean, volatility,
        flag``, and the bounds if intervals were asked for. In the right tail, ``loss`` is that
        of a short position. ``pit`` is the forecast probability of a smaller loss.
        """
        return self._frame.copy(deep=False)

    @property
    def next_day(self) -> pd.DataFrame:
        """Forecasts for the trading day that follows the date in the column ``after``."""
        return self._next_day.copy(deep=False)

    @property
    def failures(self) -> Mapping[str, str]:
        """Series that could not be forecast, with the reason."""
        return MappingProxyType(dict(self._failures))

    def parameters(self, series: str, model: str) -> pd.DataFrame:
        """Return the daily estimates of a model's filter."""
        check_choice("series and model", (series, model), self._parameters)
        return self._parameters[series, model].copy(deep=False)

    def select(self, start: Any = None, end: Any = None, **keys: Any) -> "Forecasts":
        """Keep a period, and given values of ``series``, ``model``, ``tail`` and ``level``."""
        frame, next_day = self._frame, self._next_day
        for key, wanted in keys.items():
            check_choice("key", key, KEYS)
            values = [wanted] if isinstance(wanted, str | float) else list(wanted)
            present = frame[key].unique()
            for value in values:
                check_choice(key, value, present)
            frame, next_day = frame[frame[key].isin(values)], next_day[next_day[key].isin(values)]
        if start is not None or end is not None:
            days = pd.Series(0, pd.Index(frame["date"].unique()).sort_values()).loc[start:end].index
            frame = frame[frame["date"].isin(days)]
        return Forecasts(frame, next_day, self._parameters, self._failures)

    def wide(self, column: str = "var", **keys: Any) -> pd.DataFrame:
        """Return one column by date and model, once `keys` leave one series, tail and level."""
        frame = self.select(**keys)._frame
        if several := [key for key in ("series", "tail", "level") if frame[key].nunique() > 1]:
            raise InputError(f"choose one {' and one '.join(several)}")
        table = frame.pivot(index="date", columns="model", values=column)
        return table.set_axis(table.columns.astype(str), axis=1)

    def flags(self) -> pd.DataFrame:
        """Count, for each model, the windows, and those with each flag at any level or side."""
        frame = self._frame
        day = frame.groupby(["model", "series", "date"]).ngroup().to_numpy()
        bits, model = np.zeros((2, day.max() + 1), int)
        np.bitwise_or.at(bits, day, frame["flag"].cat.codes.to_numpy())
        model[day] = frame["model"].cat.codes
        marks = {label: bits & flag > 0 for flag, label in LABELS.items() if (bits & flag).any()}
        names = frame["model"].cat.categories[model].rename("model")
        return pd.DataFrame({"windows": 1, **marks}, names).groupby("model", sort=False).sum()


def assemble(
    runs: list[Run],
    parameters: Mapping[tuple[str, str], pd.DataFrame],
    failures: Mapping[str, str],
) -> Forecasts:
    """Stack runs into one labelled table."""
    lengths = [len(run.dates) for run in runs]
    table: dict[str, Any] = {"date": runs[0].dates.append([run.dates for run in runs[1:]])}
    last: dict[str, Any] = {"after": [run.dates[-1] for run in runs]}
    for position, key in enumerate(KEYS):
        values = [run.key[position] for run in runs]
        last[key] = np.array(values) if key == "level" else _categories(values)
        table[key] = last[key].repeat(lengths)
    for name in [*_FIRST[5:], *(name for name in runs[0].columns if name not in _FIRST)]:
        table[name] = np.concatenate([run.columns[name][:-1] for run in runs])
        last[name] = np.array([run.columns[name][-1] for run in runs])
    for columns in (table, last):
        columns["flag"] = pd.Categorical.from_codes(columns.pop("flag"), _FLAG_TEXTS)
    next_day = pd.DataFrame(last).drop(columns=["loss", "pit"])
    return Forecasts(pd.DataFrame(table, copy=False), next_day, parameters, failures)


def _categories(values: list[Any]) -> pd.Categorical:
    return pd.Categorical(values, list(dict.fromkeys(values)))


def _join(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    frame = pd.concat(frames, ignore_index=True)
    for key in KEYS[:3]:
        frame[key] = pd.Categorical(frame[key], list(frame[key].unique()))
    return frame


def concatenate(*parts: Forecasts) -> Forecasts:
    """Put the forecasts of different series or models into one result."""
    next_day = _join(part._next_day for part in parts)
    if next_day.duplicated(KEYS).any():
        raise InputError("the same series, model, tail and level occurs twice")
    parameters = {key: value for part in parts for key, value in part._parameters.items()}
    failures = {key: value for part in parts for key, value in part._failures.items()}
    return Forecasts(_join(part._frame for part in parts), next_day, parameters, failures)
