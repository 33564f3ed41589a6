"""The result of a rolling backtest."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tailbook._kernels.types import Array
from tailbook.data.forecasts.agreement import check_agreement
from tailbook.errors import InputError, check_choice
from tailbook.flags import LABELS, describe
from tailbook.rolling.keys import CASE, KEYS, TEXT_KEYS, RunKey
from tailbook.units import UNITS, Unit, with_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Those of a forecast file. Bounds and simulation errors are there only if they were asked for.
FORECAST_COLUMNS = [
    *("date", "series", "model", "tail", "level", "loss", "var", "es", "pit", "mean", "volatility"),
    *("var_lower", "var_upper", "es_lower", "es_upper", "var_error", "es_error"),
    *("flag", "horizon", "unit"),
]
CONTRIBUTION_COLUMNS = [
    *("series", "model", "tail", "level"),
    *("asset", "holding", "var", "es", "horizon", "unit"),
]
_FLAG_TEXTS = [describe(bits) for bits in range(2 * max(LABELS))]


@dataclass(frozen=True)
class Run:
    """One model's forecasts for one series, side and level; the last is for the day after."""

    key: RunKey
    dates: pd.Index
    columns: dict[str, Array]
    unit: Unit = "log"


@dataclass(frozen=True, repr=False)
class Forecasts:
    """Out-of-sample forecasts, each dated by the day it is for.

    Attributes
    ----------
    failures : mapping
        Series that could not be forecast, with the reason.

    Examples
    --------
    >>> import tailbook as tb
    >>> losses = tb.load("sp500").between("2005", "2009")
    >>> forecasts = tb.roll(losses, ["normal", "ewma+pot"], window=500, levels=0.99)
    >>> forecasts.wide("var").loc["2008-10-15"].round(3).to_dict()
    {'normal': 0.035, 'ewma+pot': 0.151}
    """

    _frame: pd.DataFrame
    _next_day: pd.DataFrame
    _parameters: Mapping[tuple[str, str], pd.DataFrame] = field(default_factory=dict)
    _failures: Mapping[str, str] = field(default_factory=dict)
    _contributions: tuple[pd.DataFrame, ...] = ()

    def __repr__(self) -> str:
        counts = self._frame[["series", "model"]].nunique()
        flagged = (self._frame["flag"] != "").sum()
        return (
            f"Forecasts: {len(self._frame):,} for {counts['series']} series and "
            f"{counts['model']} models, {flagged:,} flagged"
        )

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> "Forecasts":
        """Take forecasts that were made elsewhere, to combine, compare and plot them.

        To set them beside ours, join the tables first: ``pd.concat([ours.frame, theirs])``.

        Parameters
        ----------
        frame : DataFrame
            It needs ``date, model, level, loss, var``, and may have the other columns of `frame`.
            Each forecast is on the row of the day that it is for, and losses are positive. A last
            row without a loss becomes `next_day`.

        Returns
        -------
        Forecasts

        Examples
        --------
        >>> dates = pd.bdate_range("2024-01-01", periods=3)
        >>> theirs = pd.DataFrame({"date": dates, "loss": [0.01, 0.03, -0.02], "var": 0.025})
        >>> Forecasts.from_frame(theirs.assign(model="desk", level=0.99))
        Forecasts: 3 for 1 series and 1 models, 0 flagged
        """
        from tailbook.rolling.external.tables import from_frame  # it builds on this module

        return from_frame(frame)

    @property
    def frame(self) -> pd.DataFrame:
        """One row a forecast.

        The columns are ``date, series, model, tail, level, loss, var, es, pit, mean, volatility,
        flag, horizon, unit``, and any bounds or simulation errors. In the right tail, ``loss`` is
        that of a short position. ``pit`` is the forecast probability of a smaller loss.
        """
        return self._frame.copy(deep=False)

    @property
    def next_day(self) -> pd.DataFrame:
        """Forecasts for the trading day that follows the date in the column ``after``."""
        return self._next_day.copy(deep=False)

    @property
    def contributions(self) -> pd.DataFrame:
        r"""Each asset's part of a portfolio's next VaR and ES, by Euler's rule.

        The part of asset $i$ in a measure $R$ is $w_i\, \partial R / \partial w_i$, and the parts
        add up to $R$. There is a row for each model, level and asset. Longin's model has none.
        """
        if not self._contributions:
            return pd.DataFrame(columns=CONTRIBUTION_COLUMNS)
        runs = self._next_day[[*KEYS, "unit"]]
        return runs.merge(pd.concat(self._contributions), on=KEYS)[CONTRIBUTION_COLUMNS]

    @property
    def failures(self) -> Mapping[str, str]:
        """Series that could not be forecast, with the reason."""
        return MappingProxyType(dict(self._failures))

    def parameters(self, series: str, model: str, side: str | None = None) -> pd.DataFrame:
        """Return the daily estimates of a model's filter, and of an extreme-value tail.

        Parameters
        ----------
        series, model : str
        side : {"left", "right"}, optional
            Each side has its own tail. By default the left, or the only one that was forecast.

        Returns
        -------
        DataFrame
            By date. For a model of one series, the filter's columns are followed by the tail's
            ``xi``, ``scale``, and ``threshold`` or ``location``, in the unit of the residuals.
            ``on_bound`` names the estimates behind the flags "filter on bound" and "tail on bound".
            A direct model adds its minimised ``score``. If it ran at several levels, each has its
            own columns, such as ``beta_at_0.99``.

        Examples
        --------
        >>> import tailbook as tb
        >>> forecasts = tb.roll(tb.load("sp500").between("2005", "2007"), "garch+pot", window=700)
        >>> forecasts.parameters("sp500", "garch+pot").columns.tolist()
        ['omega', 'alpha_1', 'beta_1', 'loglik', 'xi', 'scale', 'threshold', 'on_bound']
        """
        was_run = (self._next_day[["series", "model"]] == [series, model]).all(axis=1).any()
        if was_run and (series, model) not in self._parameters:
            raise InputError(f"{model} has no estimates to show")
        check_choice("series and model", (series, model), self._parameters)
        by_side = self._parameters[series, model]
        sides = sorted(by_side.columns.unique(0))
        check_choice("side", side or sides[0], sides)
        return by_side[side or sides[0]].copy(deep=False)

    def select(self, start: object = None, end: object = None, **keys: Any) -> "Forecasts":
        """Keep a period, and given values of ``series``, ``model``, ``side`` and ``level``.

        The side is in the column ``tail``, and may be given by either name.
        """
        frame, next_day = self._frame, self._next_day
        for name, wanted in keys.items():
            key = "tail" if name == "side" else name
            check_choice("key", key, KEYS)
            values = [wanted] if isinstance(wanted, str | float | int) else list(wanted)
            present = frame[key].unique()
            for value in values:
                check_choice(key, value, present)
            frame, next_day = frame[frame[key].isin(values)], next_day[next_day[key].isin(values)]
        if start is not None or end is not None:
            days = pd.Series(0, pd.Index(frame["date"].unique()).sort_values()).loc[start:end].index
            frame = frame[frame["date"].isin(days)]
        return replace(self, _frame=frame, _next_day=next_day)

    def wide(self, column: str = "var", **keys: Any) -> pd.DataFrame:
        """Return one column by date and model, once `keys` leave one series, tail and level."""
        frame = self.select(**keys)._frame
        if several := [key for key in CASE if frame[key].nunique() > 1]:
            raise InputError(f"choose one {' and one '.join(several)}")
        table = frame.pivot(index="date", columns="model", values=column)
        return with_unit(table.set_axis(table.columns.astype(str), axis=1), unit_in(frame))

    def plot(
        self,
        series: str | None = None,
        model: str | Iterable[str] | None = None,
        level: float | None = None,
        side: str | None = None,
        *,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draw one series' losses, each model's VaR, and a marker on each violation.

        Parameters
        ----------
        series : str, optional
            By default the first.
        model : str or list of str, optional
            By default the first four.
        level : float, optional
            By default 0.99, or else the highest.
        side : {"left", "right"}, optional
            By default the first that was forecast.
        ax : Axes, optional
            Where to draw. By default pyplot makes a new figure.

        Returns
        -------
        Axes
            Save it with ``ax.figure.savefig("var.pdf")``. For a shorter period, `select` first.

        Examples
        --------
        >>> import tailbook as tb
        >>> forecasts = tb.roll(tb.load("sp500").between("2005", "2009"), "ewma+normal", 500)
        >>> forecasts.plot(level=0.95).get_ylabel()
        'Loss and VaR (%)'
        """
        from tailbook.rolling.plot import plot_forecasts

        for name, value in [("series", series), ("level", level), ("side", side)]:
            if pd.api.types.is_list_like(value):
                raise InputError(f"a plot shows one {name}; call it for each, with its own ax")
        keys: dict[str, Any] = {"series": series, "model": model, "level": level, "side": side}
        chosen = self.select(**{key: value for key, value in keys.items() if value is not None})
        return plot_forecasts(chosen.frame, ax, every_model=model is not None)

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


def unit_in(frame: pd.DataFrame) -> Unit:
    """Return the unit of one series' forecasts."""
    unit: Unit = frame["unit"].iloc[0] if "unit" in frame and len(frame) else "log"
    return unit


def looks_like_returns(var: Array, level: float) -> bool:
    """Tell whether a VaR in the tail is mostly negative, as a quantile of returns would be."""
    return level >= 0.9 and (var < 0).sum() > (var >= 0).sum()


def assemble(
    runs: list[Run],
    parameters: Mapping[tuple[str, str], pd.DataFrame],
    failures: Mapping[str, str],
    contributions: Iterable[pd.DataFrame] = (),
) -> Forecasts:
    """Stack runs into one labelled table."""
    lengths = [len(run.dates) for run in runs]
    table: dict[str, Any] = {"date": runs[0].dates.append([run.dates for run in runs[1:]])}
    last: dict[str, Any] = {"after": [run.dates[-1] for run in runs]}
    for key in KEYS:
        values = [getattr(run.key, key) for run in runs]
        last[key] = _categories(values) if key in TEXT_KEYS else np.array(values)
        table[key] = last[key].repeat(lengths)
    for name in runs[0].columns:
        table[name] = np.concatenate([run.columns[name][:-1] for run in runs])
        last[name] = np.array([run.columns[name][-1] for run in runs])
    for columns in (table, last):
        columns["flag"] = pd.Categorical.from_codes(columns["flag"], _FLAG_TEXTS)
    last["unit"] = pd.Categorical([run.unit for run in runs], UNITS)
    table["unit"] = last["unit"].repeat(lengths)
    next_day = pd.DataFrame(last).filter(["after", *FORECAST_COLUMNS]).drop(columns=["loss", "pit"])
    frame = pd.DataFrame(table, copy=False).filter(FORECAST_COLUMNS)
    return Forecasts(frame, next_day, parameters, failures, tuple(contributions))


def _categories(values: list[Any]) -> pd.Categorical:
    return pd.Categorical(values, list(dict.fromkeys(values)))


def _join(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    frame = pd.concat(frames, ignore_index=True)
    for key in TEXT_KEYS:
        frame[key] = pd.Categorical(frame[key], list(frame[key].unique()))
    return frame


def concatenate(*parts: Forecasts) -> Forecasts:
    """Put the forecasts of different series or models into one result."""
    next_day = _join(part._next_day for part in parts)
    if next_day.duplicated(KEYS).any():
        raise InputError("the same series, model, tail and level occurs twice")
    parameters: dict[tuple[str, str], pd.DataFrame] = {}
    for key, table in (item for part in parts for item in part._parameters.items()):
        earlier = parameters.get(key, table)  # another part may hold the other side
        others = earlier.drop(columns=table.columns.unique(0), level=0, errors="ignore")
        parameters[key] = pd.concat([others, table], axis=1, sort=True) if others.size else table
    failures = {key: value for part in parts for key, value in part._failures.items()}
    contributions = tuple(table for part in parts for table in part._contributions)
    frame = _join(part._frame for part in parts)
    check_agreement(frame)
    return Forecasts(frame, next_day, parameters, failures, contributions)
