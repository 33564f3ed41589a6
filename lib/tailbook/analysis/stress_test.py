"""Today's holdings under the moves of a past period, or under stated shocks."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from tailbook.analysis.funds import describe_fund, fund_of
from tailbook.analysis.options import OF_FUNDS, Options
from tailbook.analysis.sources import as_reading, file_names
from tailbook.data.layout.columns import day_text
from tailbook.errors import InputError, listed
from tailbook.notes import notes_kept, say
from tailbook.papers.parameters import as_date
from tailbook.portfolio import Fund
from tailbook.portfolio.valuation import shocks, worst_periods
from tailbook.portfolio.valuation.book import Book
from tailbook.portfolio.valuation.fund import book_of

Shock = str | Mapping[str, float | str]
_OPTIONS = ("positions", "end", "calendar", "column", *OF_FUNDS)


def stress(
    data: Any,
    positions: Any = None,
    *,
    replay: str | Iterable[str] | Mapping[str, str] = (),
    shock: Shock | Iterable[Shock] = (),
    **options: Any,
) -> pd.DataFrame:
    """Revalue the last day's holdings under past moves of the risk factors, or stated ones.

    This is the command ``tailbook stress``. The moves happen at once, so no time passes. With no
    scenario, it replays the worst past periods of 1, 10 and 60 days.

    Parameters
    ----------
    data : Fund, or prices as for `backtest`
    positions : path, mapping or DataFrame
        The holdings, as for `Fund.from_prices`. A fund has its own.
    replay : str, list or mapping of str
        Each is ``"FROM:TO"``, the dates of two closes, and a mapping gives their names. Prices,
        exchange rates and volatilities move by the same shares as then, and yields by the same
        points.
    shock : str, mapping or list of them
        Each is a scenario, such as ``"A=-20%,USD=-10%,yields=+100bp"``; all else stands still.
        A currency's shock is to its value in the base currency. A tenor is written ``10Y``.
        ``prices``, ``currencies``, ``yields`` and ``volatility`` move all the factors of a kind.
        A volatility moves by a share of itself, so ``+50%`` takes 20% to 30%.
    **options
        ``currency``, ``fx``, ``curve``, ``rate``, ``revaluation``, ``calendar`` and the options for
        reading, as in `backtest`. ``end`` is the day whose holdings are revalued.

    Returns
    -------
    DataFrame
        ``scenario, asset, loss``, in the base currency, with no row for the total. A gain is
        negative, and an asset's loss includes that on its currency.

    Examples
    --------
    >>> import tailbook as tb
    >>> prices = tb.load("sp500").prices
    >>> crash = "2008-10-14:2008-10-15"
    >>> tb.stress(prices, {"sp500": 1e6}, replay=crash, shock="sp500=-20%").round()
                    scenario  asset      loss
    0  2008-10-14:2008-10-15  sp500   90350.0
    1             sp500=-20%  sp500  200000.0
    """
    with notes_kept():
        return stressed(data, replay, shock, {"positions": positions, **options})[1]


def stressed(
    data: Any, replay: str | Iterable[str], shock: Any, keywords: Mapping[str, Any]
) -> tuple[Book, pd.DataFrame]:
    """Return the book as it stood on the day of the test, and the losses."""
    options = Options.of(keywords)
    if unused := [name for name in options.changed if name not in (*_OPTIONS, *options.reading)]:
        raise InputError(f"{listed(unused)} has no effect on a stress test")
    named = dict(replay) if isinstance(replay, Mapping) else {}
    periods = [replay] if isinstance(replay, str) else list(named.values() or replay)
    stated = [shock] if isinstance(shock, str | Mapping) else list(shock)
    last_replayed = max((shocks.period_of(text)[1] for text in periods), default=None)
    if isinstance(data, Fund):
        if options.changed:
            raise InputError(
                f"the fund is formed already, so {listed(options.changed)} has no effect"
            )
        today = history = book_of(data)
    else:
        today = history = _book(data, options)
        describe_fund(Fund(today))
        if last_replayed and last_replayed > today.dates[-1] and options.end is not None:
            with notes_kept(lambda note: None):  # they would repeat what was just said
                history = _book(data, Options.of({**keywords, "end": day_text(last_replayed)}))
    if not periods and not stated:
        say("no scenario was given, so these are the worst past periods of 1, 10 and 60 days")
        worst = worst_periods.of_book(today)
        periods = [f"{day_text(a)}:{day_text(b)}" for a, b in worst[["from", "to"]].to_numpy()]
    moves = {
        name: _replayed(today, history, text)
        for name, text in zip(named or periods, periods, strict=True)
    }
    moves |= {_name(each): shocks.stated(today.factors, each) for each in stated}
    scenarios = np.array(list(moves.values())).reshape(len(moves), len(today.factors.kinds))
    losses = today.losses_by_asset(len(today.dates) - 1, scenarios) + 0.0
    rows = pd.MultiIndex.from_product([moves, today.assets], names=["scenario", "asset"])
    return today, pd.DataFrame({"loss": losses.ravel()}, rows).reset_index()


def _book(data: Any, options: Options) -> Book:
    if options.positions is None:
        raise InputError("a stress test needs holdings: give --positions (positions in Python)")
    as_date("--end", options.end)
    reading, options = as_reading(data, options)
    return book_of(fund_of(reading, file_names(reading, data), options))


def _replayed(today: Book, history: Book, text: str) -> np.ndarray:
    """Return a period's moves for today's factors, from a history that may run on past today."""
    moves = pd.Series(
        shocks.replayed(history.factors, text, today.needed_prices), list(history.factors.kinds)
    )
    if absent := [name for name in today.factors.kinds if name not in moves]:
        raise InputError(f"there is no {listed(absent)} for the period {text}")
    return moves[list(today.factors.kinds)].to_numpy()


def _name(shock: Shock) -> str:
    return shock if isinstance(shock, str) else ",".join(f"{k}={v}" for k, v in shock.items())
