"""The steps of a backtest in their order: read, forecast, test and choose."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from tailbook.advice.answer import answers
from tailbook.advice.position import Position
from tailbook.advice.verdicts import too_short
from tailbook.analysis.forecasting import forecast
from tailbook.analysis.options import Options
from tailbook.analysis.result import Backtest
from tailbook.analysis.sources import name_of
from tailbook.backtests import compare, summarize
from tailbook.backtests.summary import SUMMARY_COLUMNS, as_frame
from tailbook.errors import InputError, listed
from tailbook.notes import notes_kept, say, warn
from tailbook.report.findings import Findings
from tailbook.rolling import Forecasts
from tailbook.rolling.external.tables import tidied
from tailbook.rolling.keys import CASE, KEYS
from tailbook.rolling.models import Models

_ROWS_WITH_ALL_TESTS, _MOST_NAMED = 100, 10
_FOR_GIVEN_FORECASTS = ("models", "level", "start", "end", "tests", "draws", "seed")


def backtest(data: Any, models: Models | None = None, **options: Any) -> Backtest:
    """Forecast every past day, test the records, and give the next VaR and ES with a verdict.

    This is the command ``tailbook backtest``, or with forecasts as data ``tailbook evaluate``.
    The answer comes from a default model that is named in advance: ``gjr-t+pot``, or ``fhs`` for
    a portfolio. Another replaces it only if it fails its backtest, if its forecast is
    implausible, or if the other's quantile score is significantly better.

    Parameters
    ----------
    data : path, list of paths, Series, DataFrame, Reading, Market, Portfolio, Fund or Forecasts
        Anything that `tailbook.read` takes or returns; what `tailbook.load` returns; or the
        losses of either, also in a mapping. `Forecasts`, or a table for `Forecasts.from_frame`,
        are only tested. Losses in money are taken as they stand, and add up over a horizon;
        for a position of a known size, give its prices and ``value``.
    models : str, Model, function, list or mapping of them, optional
        As in `roll`. By default eight models of one series, or twelve of a portfolio.
    **options
        The command's options, with underscores for hyphens. The most used are ``level`` (one or
        several; 0.95 and 0.99), ``value`` (the size of the position), ``weights`` or
        ``positions`` (to hold the series as a portfolio), ``side``, ``window``, ``start``,
        ``end``, ``horizon``, ``refit``, ``column``, ``draws`` and ``seed``. ``tests="basic"``
        runs only the coverage tests. ``covariates`` and ``progress`` are as in `roll`.
        ``currency``, ``fx``, ``curve``, ``rate`` and ``revaluation`` are as in `Fund.from_prices`,
        whose table of holdings may be given as the ``positions``.

    Returns
    -------
    Backtest

    Examples
    --------
    >>> import tailbook as tb
    >>> losses = tb.load("sp500").between("2005", "2012")
    >>> result = tb.backtest(losses, ["normal", "ewma+pot"], value=1e6, level=0.99)
    >>> result.answer[["model", "verdict"]]
          model verdict
    0  ewma+pot  passes
    """
    settings = Options.of({"models": models, **options})
    held: Mapping[tuple[str, str], Position] = {}
    with notes_kept() as notes:
        if isinstance(data, Forecasts) or _is_table_of_forecasts(data):
            forecasts = _chosen(data, settings)
        else:
            forecasts, held = forecast(data, settings)
        summary, frame = _summary(forecasts, settings), as_frame(forecasts)
    newest, parts = _last_rows(frame), None
    # Forecasts that were made elsewhere, or cut short, may have none for the next day.
    if isinstance(forecasts, Forecasts) and (held or _reach_the_next_day(forecasts)):
        newest, parts = forecasts.next_day, forecasts.contributions
    every = answers(summary, frame, newest, held)
    source = name_of(data) or listed(summary["series"].unique(), 3)
    return Backtest(summary, forecasts, Findings(source, every, parts, notes))


def _is_table_of_forecasts(data: Any) -> bool:
    return isinstance(data, pd.DataFrame) and "var" in data.columns


def _chosen(given: Forecasts | pd.DataFrame, options: Options) -> Forecasts | pd.DataFrame:
    """Keep the models, levels and dates asked for."""
    if unused := [name for name in options.changed if name not in _FOR_GIVEN_FORECASTS]:
        raise InputError(f"these forecasts are made already, so {listed(unused)} has no effect")
    if isinstance(given, pd.DataFrame):
        labels = {"model": "model"} | (
            {"level": options.level} if isinstance(options.level, float) else {}
        )
        table = tidied(given.assign(**{key: x for key, x in labels.items() if key not in given}))
        # A horizon that nobody stated is left unstated, so that the losses are checked for overlap.
        given = table if "horizon" in given else table.drop(columns="horizon")
    keys = {
        "model": options.models,
        "level": options.level,
        "start": options.start,
        "end": options.end,
    }
    if not (keys := {key: value for key, value in keys.items() if value is not None}):
        return given
    return (given if isinstance(given, Forecasts) else Forecasts.from_frame(given)).select(**keys)


def _reach_the_next_day(forecasts: Forecasts) -> bool:
    ahead = forecasts.next_day
    return bool(
        ahead["var"].notna().any() and ahead["after"].max() == forecasts.frame["date"].max()
    )


def _last_rows(frame: pd.DataFrame) -> pd.DataFrame:
    """Return each model's row on the last date for which any model of its case has a VaR."""
    dates = frame["date"].where(frame["var"].notna()).groupby([frame[key] for key in CASE])
    return frame[frame["date"] == dates.transform("max")]


def _summary(forecasts: Forecasts | pd.DataFrame, options: Options) -> pd.DataFrame:
    frame, draws, seed = as_frame(forecasts), options.draws, options.seed
    in_full = options.tests != "basic"
    if options.tests is None and frame.groupby(KEYS).ngroups > _ROWS_WITH_ALL_TESTS:
        say(f"over {_ROWS_WITH_ALL_TESTS} rows: basic tests only (--tests all runs the rest)")
        in_full = False
    summary = summarize(forecasts, "all" if in_full else (), draws, seed)
    short = summary[too_short(summary)]
    for model in short["model"].unique()[:_MOST_NAMED]:
        warn(f"the record of {model} is too short beside the others to rank or recommend")
    is_short = pd.MultiIndex.from_frame(frame[KEYS]).isin(pd.MultiIndex.from_frame(short[KEYS]))
    ranked = frame[~is_short] if is_short.any() else forecasts
    ranks = compare(ranked, draws=draws if in_full else 0, seed=seed)
    return summary.merge(ranks, "left", KEYS).filter(SUMMARY_COLUMNS)
