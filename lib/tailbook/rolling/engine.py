"""Models and series in, out-of-sample forecasts out."""

import numbers
import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tailbook.errors import InputError, check_choice, check_level, check_var_level, listed
from tailbook.portfolio import Portfolio
from tailbook.rolling.forecasts import Forecasts, assemble
from tailbook.rolling.jobs import PortfolioJob, SeriesJob
from tailbook.rolling.models import PORTFOLIO_MODELS, as_model, as_portfolio_model, named_models
from tailbook.rolling.workers import run_jobs


class SeriesWarning(UserWarning):
    """One of several series could not be forecast, or does not look like losses."""


def roll(
    losses: pd.Series | pd.DataFrame | Mapping[str, pd.Series],
    models: Any,
    window: int | Mapping[str, int] = 1000,
    levels: float | Iterable[float] = (0.95, 0.99),
    *,
    tails: str | Iterable[str] = "left",
    start: Any = None,
    confidence: float | None = None,
    workers: int = -1,
    scheduler: str | None = None,
    progress: bool | None = None,
) -> Forecasts:
    r"""Refit every model every day, and forecast the next day's VaR and ES.

    The forecast for day $t$ is $\mu_t + \sigma_t\, q_p(z)$, estimated from the losses of days
    $t - n$ to $t - 1$. A filter runs once a window for all the tails, levels and sides.

    Parameters
    ----------
    losses : Series, DataFrame or mapping of Series
        Negative log returns, by ascending date. NaN marks a day on which a series has no value.
    models : str, Model, list or mapping of them
        Such as ``["normal", "garch+pot"]``. A mapping gives the names.
    window : int or mapping
        $n$, or $n$ for each series.
    levels : float or iterable of float
    tails : "left", "right" or both in a list
        The left tail of the returns is a long position's loss, the right a short one's.
    start : date, optional
        No forecast before this day. By default they begin after the first window.
    confidence : float, optional
        Add intervals of this confidence: ``var_lower, var_upper, es_lower, es_upper``. They
        allow for the error in the tail, not in the filter.
    workers : int
        Threads; -1 is one for each core. The result does not depend on it.
    scheduler : str, optional
        The address of a Dask scheduler, to run there instead.
    progress : bool, optional
        Show a bar; by default in a terminal or notebook.

    Returns
    -------
    Forecasts

    Raises
    ------
    InputError
        For unusable settings, or if no series can be forecast. If only some cannot, a warning
        and `Forecasts.failures` name them.

    Examples
    --------
    >>> forecasts = roll(load("sp500").losses, ["ewma+normal", "garch+pot"], 1000, 0.99)
    """
    named, chosen, sides = named_models(models, as_model), _levels(levels), _sides(tails)
    if confidence is not None:
        check_level(confidence)
    by_filter: dict[Any, dict] = defaultdict(dict)
    for name, model in named.items():
        by_filter[model.filter][name] = model
    jobs, failures = [], {}
    for name, series in _named_series(losses).items():
        if isinstance(window, Mapping) and name not in window:
            raise InputError(f"no window is given for series {name!r}")
        days = _days(window[name] if isinstance(window, Mapping) else window)
        for model in named.values():
            for level in chosen:
                model.check(level, days)
        try:
            series = _checked(series.rename(name))
            series = series.iloc[_first_forecast(series.index, days, start, name) - days :]
        except InputError as error:
            failures[name] = str(error)
            continue
        jobs += [SeriesJob(series, days, g, sides, chosen, confidence) for g in by_filter.values()]
    return _collect(jobs, list(named), failures, (workers, scheduler, progress))


