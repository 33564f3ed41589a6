"""One series' forecasts to daily scores that do not depend on its scale."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Literal

import numpy as np
import pandas as pd

from tailbook._kernels.types import Array
from tailbook.backtests.scores import fissler_ziegel_score, quantile_score
from tailbook.rolling import Forecasts

Combinations = Mapping[str, tuple[Literal["mean", "median"], Sequence[str]]]
SCORES = ["quantile", "fz"]
_RULES: dict[str, Callable[..., Array]] = {"mean": np.mean, "median": np.median}


def _pairs(forecasts: Iterable[Forecasts]) -> dict[float, dict[str, Array]]:
    """Return a row of VaR and a row of ES, by level and model."""
    pairs: dict[float, dict[str, Array]] = {}
    for part in forecasts:
        frame = part.frame
        both = frame[["var", "es"]].to_numpy().T
        for (level, model), rows in frame.groupby(["level", "model"]).indices.items():
            pairs.setdefault(level, {})[model] = both[:, rows]
    return pairs


def _forecasts_only_var(pair: Array) -> bool:
    return bool(np.isfinite(pair[0]).any() and np.isnan(pair[1]).all())


def _is_usable(pair: Array) -> Array:
    var, es = pair
    has_var = np.isfinite(var) & (var > 0)
    return has_var if _forecasts_only_var(pair) else has_var & np.isfinite(es) & (es >= var)


def daily_scores(
    losses: pd.Series,
    forecasts: Iterable[Forecasts],
    window: int,
    fallback: str,
    combinations: Combinations | None = None,
) -> pd.DataFrame:
    """Score every model of one series on the same days, in units of its recent volatility.

    Loss, VaR and ES are divided by the standard deviation of the `window` losses before the day.
    A forecast is usable if its VaR is positive and its ES, if the model has one, is finite and no
    smaller. Any other is replaced by that of the `fallback`.

    Parameters
    ----------
    losses : Series
    forecasts : iterable of Forecasts
        From `roll` on these losses with this `window`.
    window : int
    fallback : str
        One of the models. A day on which it has no usable forecast is dropped for all of them.
    combinations : mapping, optional
        A further name, to ``"mean"`` or ``"median"`` and the models whose VaR and ES it combines.

    Returns
    -------
    DataFrame
        By date. The columns are ``(measure, level, model)``, and the measures are the scores
        ``quantile`` and ``fz``, and the indicators ``violated`` and ``replaced``. A model without
        ES has NaN for ``fz``.
    """
    scale = losses.rolling(window).std().shift().to_numpy()[window:]
    is_scored = scale > 0
    scale = np.where(is_scored, scale, np.nan)
    loss, columns = losses.to_numpy()[window:] / scale, {}
    for level, given in _pairs(forecasts).items():
        is_scored &= _is_usable(given[fallback])
        pairs, usable = {}, {name: _is_usable(pair) for name, pair in given.items()}
        for name, pair in given.items():
            pairs[name] = np.where(usable[name], pair, given[fallback]) / scale
            if _forecasts_only_var(pair):
                pairs[name][1] = np.nan
        for name, (rule, members) in (combinations or {}).items():
            stacked = np.array([pairs[member] for member in members])
            pairs[name] = _RULES[rule](stacked, axis=0)
            usable[name] = is_scored
        for name, (var, es) in pairs.items():
            columns["quantile", level, name] = quantile_score(loss, var, level)
            columns["fz", level, name] = fissler_ziegel_score(loss, var, es, level)
            columns["violated", level, name] = loss > var
            columns["replaced", level, name] = ~usable[name]
    keys = pd.MultiIndex.from_tuples(columns, names=["measure", "level", "model"])
    table = pd.DataFrame(np.array(list(columns.values())).T, losses.index[window:], keys)
    return table[is_scored].sort_index(axis=1)
