"""Models and series in, out-of-sample forecasts out."""

import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Literal

import numpy as np
import pandas as pd

from tailbook.data.samples import OneSeries, as_series, losses_in
from tailbook.direct.models import DirectModel
from tailbook.errors import InputError, SeriesWarning, check_level, listed
from tailbook.filters import Filter
from tailbook.rolling.external.covariates import on_dates
from tailbook.rolling.external.function_job import FunctionJob
from tailbook.rolling.external.functions import FunctionModel, PlainFunction
from tailbook.rolling.forecasts import Forecasts
from tailbook.rolling.horizon import Horizon, Scaling
from tailbook.rolling.jobs.direct_job import DirectJob
from tailbook.rolling.jobs.series_job import SeriesJob
from tailbook.rolling.models import Model, Models, as_model_or_function, named_models
from tailbook.rolling.plan import (
    Plan,
    as_levels,
    as_sides,
    default_window,
    first_forecast,
    window_of,
)
from tailbook.rolling.workers import Job, collect
from tailbook.units import Unit, checked_unit, value_of, warn_if_prices, without_outdated_value


def roll(
    losses: OneSeries | Mapping[str, OneSeries],
    models: Models,
    window: int | Mapping[str, int] | Literal["expanding"] = 1000,
    levels: float | Iterable[float] = (0.95, 0.99),
    *,
    covariates: pd.Series | pd.DataFrame | None = None,
    side: str | Iterable[str] = "left",
    start: object = None,
    confidence: float | None = None,
    horizon: int = 1,
    scaling: Scaling | None = None,
    paths: int = 10_000,
    seed: int = 0,
    refit: int = 1,
    expanding: bool = False,
    workers: int = -1,
    scheduler: str | None = None,
    progress: bool | None = None,
    tails: str | Iterable[str] | None = None,
) -> Forecasts:
    r"""Refit every model every day, and forecast VaR and ES.

    The forecast for day $t$ is $\mu_t + \sigma_t\, q_p(z)$, estimated from the losses of days
    $t - n$ to $t - 1$. A filter runs once a window for all the tails, levels and sides.

    Parameters
    ----------
    losses : Series, DataFrame, Market, Reading, or mapping of single series
        What `load` or `read` gives, or losses by ascending date, as from their `losses_as`; the
        forecasts are in the same unit. NaN marks a day on which a series has no value.
    models : str, Model, Caviar, Fz, function, FitPredict, list or mapping of them
        Such as ``["normal", "garch+pot", "fz-1f"]``. A mapping gives the names. A function
        ``f(losses, covariates, level)`` gets a dated window of each, ending the day before, and
        returns VaR or the pair of VaR and ES. In the right tail it gets a short position's losses.
    window : int, mapping or "expanding"
        $n$, or $n$ for each series. ``"expanding"`` uses all the past, beginning with 1,000 days
        or half of a shorter series.
    levels : float or iterable of float
        $p$.
    covariates : Series or DataFrame, optional
        For models that are functions. Date each value by the day on which it became known. A
        date that they lack gets the last earlier value, as over a holiday.
    side : {"left", "right", "both"}
        The left tail of the returns is a long position's loss, the right a short one's.
    start : date, optional
        No forecast before this day. By default they begin after the first window.
    confidence : float, optional
        Add intervals of this confidence: ``var_lower, var_upper, es_lower, es_upper``. They
        allow for the error in the tail, not in the filter.
    horizon : int
        $H$. The forecast dated $t$ is for the loss over days $t$ to $t + H - 1$, and its ``loss``
        is NaN until they are over. Simple losses compound; log losses and profits add up.
    scaling : {"simulate", "sqrt"}, optional
        Run each filter forwards on shocks from its tail, or multiply one day's forecast by
        $\sqrt H$. By default models simulate; one that cannot uses the root, with a warning.
    paths, seed : int
        For the simulation. Its standard errors are in ``var_error`` and ``es_error``.
    refit : int
        Estimate the models only every so many days. Their recursions still run daily.
    expanding : bool
        Use all the past, beginning with `window` days.
    workers : int
        Threads; -1 is one for each core. The result does not depend on it.
    scheduler : str, optional
        The address of a Dask scheduler, to run there instead.
    progress : bool, optional
        Show a bar; by default in a terminal or notebook.
    tails : optional
        Another name for `side`.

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
    >>> import tailbook as tb
    >>> losses = tb.load("sp500").between("2004", "2008")
    >>> forecasts = tb.roll(losses, ["ewma+normal", "garch+pot"], window=1000, levels=0.99)
    >>> forecasts.next_day["var"].round(3).tolist()
    [0.073, 0.067]
    """
    named = named_models(models, as_model_or_function)
    own = {name: model for name, model in named.items() if isinstance(model, Model)}
    direct = {name: model for name, model in named.items() if isinstance(model, DirectModel)}
    functions = {name: model for name, model in named.items() if name not in own | direct}
    if covariates is not None and not functions:
        raise InputError("only a model that is a function uses covariates, and none was given")
    if confidence is not None:
        check_level(confidence)
    from_default = isinstance(window, str) and window == "expanding"
    ahead = Horizon(horizon, scaling, paths, seed)
    grows = expanding or from_default
    plan = Plan(as_sides(side, tails), as_levels(levels), ahead, confidence, refit, grows)
    plan = plan.for_models(
        {name: name in own and own[name].can_simulate(ahead.days) for name in named}
    )
    check_refit(own, plan)
    if refit > 1 and (daily := [n for n, f in functions.items() if isinstance(f, PlainFunction)]):
        message = f"{listed(daily)} is called daily whatever the refit; FitPredict holds estimates"
        warnings.warn(message, SeriesWarning, stacklevel=2)
    jobs: list[Job] = []
    failures = {}
    for name, series in _named_series(losses).items():
        days = default_window(series.count()) if from_default else window_of(name, window)
        for model in (own | direct).values():
            for level in plan.levels:
                model.check(level, days)
        try:
            series = _checked(series.rename(name))
            first = first_forecast(series.index, days, start, name)
        except InputError as error:
            failures[name] = str(error)
            continue
        if ahead.days > 1:
            series = without_outdated_value(series)
        jobs += series_jobs(series, checked_unit(series), first, days, own, plan)
        jobs += direct_jobs(series, checked_unit(series), first, days, direct, plan)
        jobs += _function_jobs(series, covariates, first, days, functions, plan)
    return collect(jobs, list(named), failures, workers, scheduler, progress)


