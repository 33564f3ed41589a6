"""Many series' daily scores to one daily score for each model."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from tailbook.errors import InputError

_FEWEST_DAYS = 40


@dataclass(frozen=True)
class Pooled:
    """The scores of a pool of series, with the columns of `daily_scores`.

    Attributes
    ----------
    daily : DataFrame
        Each date's total, over the mean number of series on a date. So a column's mean is that of
        all the forecasts, and a holiday on which few markets trade counts for little.
    by_series : DataFrame
        Each series' means.
    """

    daily: pd.DataFrame
    by_series: pd.DataFrame


def pool(scores: Iterable[pd.DataFrame]) -> Pooled:
    """Add up the `daily_scores` of several series date by date, holding one series at a time.

    A score that a model lacks on any series, it lacks in the pool.
    """
    total, forecasts = pd.DataFrame(), 0
    means: list[pd.Series] = []
    for table in scores:
        if table.empty:
            continue
        dates = total.index.union(table.index) if means else table.index
        added = table.reindex(dates, fill_value=0.0)
        total = added + total.reindex(dates, fill_value=0.0) if means else added
        means.append(table.mean(skipna=False))
        forecasts += len(table)
    if len(total) < _FEWEST_DAYS:
        raise InputError(f"only {len(total)} days can be scored, and a race needs {_FEWEST_DAYS}")
    return Pooled(total * len(total) / forecasts, pd.DataFrame(means))
