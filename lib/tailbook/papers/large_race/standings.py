"""From pooled scores to small tables: each model against a benchmark, and chosen pairs."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from tailbook.backtests.scores import confidence_set, diebold_mariano
from tailbook.papers.large_race.pooling import Pooled
from tailbook.papers.large_race.scoring import SCORES


def _cases(pooled: Pooled) -> Iterator[tuple[str, float, pd.DataFrame]]:
    """Yield each score and level, with the daily scores of the models that have them."""
    for score in SCORES:
        for level in pooled.daily.columns.unique("level"):
            yield score, level, pooled.daily[score, level].dropna(axis=1)


def _in_points(score: str, daily: pd.DataFrame, benchmark: str) -> pd.DataFrame:
    """Give quantile scores in percent of the benchmark's mean, and FZ scores in hundredths."""
    return 100 * daily / (daily[benchmark].mean() if score == "quantile" else 1)


def _gap(first: pd.Series, second: pd.Series) -> dict[str, float]:
    gap, statistic = (first - second).mean(), diebold_mariano(first, second).statistic
    return {"gap": gap, "se": gap / statistic if statistic else np.nan}


def standings(pooled: Pooled, benchmark: str, draws: int = 999, seed: int = 0) -> pd.DataFrame:
    """Rank the models by each score at each level.

    Parameters
    ----------
    pooled : Pooled
    benchmark : str
        The model from which the gaps are measured.
    draws, seed : int
        For the bootstrap of the model confidence set.

    Returns
    -------
    DataFrame
        For each ``score``, ``level`` and ``model``, best first:

        - ``gap`` and its Newey-West ``se``: the mean score less the benchmark's, in percent of
          the benchmark's quantile score or in hundredths of the FZ score;
        - ``first_half`` and ``second_half``: the gap in each half of the dates;
        - ``p_mcs``, and the ``series_won`` against the benchmark;
        - ``violation_ratio``: violations over those expected;
        - ``replaced_in_1000``: the forecasts in a thousand that were the fallback's.
    """
    tables, means = [], pooled.daily.mean()
    for score, level, daily in _cases(pooled):
        points, middle = _in_points(score, daily, benchmark), len(daily) // 2
        table = pd.DataFrame({name: _gap(points[name], points[benchmark]) for name in points}).T
        for name, half in [("first_half", daily[:middle]), ("second_half", daily[middle:])]:
            totals = _in_points(score, half, benchmark).mean()
            table[name] = totals - totals[benchmark]
        by_series = pooled.by_series[score, level]
        table["p_mcs"] = confidence_set(daily, draws, seed)
        table["series_won"] = by_series.lt(by_series[benchmark], axis=0).sum()
        table["violation_ratio"] = means["violated", level] / (1 - level)
        table["replaced_in_1000"] = 1000 * means["replaced", level]
        table = table.sort_values("gap", kind="stable").rename_axis("model").reset_index()
        tables.append(table.assign(score=score, level=level))
    joined = pd.concat(tables, ignore_index=True)
    return joined.set_index(["score", "level"]).reset_index()


def gaps(pooled: Pooled, pairs: Iterable[tuple[str, str]], benchmark: str) -> pd.DataFrame:
    """Compare chosen pairs of models by each score that both have.

    Parameters
    ----------
    pooled : Pooled
    pairs : iterable of (str, str)
        A model and its rival. A negative gap favours the model.
    benchmark : str
        The model whose mean quantile score counts as 100.

    Returns
    -------
    DataFrame
        ``score, level, model, rival, gap, se``, in the units of `standings`.
    """
    rows, pairs = [], list(pairs)
    for score, level, daily in _cases(pooled):
        points = _in_points(score, daily, benchmark)
        for model, rival in pairs:
            if model in points and rival in points:
                keys = {"score": score, "level": level, "model": model, "rival": rival}
                rows.append(keys | _gap(points[model], points[rival]))
    return pd.DataFrame(rows)