def series_jobs(
    series: pd.Series, unit: Unit, first: int, window: int, models: dict[str, Model], plan: Plan
) -> list[SeriesJob]:
    """Return a job for each filter, with forecasts from the day at position `first`."""
    days = first if plan.expanding else window
    by_filter: dict[Filter, dict[str, Model]] = defaultdict(dict)
    for name, model in models.items():
        by_filter[model.filter][name] = model
    used, value = series.iloc[first - days :], value_of(series, unit)
    return [SeriesJob(used, unit, value, days, group, plan) for group in by_filter.values()]


def direct_jobs(
    series: pd.Series,
    unit: Unit,
    first: int,
    window: int,
    models: dict[str, DirectModel],
    plan: Plan,
) -> list[DirectJob]:
    """Return a job for each direct model, with forecasts from the day at position `first`."""
    days = first if plan.expanding else window
    used = series.iloc[first - days :]
    return [DirectJob(used, unit, days, name, model, plan) for name, model in models.items()]


def _function_jobs(
    series: pd.Series,
    covariates: pd.Series | pd.DataFrame | None,
    first: int,
    window: int,
    functions: dict[str, FunctionModel],
    plan: Plan,
) -> list[FunctionJob]:
    days = first if plan.expanding else window
    used, unit = series.iloc[first - days :], checked_unit(series)
    known = on_dates(covariates, used.index)
    return [FunctionJob(used, known, unit, days, *named, plan) for named in functions.items()]


def check_refit(models: dict[str, Model], plan: Plan) -> None:
    """Name the models that cannot hold their estimates from one refit to the next."""
    if plan.refit == 1:
        return
    if daily := [name for name, model in models.items() if model.tail.has_own_dynamics]:
        raise InputError(f"the tail of {listed(daily)} changes daily, so it needs daily refits")
    if own := [name for name, model in models.items() if not model.filter.holds_estimates]:
        message = f"the filter of {listed(own)} cannot hold its estimates, and is refitted daily"
        warnings.warn(message, SeriesWarning, stacklevel=3)


def _named_series(source: OneSeries | Mapping[str, OneSeries]) -> dict:
    losses = losses_in(source)
    if not isinstance(losses, Mapping | pd.DataFrame):
        series = as_series(losses)
        return {"series" if series.name is None else str(series.name): series}
    named = {str(name): as_series(series) for name, series in losses.items()}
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
    warn_if_prices(series)
    return series.astype(float).rename_axis("date")
