"""What is held, which tells whether a forecast of its loss can be right."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from tailbook.advice.stale_prices import staleness
from tailbook.backtests.periods import period_of
from tailbook.portfolio import Portfolio
from tailbook.portfolio.valuation import worst_periods
from tailbook.portfolio.valuation.book import Book
from tailbook.rolling.forecasts import unit_in
from tailbook.rolling.plan import SIGNS, USUAL_WINDOW
from tailbook.units import Unit, as_text, is_fraction, unit_of, value_of

_NOTHING = "Nothing is held"


@dataclass(frozen=True)
class Position:
    """One side of a series or portfolio.

    Attributes
    ----------
    losses : Series
        Its losses over the last window, each of `span` periods.
    period : str
        The time that a row covers, such as "day".
    description : str
        Its size and side in words, if they are known.
    largest_loss : float
        All that it can lose. That is infinite for a short position, or if the size is not known.
    assets : DataFrame
        For a portfolio, the window's losses of each asset that is held.
    may_have_changed : bool
        Whether the losses may be those of other holdings than today's.
    value : float
        A portfolio's net value, if its losses are money.
    currency : str, optional
        That of the money.
    worst_periods : DataFrame
        For a portfolio, the past periods in which today's holdings would have lost most.
    is_revalued : bool
        Whether it holds bonds or options, which each scenario values afresh.
    """

    losses: pd.Series
    period: str
    description: str = ""
    largest_loss: float = np.inf
    span: int = 1
    assets: pd.DataFrame = field(default_factory=pd.DataFrame)
    may_have_changed: bool = False
    value: float = np.nan
    currency: str | None = None
    worst_periods: pd.DataFrame = field(default_factory=pd.DataFrame)
    is_revalued: bool = False

    @cached_property
    def staleness(self) -> str:
        """When its value stood still, or nothing."""
        return "" if self.description == _NOTHING else staleness(self.losses, self.period)

    @cached_property
    def stale_assets(self) -> dict[str, str]:
        """When each asset's price stood still, for those that did."""
        found = {str(name): staleness(losses, self.period) for name, losses in self.assets.items()}
        return {name: text for name, text in found.items() if text}


def of_series(losses: pd.Series, side: str, window: int) -> Position:
    """Describe a position in one series. Its losses carry their unit, and any value."""
    unit, known = unit_of(losses), SIGNS[side] * losses.dropna()
    size = SIGNS[side] * (1.0 if is_fraction(unit) else value_of(losses, unit))
    description = f"A {'long' if size > 0 else 'short'} position"
    if size == 0:
        description = "The losses as given" if side == "left" else "The opposite position"
    elif unit == "money":
        description += f" of {as_text(abs(size), unit)}"
    largest = size if size > 0 else np.inf
    return Position(known.iloc[-window:], period_of(known.index), description, largest)


def of_portfolio(portfolio: Portfolio, side: str, window: int) -> Position:
    """Describe the last holdings of a portfolio, revalued on the last window."""
    is_cash = portfolio.weights.index.astype(str).str.lower() == "cash"
    held = SIGNS[side] * portfolio.weights[(portfolio.weights != 0) & ~is_cash]
    assets = portfolio.assets[held.index].iloc[-window:]
    has_sizes = is_fraction(unit_of(portfolio.assets))
    value = portfolio.value or portfolio.weights.sum()
    is_long = has_sizes and len(held) and (held > 0).all()
    return Position(
        assets @ held,
        period_of(portfolio.assets.index),
        _holdings_in_words(held, portfolio.unit) if has_sizes else "",
        held.sum() if is_long else np.inf,
        assets=assets,
        value=SIGNS[side] * value if has_sizes and portfolio.unit == "money" else np.nan,
        worst_periods=worst_periods.of_portfolio(portfolio, SIGNS[side]),
    )


def of_book(book: Book, side: str, window: int) -> Position:
    """Describe the last holdings of a fund, revalued on the last window."""
    sign, today, factors = SIGNS[side], len(book.dates) - 1, book.factors
    closes = np.arange(max(today - window, 0), today)
    moves = pd.DataFrame(factors.moves(closes, closes + 1), book.dates[closes + 1], factors.kinds)
    losses = sign * book.losses_by_asset(today, moves.to_numpy()).sum(axis=1)
    values = pd.Series(sign * book.values[-1], book.assets)
    at_risk = [
        each.terms.type != "cash" or each.terms.currency != book.base for each in book.instruments
    ]
    held = values[np.array(at_risk) & (values != 0)]
    priced = {each.terms.priced_by for each in book.instruments if each.terms.asset in held}
    return Position(
        pd.Series(losses, moves.index),
        period_of(book.dates),
        _holdings_in_words(held, "money", book.base),
        held.sum() if len(held) and (held > 0).all() else np.inf,
        assets=moves[[name for name in moves if name in priced]],
        value=values.sum(),
        currency=book.base,
        worst_periods=worst_periods.of_book(book, sign),
        is_revalued=not book.is_linear,
    )


def _holdings_in_words(held: pd.Series, unit: Unit, currency: str | None = None) -> str:
    sums = {"long": held[held > 0].sum(), "short": -held[held < 0].sum()}
    sides = [f"{as_text(amount, unit, currency)} {side}" for side, amount in sums.items() if amount]
    assets = "one asset" if len(held) == 1 else f"{len(held):,} assets"
    return f"A portfolio of {assets}, {' and '.join(sides)}" if sides else _NOTHING


def of_forecasts(rows: pd.DataFrame, overlap: int) -> Position:
    """Describe what the rows of one case show about a position that is known only from them."""
    losses = rows.groupby("date")["loss"].first().dropna()
    horizon, is_left = int(rows["horizon"].iloc[0]), rows["tail"].iloc[0] == "left"
    # Rows that overlap less than their horizon are occasional forecasts over a number of days.
    period = period_of(losses.index) if overlap == horizon else "day"
    largest = 1.0 if is_left and is_fraction(unit_in(rows)) else np.inf
    description = "" if is_left else "The opposite position"
    return Position(
        losses.iloc[-USUAL_WINDOW:], period, description, largest, horizon, may_have_changed=True
    )
