"""Signs of stale prices and missing days in the series of a race."""

from collections.abc import Mapping

import pandas as pd


def data_quality(series: Mapping[str, pd.Series], window: int) -> pd.DataFrame:
    """Describe each series of losses.

    Parameters
    ----------
    series : mapping
        Dated losses, by name.
    window : int
        The days before the first forecast.

    Returns
    -------
    DataFrame
        For each ``series``: its ``forecasts`` and ``last_year``, its trading ``days_a_year``, its
        ``zero_losses`` and their ``longest_run``, and its ``longest_gap`` in calendar days.
    """
    rows = []
    for name, losses in series.items():
        is_zero, gaps = losses == 0, losses.index.to_series().diff().dt.days
        rows.append(
            {
                "series": name,
                "forecasts": len(losses) - window,
                "last_year": losses.index[-1].year,
                "days_a_year": round(365.25 / gaps.mean()),
                "zero_losses": is_zero.sum(),
                "longest_run": is_zero.groupby((~is_zero).cumsum()).sum().max(),
                "longest_gap": int(gaps.max()),
            }
        )
    return pd.DataFrame(rows)
