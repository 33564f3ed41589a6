"""The past periods in which today's holdings would have lost most."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from tailbook._kernels.types import Array
from tailbook.portfolio.holdings import Portfolio
from tailbook.portfolio.valuation.book import Book
from tailbook.units import unit_of

_LENGTHS, _OF_EACH_LENGTH = (1, 10, 60), 3


def _worst(dates: pd.Index, losses_between: Callable[[Array, Array], Array]) -> pd.DataFrame:
    """List the worst periods of each length, of which no two overlap."""
    rows = []
    for length in _LENGTHS:
        first = np.arange(max(len(dates) - length, 0))
        losses = losses_between(first, first + length) if len(first) else first
        for _ in range(_OF_EACH_LENGTH):
            if (losses > 0).any():
                worst = np.nanargmax(losses)
                rows.append((length, dates[worst], dates[worst + length], losses[worst]))
                losses = np.where(abs(first - worst) < length, 0.0, losses)
    return pd.DataFrame(rows, columns=["length", "from", "to", "loss"])


def of_book(book: Book, sign: int = 1) -> pd.DataFrame:
    """Revalue the last close's holdings, or their opposite, under each period's moves."""
    listings = [book.factors.priced[name][0] for name in book.needed_prices]
    start = book.dates.searchsorted(max(listings, default=book.dates[0]))

    def losses_between(first: Array, last: Array) -> Array:
        moves = book.factors.moves(start + first, start + last)
        return sign * book.losses_by_asset(len(book.dates) - 1, moves).sum(axis=1)

    return _worst(book.dates[start:], losses_between)


def of_portfolio(portfolio: Portfolio, sign: int = 1) -> pd.DataFrame:
    """Do the same for weights or amounts, which are left alone through each period."""
    losses, compounds = portfolio.assets.to_numpy(), unit_of(portfolio.assets) == "simple"
    steps = -np.log(np.maximum(1 - losses, 1e-300)) if compounds else losses
    totals = steps.cumsum(axis=0)

    def losses_between(first: Array, last: Array) -> Array:
        sums = totals[last] - totals[first]
        return sign * (-np.expm1(-sums) if compounds else sums) @ portfolio.weights.to_numpy(float)

    return _worst(portfolio.assets.index, losses_between)