def roll_portfolio(
    portfolios: Portfolio | Mapping[str, Portfolio],
    models: Any = None,
    window: int | None = None,
    levels: float | Iterable[float] = (0.95, 0.99),
    *,
    tails: str | Iterable[str] = "left",
    start: Any = None,
    workers: int = -1,
    scheduler: str | None = None,
    progress: bool | None = None,
) -> Forecasts:
    r"""Refit portfolio models every day, and forecast the VaR and ES of $L_t = w'L_{\cdot t}$.

    All models start on the same day: the first after the longest window, and after any days
    used to choose the weights. Other arguments are those of `roll`.

    Parameters
    ----------
    portfolios : Portfolio or mapping of them
    models : str, portfolio model, list or mapping of them, optional
        By default the twelve that ``tailbook models`` lists. A model of one series, such as
        ``"garch+pot"``, is applied to the portfolio's own losses over 700 days.
    window : int, optional
        One window for all, in place of each model's own.

    Returns
    -------
    Forecasts
    """
    build = partial(as_portfolio_model, window=None if window is None else _days(window))
    named = named_models(list(PORTFOLIO_MODELS) if models is None else models, build)
    chosen, sides = _levels(levels), _sides(tails)
    by_fit: dict[Any, dict] = defaultdict(dict)
    for name, model in named.items():
        by_fit[model.shared_fit][name] = model
        for level in chosen:
            model.check(level)
    longest = max(_days(model.window) for model in named.values())
    groups: list[tuple[pd.DataFrame, int, dict]] = []
    held = portfolios if isinstance(portfolios, Mapping) else {"portfolio": portfolios}
    for name, portfolio in held.items():
        assets = portfolio.assets
        first = _first_forecast(assets.index, max(longest, portfolio.known_after), start, name)
        if not any(first == day and assets.equals(other) for other, day, _ in groups):
            groups.append((assets, first, {}))
        weights = next(w for other, day, w in groups if first == day and assets.equals(other))
        weights[str(name)] = portfolio.weights.to_numpy()
    jobs = [
        PortfolioJob(*group, shared, sides, chosen)
        for group in groups
        for shared in by_fit.values()
    ]
    return _collect(jobs, list(named), {}, (workers, scheduler, progress))


def _collect(jobs: list, models: list[str], failures: dict[str, str], where: tuple) -> Forecasts:
    runs, crash = [], None
    parameters: dict = {}
    for job, result in zip(jobs, run_jobs(jobs, *where), strict=True):
        if isinstance(result, Exception):
            crash = result
            failures |= {name: f"{name!r} failed: {result!r}" for name in job.names}
        else:
            runs += result[0]
            parameters |= result[1]
    runs = [run for run in runs if run.key[0] not in failures]
    if not runs:
        raise crash or InputError(listed(failures.values(), 3) or "no series was given")
    for reason in failures.values():
        warnings.warn(f"left out: {reason}", SeriesWarning, stacklevel=3)
    order = {name: i for i, name in enumerate(name for job in jobs for name in job.names)}
    runs.sort(key=lambda run: (order[run.key[0]], models.index(run.key[1])))
    return assemble(runs, parameters, failures)


def _levels(levels: float | Iterable[float]) -> list[float]:
    given = levels if isinstance(levels, Iterable) and not isinstance(levels, str) else [levels]
    if not (chosen := sorted({check_var_level(level) for level in given})):
        raise InputError("no level was given")
    return chosen


def _sides(tails: str | Iterable[str]) -> list[str]:
    sides = list(dict.fromkeys([tails] if isinstance(tails, str) else tails))
    for side in sides or [""]:
        check_choice("tail", side, ["left", "right"])
    return sides


def _days(window: Any) -> int:
    if not isinstance(window, numbers.Real) or window < 10 or window % 1:
        raise InputError(f"window {window!r} must be a whole number of days, at least 10")
    return int(float(window))


def _named_series(losses: Any) -> dict[str, pd.Series]:
    if not isinstance(losses, Mapping | pd.DataFrame):
        series = pd.Series(losses)
        return {"series" if series.name is None else str(series.name): series}
    named = {str(name): pd.Series(series) for name, series in losses.items()}
    if len(named) < len(list(losses)):
        raise InputError("two series have the same name")
    return named


def _checked(series: pd.Series) -> pd.Series:
    name, series = series.name, series.dropna()
    if not pd.api.types.is_numeric_dtype(series) or not np.isfinite(series).all():
        raise InputError(f"{name!r} has values that are not finite numbers")
    if not (series.index.is_monotonic_increasing and series.index.is_unique):
        raise InputError(f"the dates of {name!r} must ascend without repeats")
    if series.nunique() == 1:
        raise InputError(f"{name!r} is constant, so it has no risk to forecast")
    if len(series) > 100 and (series > 0).all() and series.diff().std() < 0.3 * series.std():
        message = f"{name!r} looks like prices, not losses; tailbook.read(prices).losses converts"
        warnings.warn(message, SeriesWarning, stacklevel=3)
    return series.astype(float).rename_axis("date")


def _first_forecast(dates: pd.Index, window: int, start: Any, name: str) -> int:
    if len(dates) <= window:
        raise InputError(
            f"the window of {window} days is too long for {name!r}, which has {len(dates)} losses"
        )
    try:
        first = max(window, 0 if start is None else int(dates.searchsorted(start)))
    except (TypeError, ValueError):
        raise InputError(f"the start {start!r} is not a date like those of {name!r}") from None
    if first >= len(dates):
        raise InputError(f"{name!r} ends before the start of the backtest, {start}")
    return first
