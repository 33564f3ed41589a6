"""The exercises of the primer on bonds, options and stress."""

from functools import partial

import numpy as np
import pandas as pd

from tailbook.papers.exercise import Exercise
from tailbook.portfolio.valuation.options import option_price

_SPOT, _DAY = 100.0, 1 / 365


def straddle_var(
    losses: pd.Series,
    volatility: float,
    years: float,
    level: float,
    elapsed: float = _DAY,
    sold: float = 1,
) -> float:
    """Return the historical VaR of a call and a put, both sold at the money."""
    before, after = (
        sum(option_price(kind, spot, _SPOT, left, volatility) for kind in ("call", "put"))
        for spot, left in [(_SPOT, years), (_SPOT * np.exp(-losses), years - elapsed)]
    )
    return float(np.quantile(sold * (after - before), level))


def risk_with_sold_puts(
    losses: pd.Series, puts: float, level: float, is_paid: bool = True
) -> tuple[float, float]:
    """Return VaR and ES of one share and some puts, sold with their strike at the share's VaR."""
    share = -np.expm1(-losses.to_numpy())
    payoff = np.maximum(share - np.quantile(share, level, method="higher"), 0)
    total = share + puts * (payoff - is_paid * payoff.mean())
    var = np.quantile(total, level)
    return float(var), float(total[total > var].mean())


LOG_LOSSES = "The losses are log losses, so a price of 1 becomes exp(-loss), and not 1 - loss."
EXERCISES = [
    Exercise(
        straddle_var,
        lambda x, _: [
            {"losses": x, "volatility": 0.2, "years": 0.25, "level": 0.99},
            {"losses": x, "volatility": 0.3, "years": 0.05, "level": 0.95},
        ],
        {
            "A day passes, so the options are nearer to expiry.": partial(straddle_var, elapsed=0),
            "A day is 1/365 of a year here.": partial(straddle_var, elapsed=1 / 252),
            "You have sold the options, and lose if they rise.": partial(straddle_var, sold=-1),
            LOG_LOSSES: lambda losses, *rest: straddle_var(-np.log1p(-losses), *rest),
        },
    ),
    Exercise(
        risk_with_sold_puts,
        lambda x, _: [{"losses": x, "puts": n, "level": p} for n, p in [(20, 0.99), (5, 0.95)]],
        {
            "The seller receives the premium.": partial(risk_with_sold_puts, is_paid=False),
            LOG_LOSSES: lambda losses, *rest: risk_with_sold_puts(-np.log1p(-losses), *rest),
        },
    ),
]
