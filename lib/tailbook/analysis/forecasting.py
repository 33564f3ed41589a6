"""Rolling the models of a backtest over its series or its portfolio, on default windows."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from tailbook.advice.position import Position, of_book, of_portfolio, of_series
from tailbook.analysis.funds import describe_fund, fund_of, needs_valuing
from tailbook.analysis.holdings import (
    describe,
    holdings_of,
    is_portfolio,
    positions_of,
    single_losses,
)
from tailbook.analysis.options import OF_FUNDS, Options
from tailbook.analysis.sources import as_reading, file_names
from tailbook.backtests.periods import period_of
from tailbook.data import Reading
from tailbook.data.layout.columns import day_text
from tailbook.errors import InputError, listed
from tailbook.notes import say, warn
from tailbook.portfolio import Copula, Fund, MonteCarlo, Portfolio
from tailbook.portfolio.valuation.fund import book_of
from tailbook.rolling import Forecasts, roll, roll_portfolio
from tailbook.rolling.funds import SCENARIO_MODELS
from tailbook.rolling.models import (
    PORTFOLIO_MODELS,
    as_portfolio_model,
    named_models,
)
from tailbook.rolling.plan import LEAST_WINDOW, as_sides, default_window, window_of
from tailbook.units import unit_of

DEFAULT_MODELS = [
    "normal",
    "empirical",
    "ewma+normal",
    "garch+normal",
    "garch-t+t",
    "garch+empirical",
    "garch+pot",
    "gjr-t+pot",
]
Held = dict[tuple[str, str], Position]  # for each series and side
_FIXED_BY_A_PORTFOLIO = (
    *("weights", "positions", "value", "returns", "calendar"),
    *("column", "end", "confidence", "covariates", *OF_FUNDS),
)
_WEIGHT_DAYS = 700
_LONGEST_HOLIDAY = pd.Timedelta(days=10)


def forecast(data: Any, options: Options) -> tuple[Forecasts, Held]:
    """Return the forecasts, and the position that each series and side stands for."""
    together = is_portfolio(options)
    if isinstance(data, Portfolio | Fund):
        if fixed := [name for name in options.changed if name in _FIXED_BY_A_PORTFOLIO]:
            raise InputError(f"the portfolio is formed already, so {listed(fixed)} has no effect")
        forecasts, held = (
            _roll_fund(data, options) if isinstance(data, Fund) else _roll_portfolio(data, options)
        )
    else:
        reading, options = as_reading(data, options)
        names = file_names(reading, data)
        positions = positions_of(reading, names, options)
        if needs_valuing(positions, options):
            forecasts, held = _roll_fund(fund_of(reading, names, options, positions), options)
        elif together:
            forecasts, held = _roll_portfolio(_portfolio(reading, positions, options), options)
        else:
            forecasts, held = _roll_series(single_losses(reading, names, options), options)
    _say_period(forecasts, options.for_rolling["start"])
    return forecasts, held


def _say_window(length: str, dates: pd.Index, options: Options, can_hold: bool = True) -> None:
    """State the window. `--refit` is offered only if the estimates `can_hold` for several days."""
    period = period_of(dates)
    growth = " at first, and then all the past" if options.window == "expanding" else ""
    refit = f"every {period}" if options.refit == 1 else f"every {options.refit} {period}s"
    refit = "daily" if refit == "every day" else refit
    settings = "--window and --refit" if can_hold else "--window"
    say(f"window: {length} {period}s{growth}, refitted {refit} (set with {settings})")


def _say_period(forecasts: Forecasts, start: pd.Timestamp | None) -> None:
    dates = forecasts.frame["date"]
    say(f"forecasts: {day_text(dates.min())} to {day_text(dates.max())}")
    if start is not None and dates.min() > start + _LONGEST_HOLIDAY:
        warn("the first window ends after --start; a shorter --window begins sooner")


def _roll_series(losses: pd.DataFrame, options: Options) -> tuple[Forecasts, Held]:
    if isinstance(options.window, Mapping):
        windows = {name: window_of(name, options.window) for name in losses}
    elif options.fixed_window:
        windows = dict.fromkeys(losses, options.fixed_window)
    elif (most := losses.count().max()) <= LEAST_WINDOW:
        raise InputError(
            f"{most} losses are too few: the shortest default window is {LEAST_WINDOW} days"
        )
    else:
        windows = {name: default_window(days) for name, days in losses.count().items()}
    lengths = sorted({min(windows.values()), max(windows.values())})
    _say_window(" to ".join(map(str, lengths)), losses.index, options)
    if options.value is not None:
        say(f"position: {options.value:,.2f} in each series")
    if options.horizon > 1 and (options.value is not None or unit_of(losses) == "simple"):
        say("horizon: the daily losses compound, as they do for a position that is left alone")
    models = DEFAULT_MODELS if options.models is None else options.models
    forecasts = roll(
        losses,
        models,
        windows,
        confidence=options.confidence,
        covariates=options.covariates,
        **options.for_rolling,
    )
    return forecasts, {
        (str(name), side): of_series(losses[name], side, windows[name])
        for name in losses
        for side in as_sides(options.side)
    }


def _portfolio_models(options: Options) -> dict[str, Any]:
    given = list(PORTFOLIO_MODELS) if options.models is None else options.models
    models = named_models(given, partial(as_portfolio_model, window=None))
    return {
        name: replace(model, seed=options.seed) if isinstance(model, MonteCarlo | Copula) else model
        for name, model in models.items()
    }


def _shared_window(days: int, options: Options) -> int | None:
    """Return one window for all the models, or None if the data is long enough for their own."""
    longest = max(model.window for model in _portfolio_models(options).values())
    is_short = days < max(longest, _WEIGHT_DAYS) + LEAST_WINDOW
    return options.fixed_window or (default_window(days) if is_short else None)


def _portfolio(reading: Reading, positions: Any, options: Options) -> Portfolio:
    holdings = holdings_of(positions, options)
    if isinstance(holdings["weights"], str) and holdings["weights"] == "min-variance":
        # The weights of least variance depend on the window, which depends on the days available.
        equal: dict[str, Any] = {**holdings, "weights": None}
        days = len(Portfolio.from_prices(reading, **equal).assets)
        holdings["first_days"] = _shared_window(days, options) or _WEIGHT_DAYS
    portfolio = Portfolio.from_prices(reading, **holdings)
    describe(portfolio, reading, holdings["calendar"])
    if options.positions is not None and options.horizon > 1:
        say("horizon: the amounts are held afresh each day, so the daily losses add up")
    elif options.horizon > 1 and unit_of(portfolio.assets) == "simple":
        say("horizon: the weights are restored each day, and the daily losses compound")
    return portfolio


def _roll_portfolio(portfolio: Portfolio, options: Options) -> tuple[Forecasts, Held]:
    models, window = _portfolio_models(options), _shared_window(len(portfolio.assets), options)
    longest = max(model.window for model in models.values())
    is_fixed = portfolio.history is None
    _say_window(str(window or f"up to {longest}"), portfolio.assets.index, options, is_fixed)
    return roll_portfolio(portfolio, models, window, **options.for_rolling), {
        ("portfolio", side): of_portfolio(portfolio, side, window or longest)
        for side in as_sides(options.side)
    }


def _roll_fund(fund: Fund, options: Options) -> tuple[Forecasts, Held]:
    book = book_of(fund)
    describe_fund(fund)
    if options.models is None and not book.is_linear:
        options = replace(options, models=SCENARIO_MODELS)
        say(f"models: {listed(SCENARIO_MODELS)}, whose scenarios can value bonds and options")
    if options.horizon > 1 and book.is_linear:
        say("horizon: the amounts are held afresh each day, so the daily losses add up")
    models, window = _portfolio_models(options), _shared_window(len(book.dates) - 1, options)
    longest = max(model.window for model in models.values())
    is_fixed = book.is_linear and book.as_portfolio().history is None
    _say_window(str(window or f"up to {longest}"), book.dates, options, is_fixed)
    return roll_portfolio(fund, models, window, **options.for_rolling), {
        ("portfolio", side): of_book(book, side, window or longest)
        for side in as_sides(options.side)
    }
