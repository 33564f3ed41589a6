"""Backtests on resampled blocks of dates, which are the same for every series and model.

The forecasts are not made again. Each date keeps its loss, its forecasts and its link to the day
before, so a resample only changes how often each date counts.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from tailbook._kernels.types import Array
from tailbook.backtests.coverage import best_loglik, kupiec_ratio

DRAWS = 1000
# A block of a quarter keeps a volatility cluster together. A short sample has shorter blocks.
BLOCK_DAYS, _FEWEST_BLOCKS = 60, 10
_RUN = ["series", "model", "tail", "level"]


@lru_cache(maxsize=4)
def resampled_days(days: int, seed: int = 0) -> NDArray[np.intp]:
    """Return positions from the circular block bootstrap, a row a draw; row 0 is the real order."""
    from arch.bootstrap import CircularBlockBootstrap  # slow to import

    block = int(np.clip(days // _FEWEST_BLOCKS, 1, BLOCK_DAYS))
    bootstrap = CircularBlockBootstrap(block, np.arange(days), seed=seed)
    return np.stack([np.arange(days), *(drawn[0] for drawn, _ in bootstrap.bootstrap(DRAWS))])


def times_drawn(days: int) -> Array:
    """Return how often each day counts in each draw."""
    return np.stack([np.bincount(row, minlength=days) for row in resampled_days(days)]).astype(
        float
    )


def resampled_paths(spans: Sequence[NDArray[np.intp]]) -> NDArray[np.intp]:
    """Resample each span of positions by itself and join them, for a rule that has a memory."""
    return np.hstack([span[resampled_days(len(span), seed)] for seed, span in enumerate(spans)])


def trailing_sums(paths: np.ndarray, days: int) -> np.ndarray:
    """Add up each path over the `days` before each day, or over as many as there are."""
    before = np.zeros_like(paths)
    np.cumsum(paths[:, :-1], axis=1, out=before[:, 1:])
    before[:, days:] -= before[:, :-days].copy()
    return before


def resampled_sums(frame: pd.DataFrame, **daily: pd.Series | float) -> pd.DataFrame:
    """Add up daily values over the dates of each draw, for each series, model, tail and level.

    Each keyword has a value for each row of `frame`, and becomes a column. A sum that includes a
    value that is not finite is infinite.
    """
    keys = [key for key in _RUN if key in frame]
    day, dates = pd.factorize(frame["date"], sort=True)
    run = frame.groupby(keys, sort=False).ngroup().to_numpy()
    labels = frame[keys].drop_duplicates()
    labels = labels.astype(dict.fromkeys(set(keys) - {"level"}, "category"))
    weights = times_drawn(len(dates))
    table = labels.iloc[np.tile(np.arange(len(labels)), len(weights))].reset_index(drop=True)
    table["draw"] = np.repeat(np.arange(len(weights)), len(labels))
    for name, values in daily.items():
        grid = np.zeros((len(dates), len(labels)))
        grid[day, run] = values
        is_finite = np.isfinite(grid)
        sums = weights @ np.where(is_finite, grid, 0)
        if not is_finite.all():
            sums[weights @ ~is_finite > 0] = np.inf
        table[name] = sums.ravel()
    return table


def coverage_tests(frame: pd.DataFrame, **daily: pd.Series) -> pd.DataFrame:
    """Count the violations and run Kupiec's test in each draw; `daily` values are added up too."""
    days = frame.dropna(subset=["loss", "var"])
    others = {name: values[days.index] for name, values in daily.items()}
    table = resampled_sums(days, forecasts=1.0, violations=days["loss"] > days["var"], **others)
    ratio = kupiec_ratio(table["violations"], table["forecasts"], table["level"])
    expected = table["forecasts"] * (1 - table["level"])
    return table.assign(expected=expected, lr_uc=ratio, p_uc=special.chdtrc(1, ratio))


def three_tests(frame: pd.DataFrame, **daily: pd.Series) -> pd.DataFrame:
    """Add Christoffersen's two tests to `coverage_tests`, and whether a model passes all three."""
    days = frame.dropna(subset=["loss", "var"])
    today = (days["loss"] > days["var"]).astype(float)
    yesterday = today.groupby([days[key] for key in _RUN if key in days]).shift()
    pairs = {
        "pairs": yesterday.notna(),
        "starts": yesterday == 1,
        "ends": yesterday.notna() & (today == 1),
        "repeats": (yesterday == 1) & (today == 1),
    }
    table = coverage_tests(days, **pairs, **daily)
    total, starts, ends, repeats = (table.pop(name) for name in pairs)
    split = best_loglik(repeats, starts) + best_loglik(ends - repeats, total - starts)
    table["lr_ind"] = np.maximum(2 * (split - best_loglik(ends, total)), 0)
    table["lr_cc"] = table["lr_uc"] + table["lr_ind"]
    return with_p_values(table)


def with_p_values(table: pd.DataFrame) -> pd.DataFrame:
    """Add the p-values of the three likelihood ratios, and whether all three tests pass at 5%."""
    degrees = {"uc": 1, "ind": 1, "cc": 2}
    p = {f"p_{test}": special.chdtrc(k, table[f"lr_{test}"]) for test, k in degrees.items()}
    return table.assign(**p, passes=(pd.DataFrame(p) >= 0.05).all(axis=1))
