"""The primers' exercises. The pages solve them again in another way, and `make verify` compares."""

from functools import partial
from itertools import accumulate

import numpy as np
import pandas as pd
from scipy import stats

from tailbook.backtests.coverage import kupiec_ratio
from tailbook.distributions import StudentTCopula
from tailbook.papers.exercise import (
    OWN_DAY,
    Arguments,
    Exercise,
    at_two_levels,
    record,
    with_unfinished_block,
)
from tailbook.tails import Pot, Sample


def cornish_fisher_var(losses: pd.Series, level: float, excess: bool = True) -> float:
    """Correct the normal quantile for skewness and excess kurtosis."""
    z, skew, kurt = stats.norm.ppf(level), stats.skew(losses), stats.kurtosis(losses, fisher=excess)
    correction = (z**2 - 1) * skew / 6 + (z**3 - 3 * z) * kurt / 24
    return losses.mean() + losses.std() * (z + correction - (2 * z**3 - 5 * z) * skew**2 / 36)


def violation_rate(losses: pd.Series, window: int, level: float, lag: int = 1) -> float:
    """Return the share of the days after the first window that violate historical VaR."""
    var = losses.rolling(window).quantile(level).shift(lag)
    return (losses > var).iloc[window:].mean()


def _own_day_from_the_first_window(losses: pd.Series, window: int, level: float) -> float:
    return (losses > losses.rolling(window).quantile(level)).iloc[window - 1 :].mean()


def gjr_volatility(
    losses: pd.Series, omega: float, alpha: float, gamma: float, beta: float
) -> pd.Series:
    """Run the GJR recursion from its long-run variance."""
    news = (omega + (alpha + gamma * (losses > 0)) * losses**2).shift()
    news.iloc[0] = omega / (1 - alpha - gamma / 2 - beta)
    variances = accumulate(news, lambda yesterday, today: today + beta * yesterday)
    return pd.Series(np.sqrt(list(variances)), losses.index)


