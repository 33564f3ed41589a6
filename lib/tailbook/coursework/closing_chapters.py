"""The exercises of the three chapters that follow the replications."""

from functools import partial

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy import stats

from tailbook.backtests import quantile_score
from tailbook.backtests.coverage import kupiec_ratio
from tailbook.papers.exercise import (
    OWN_DAY,
    Arguments,
    Exercise,
    record,
)
from tailbook.rolling import roll

LEADERS = ["ewma+normal", "ewma+t", "ewma+pot", "ewma(0.97)+empirical"]


def overlapping_var(losses: pd.Series, days: int, level: float, step: int = 1) -> float:
    """Return the quantile of the sums of `days` losses."""
    return float(np.quantile(sliding_window_view(losses, days)[::step].sum(axis=1), level))


def kurtosis_of_sums(losses: pd.Series, days: int, step: int = 1) -> float:
    """Return the excess kurtosis of the sums of `days` losses."""
    return float(stats.kurtosis(sliding_window_view(losses, days)[::step].sum(axis=1)))


def kupiec_power(days: int, true_rate: float, level: float, two_sided: bool = True) -> float:
    """Return the chance that Kupiec's ratio exceeds 3.84."""
    counts = np.arange(days + 1)
    rejected = kupiec_ratio(counts, days, level) > 3.84
    rejected &= two_sided | (counts > days * (1 - level))
    return stats.binom.pmf(counts[rejected], days, true_rate).sum()


def follow_the_leader(scores: pd.DataFrame, days: int, lag: int = 1) -> float:
    """Return the mean score of using, each day, the model that did best in the days before."""
    leaders = scores.rolling(days).mean().shift(lag).to_numpy()[days:].argmin(axis=1)
    return scores.to_numpy()[np.arange(days, len(scores)), leaders].mean()


def daily_scores(losses: pd.Series) -> pd.DataFrame:
    """Return the daily quantile scores of four filtered models at 99%."""
    var = roll(losses, LEADERS, 250, 0.99, progress=False).wide().dropna()
    return var.apply(lambda forecasts: quantile_score(losses[var.index], forecasts, 0.99))


def effective_series(gaps: pd.DataFrame) -> float:
    """Return how many independent series would give as precise a mean as these columns do."""
    return gaps.var().mean() / gaps.mean(axis=1).var()


def place_of_the_winner(scores: pd.DataFrame, days: int, lag: int = 1, first: int = 1) -> float:
    """Return the mean rank, in the next block of days, of the model that won a block."""
    whole = scores.to_numpy()[: len(scores) // days * days]
    means = whole.reshape(-1, days, scores.shape[1]).mean(axis=1)
    ranks = stats.rankdata(means, axis=1) - 1 + first
    return ranks[np.arange(len(means) - 1) + lag, means[:-1].argmin(axis=1)].mean()


def score_gaps(assets: pd.DataFrame, level: float) -> pd.DataFrame:
    """Return, for each asset, the scaled quantile score of HS less that of RiskMetrics."""
    gaps = {}
    for name, losses in assets.items():
        var = roll(losses, ["empirical", "ewma+normal"], 250, level, progress=False).wide()
        static, filtered = (quantile_score(losses[var.index], var[m], level) for m in var)
        gaps[name] = (static - filtered) / losses.rolling(250).std().shift()[var.index]
    return pd.DataFrame(gaps).dropna()


def _power_cases(losses: pd.Series, assets: pd.DataFrame) -> list[Arguments]:
    days = record(losses, "ewma+normal")
    rate = float((days["loss"] > days["var"]).mean())
    return [
        {"days": 250, "true_rate": rate, "level": 0.99},
        {"days": len(days), "true_rate": 0.06, "level": 0.95},
    ]


EXERCISES = [
    Exercise(
        kupiec_power,
        _power_cases,
        {
            "The test also rejects too few violations.": partial(kupiec_power, two_sided=False),
            "That is the chance of passing.": lambda *given: 1 - kupiec_power(*given),
        },
    ),
    Exercise(
        follow_the_leader,
        lambda x, _: [{"scores": daily_scores(x), "days": days} for days in (20, 60)],
        {OWN_DAY: partial(follow_the_leader, lag=0)},
    ),
    Exercise(
        effective_series,
        lambda _, assets: [{"gaps": score_gaps(assets, level)} for level in (0.99, 0.95)],
        {
            "Compare variances, and not standard deviations.": lambda gaps: (
                gaps.std().mean() / gaps.mean(axis=1).std()
            ),
            "The ratio is upside down.": lambda gaps: 1 / effective_series(gaps),
        },
        tolerance=2e-3,
    ),
    Exercise(
        place_of_the_winner,
        lambda x, _: [{"scores": daily_scores(x), "days": days} for days in (5, 30)],
        {
            "Rank the winner in the next block, and not in the one that it won.": partial(
                place_of_the_winner, lag=0
            ),
            "The best rank is 1, and not 0.": partial(place_of_the_winner, first=0),
        },
    ),
    Exercise(
        overlapping_var,
        lambda x, _: [{"losses": x, "days": d, "level": p} for d, p in [(10, 0.99), (5, 0.95)]],
        {"A sum begins on every day.": partial(overlapping_var, step=10)},
    ),
    Exercise(
        kurtosis_of_sums,
        lambda x, _: [{"losses": x, "days": days} for days in (10, 1)],
        {
            "A sum begins on every day.": partial(kurtosis_of_sums, step=10),
            "Subtract the normal distribution's 3.": lambda losses, days: (
                kurtosis_of_sums(losses, days) + 3
            ),
        },
    ),
]
