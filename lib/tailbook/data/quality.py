"""Warnings about what would spoil a backtest. Nothing here changes the data."""

import numpy as np
import pandas as pd

from tailbook.errors import listed

_LONG_GAP_DAYS = 14
_STALE_RUN = 5
_SPLIT_RATIOS = np.array([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 50, 100, 1000])


def quality_warnings(losses: pd.Series, log_scale: bool) -> list[str]:
    """List probable splits and bad ticks, long gaps, stale runs and data that is not daily."""
    if len(losses) < 5:
        return []
    dates = pd.DatetimeIndex(losses.index)
    gaps = np.diff(dates.to_numpy()).astype("timedelta64[D]").astype(int)
    found = []
    if np.median(gaps) > 3:
        found.append(f"not daily: the usual step is {np.median(gaps):.0f} days")
    elif (gaps > _LONG_GAP_DAYS).any():
        found.append(
            _on(f"a gap of over {_LONG_GAP_DAYS} days ends", dates[1:][gaps > _LONG_GAP_DAYS])
        )
    stale = (losses == 0).rolling(_STALE_RUN).sum() == _STALE_RUN
    if stale.any():
        starts = stale & ~stale.shift(fill_value=False)
        longest = stale.groupby(starts.cumsum()).sum().max() + _STALE_RUN - 1
        what = f"stale: unchanged for {_STALE_RUN} days or more (the longest run is {longest:,})"
        found.append(_on(what, dates[starts]))
    if log_scale:
        found += _jumps(losses.to_numpy(), dates)
    return [f"{losses.name}: {warning}" for warning in found]


def _jumps(losses: np.ndarray, dates: pd.DatetimeIndex) -> list[str]:
    size = np.abs(losses)
    usual = pd.Series(size).rolling(41, center=True, min_periods=1).median().to_numpy()
    jump = (size > 0.1) & (size > 15 * usual)
    undone = jump & (np.abs(losses + np.append(losses[1:], np.inf)) < 0.2 * size)
    tick = undone | np.append(False, undone[:-1])
    near_ratio = np.abs(size[:, None] - np.log(_SPLIT_RATIOS)).min(axis=1) < 0.05
    split = (size > 0.3) & (size > 8 * usual) & near_ratio & ~tick
    named = [("probable bad tick, undone the next day,", undone), ("probable split", split)]
    return [_on(what, dates[days]) for what, days in named if days.any()]


def _on(what: str, dates: pd.DatetimeIndex) -> str:
    return f"{what} on {listed(dates.strftime('%Y-%m-%d'), 3)}"