def parkinson_volatility(losses: pd.Series, days: int, with_start: bool = True) -> float:
    """Estimate the daily volatility from the range of the log price in blocks of days."""
    paths = losses.to_numpy()[: len(losses) // days * days].reshape(-1, days).cumsum(axis=1)
    ranges = np.ptp(np.pad(paths, [(0, 0), (int(with_start), 0)]), axis=1)
    return np.sqrt(np.mean(ranges**2) / (4 * np.log(2) * days))


def moments_var(losses: pd.Series, level: float, step: int = 1) -> float:
    """Fit the top tenth by probability-weighted moments, and return its Pareto quantile."""
    threshold = losses.quantile(0.9)
    excesses = np.sort(losses[losses > threshold] - threshold)[::step]
    above = 1 - (np.arange(len(excesses)) + 0.65) / len(excesses)
    first, second = excesses.mean(), (above * excesses).mean()
    shape, scale = 2 - first / (first - 2 * second), 2 * first * second / (first - 2 * second)
    depth = len(excesses) / (len(losses) * (1 - level))
    return threshold + scale / shape * (depth**shape - 1)


def var_without_worst(losses: pd.Series, dropped: int, level: float) -> float:
    """Return the Pareto VaR of what is left when the largest losses are deleted."""
    return Pot().fit(Sample(losses.nsmallest(len(losses) - dropped))).quantile(level)[0]


def berkowitz(pit: pd.Series, transform: bool = True) -> float:
    """Return the likelihood ratio of a normal AR(1) against independent standard normals."""
    z = stats.norm.ppf(np.clip(pit, 1e-9, 1 - 1e-9)) if transform else pit.to_numpy()
    variance = z[1:].var() * (1 - np.corrcoef(z[1:], z[:-1])[0, 1] ** 2)
    return np.sum(z[1:] ** 2 - 1 - np.log(variance))


def passing_multiples(loss: pd.Series, var: pd.Series, level: float) -> tuple[float, float]:
    """Return the least and the greatest multiple of VaR that Kupiec's test accepts at 5%."""
    multiples = np.arange(30, 301) / 100
    counts = (loss.to_numpy() > np.outer(multiples, var)).sum(axis=1)
    passing = multiples[kupiec_ratio(counts, len(loss), level) <= 3.84]
    return passing.min(), passing.max()


def fit_by_tau(first: pd.Series, second: pd.Series, invert: bool = True) -> tuple[float, float]:
    """Fit a t copula: the correlation from Kendall's tau, and then whole degrees of freedom."""
    tau, data = first.corr(second, method="kendall"), np.column_stack([first, second])
    rho = np.sin(np.pi * tau / 2) if invert else tau
    return rho, 2 + int(np.argmax([StudentTCopula(rho, nu).loglik(data) for nu in range(2, 31)]))


def large_move_correlation(
    first: pd.Series, second: pd.Series, level: float, both_signs: bool = True
) -> float:
    """Return the correlation on the days of the first series' largest absolute moves."""
    size = first.abs() if both_signs else first
    return first[size > size.quantile(level)].corr(second)


def _pair_cases(losses: pd.Series, assets: pd.DataFrame) -> list[Arguments]:
    """Try the first two assets, and the last two on the last 500 days."""
    pairs = assets.iloc[:, :2], assets.iloc[-500:, -2:]
    return [{"first": pair.iloc[:, 0], "second": pair.iloc[:, 1]} for pair in pairs]


def _large_move_cases(losses: pd.Series, assets: pd.DataFrame) -> list[Arguments]:
    trials = zip(_pair_cases(losses, assets), (0.9, 0.5), strict=True)
    return [{**pair, "level": level} for pair, level in trials]


def _skewed_cases(losses: pd.Series, assets: pd.DataFrame) -> list[Arguments]:
    """Add a trial whose skewness and mean are too large to be left out unnoticed."""
    trimmed = losses.clip(*losses.quantile([0.02, 0.98]))
    skewed = trimmed.where(trimmed < 0, 3 * trimmed)
    return [*at_two_levels(losses, assets), {"losses": skewed, "level": 0.99}]


def _gjr_cases(losses: pd.Series, assets: pd.DataFrame) -> list[Arguments]:
    omega = 0.02 * losses.var()
    return [
        {"losses": losses, "omega": omega, "alpha": 0.02, "gamma": 0.12, "beta": 0.9},
        {"losses": losses, "omega": 3 * omega, "alpha": 0.05, "gamma": 0.2, "beta": 0.8},
    ]


def _pit_cases(losses: pd.Series, assets: pd.DataFrame) -> list[Arguments]:
    return [{"pit": record(losses, m)["pit"].clip(1e-9, 1 - 1e-9)} for m in ("ewma+t", "normal")]


def _last_year_cases(losses: pd.Series, assets: pd.DataFrame) -> list[Arguments]:
    years = {level: record(losses, "ewma+pot", level).iloc[-250:] for level in (0.99, 0.95)}
    return [{"loss": y["loss"], "var": y["var"], "level": level} for level, y in years.items()]


EXERCISES = [
    Exercise(
        cornish_fisher_var,
        _skewed_cases,
        {"The expansion needs the excess kurtosis.": partial(cornish_fisher_var, excess=False)},
        tolerance=0.01,  # the small-sample corrections of pandas and SciPy differ
    ),
    Exercise(
        violation_rate,
        lambda x, _: [
            {"losses": x, "window": n, "level": p} for n, p in [(50, 0.99), (250, 0.95), (100, 0.9)]
        ],
        {
            OWN_DAY: partial(violation_rate, lag=0),
            f"{OWN_DAY} The first window has no forecast.": _own_day_from_the_first_window,
            "Divide by the days that have a forecast. The first window has none.": (
                lambda x, window, level: violation_rate(x, window, level) * (1 - window / len(x))
            ),
            "That is the number of violations. Divide it by the days that have a forecast.": (
                lambda x, window, level: violation_rate(x, window, level) * (len(x) - window)
            ),
        },
    ),
    Exercise(
        gjr_volatility,
        _gjr_cases,
        {"That is the variance. Take its root.": lambda *given: gjr_volatility(*given) ** 2},
        forecasts=True,
    ),
    Exercise(
        parkinson_volatility,
        lambda x, _: [{"losses": with_unfinished_block(x, days), "days": days} for days in (5, 20)],
        {
            "A block's range includes the close before its first day.": partial(
                parkinson_volatility, with_start=False
            ),
            "That is the variance. Take its root.": lambda *given: (
                parkinson_volatility(*given) ** 2
            ),
            "That is the volatility of a block, not of a day.": lambda x, days: (
                parkinson_volatility(x, days) * np.sqrt(days)
            ),
        },
    ),
    Exercise(
        moments_var,
        at_two_levels,
        {"Sort the excesses from the smallest up.": partial(moments_var, step=-1)},
    ),
    Exercise(
        var_without_worst,
        lambda x, _: [{"losses": x, "dropped": k, "level": p} for k, p in [(3, 0.999), (0, 0.99)]],
        tolerance=0.002,  # optimisers differ
    ),
    Exercise(
        berkowitz,
        _pit_cases,
        {
            "First turn the probabilities into normal quantiles.": partial(
                berkowitz, transform=False
            ),
            "A likelihood ratio is twice the gain.": lambda pit: berkowitz(pit) / 2,
        },
    ),
    Exercise(passing_multiples, _last_year_cases),
    Exercise(
        fit_by_tau,
        _pair_cases,
        {"That is Kendall's tau. Turn it into a correlation.": partial(fit_by_tau, invert=False)},
        tolerance=0.005,  # corrections for ties differ
        slow=True,
    ),
    Exercise(
        large_move_correlation,
        _large_move_cases,
        {
            "Choose the days by the absolute value, so that large gains count too.": partial(
                large_move_correlation, both_signs=False
            ),
            "Choose the days by the first series.": lambda first, second, level: (
                large_move_correlation(second, first, level)
            ),
        },
    ),
]
