"""A portfolio: assets on one calendar, and weights."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from tailbook.errors import InputError, check_choice, listed

Weights: TypeAlias = str | Sequence[float] | Mapping[str, float] | pd.Series


@dataclass(frozen=True)
class Portfolio:
    r"""Assets held in constant proportions, so that $L_t = \sum_i w_i L_{it}$.

    Attributes
    ----------
    assets : DataFrame
        Losses on a common calendar.
    weights : Series
        Negative for a short position. They are used as given, and need not add up to one.
    carried : Series
        For each asset, the number of days on which its last price was carried.
    known_after : int
        Number of first days that were used to choose the weights. No backtest starts earlier.
    """

    assets: pd.DataFrame
    weights: pd.Series
    carried: pd.Series
    known_after: int = 0

    @classmethod
    def of(
        cls,
        losses: pd.DataFrame | Mapping[str, pd.Series],
        weights: Weights = "equal",
        first_days: int = 700,
        calendar: pd.Index | None = None,
    ) -> "Portfolio":
        r"""Align assets and weigh them.

        The calendar has every date on which any asset trades, within the period that all of
        them cover. A closed market keeps its last price: its loss is zero that day, and the
        whole move falls on the day it reopens.

        Parameters
        ----------
        losses : DataFrame or mapping of Series
            Each asset's losses, NaN on its holidays.
        weights : "equal", "min-variance", sequence or mapping
            ``min-variance`` minimises $w'\Sigma w$ with $w \ge 0$ and $\sum_i w_i = 1$.
        first_days : int
            The days from which $\Sigma$ is estimated.
        calendar : Index, optional
            Dates to use instead, such as all weekdays.
        """
        assets, carried = _align(losses, calendar)
        _check_assets(assets)
        if not isinstance(weights, str):
            return cls(assets, _given(weights, assets.columns), carried)
        check_choice("weights", weights, ["equal", "min-variance"])
        if weights == "equal":
            return cls(assets, pd.Series(1 / assets.shape[1], assets.columns), carried)
        if len(assets) <= first_days:
            raise InputError(f"min-variance weights use {first_days} days; there are {len(assets)}")
        return cls(assets, _minimum_variance(assets.iloc[:first_days]), carried, first_days)

    @property
    def losses(self) -> pd.Series:
        """The portfolio's own losses."""
        return (self.assets * self.weights).sum(axis=1).rename("portfolio")


def _align(
    losses: pd.DataFrame | Mapping[str, pd.Series], calendar: pd.Index | None
) -> tuple[pd.DataFrame, pd.Series]:
    names = pd.Index([str(name) for name in losses])
    if names.has_duplicates or names.empty:
        raise InputError(f"a portfolio needs assets with distinct names, not [{listed(names)}]")
    frame = pd.concat({str(n): s for n, s in losses.items()}, axis=1, sort=True).astype(float)
    for name, series in frame.items():
        if series.isna().all() or np.isinf(series).any():
            raise InputError(f"asset {name!r} has no losses, or an infinite one")
    first = max(series.first_valid_index() for _, series in frame.items())
    last = min(series.last_valid_index() for _, series in frame.items())
    dates = frame.dropna(how="all").index if calendar is None else calendar
    dates = dates[(dates >= first) & (dates <= last)]
    if len(dates) < 2:
        raise InputError("the assets have no period in common")
    frame = frame.loc[dates[0] : dates[-1]]
    summed = frame.groupby(dates[dates.searchsorted(frame.index)]).sum(min_count=1).reindex(dates)
    return summed.fillna(0.0).rename_axis("date"), summed.isna().sum()


def _check_assets(assets: pd.DataFrame) -> None:
    for name in assets.columns[assets.nunique() == 1]:
        raise InputError(f"asset {name!r} is constant; leave it out")
    correlation = assets.corr().to_numpy()
    for i, j in np.argwhere(np.triu(np.abs(correlation), 1) > 1 - 1e-9):
        first, second = assets.columns[[i, j]]
        raise InputError(f"assets {first!r} and {second!r} are duplicates; leave one out")
    if np.linalg.eigvalsh(correlation)[0] < 1e-9:
        raise InputError("one asset is an exact combination of the others; leave it out")


def _given(
    weights: Sequence[float] | Mapping[str, float] | pd.Series, names: pd.Index
) -> pd.Series:
    if isinstance(weights, Mapping | pd.Series):
        named = {str(name): weight for name, weight in weights.items()}
        if set(named) != set(names):
            raise InputError(
                f"the weights are for {listed(named)}, but the assets are {listed(names)}"
            )
        weights = [named[name] for name in names]
    if len(weights) != len(names):
        raise InputError(f"{len(weights)} weights for {len(names)} assets ({listed(names)})")
    series = pd.to_numeric(pd.Series(list(weights), names), errors="coerce").astype(float)
    if not np.isfinite(series).all() or not series.any():
        raise InputError("the weights must be finite numbers, and not all zero")
    return series


def _minimum_variance(assets: pd.DataFrame) -> pd.Series:
    from scipy.optimize import nnls

    for name in assets.columns[assets.nunique() == 1]:
        raise InputError(f"asset {name!r} is constant over the first {len(assets)} days")
    # Minimising w'Sw + (1 - sum w)^2 over w >= 0 gives a multiple of the constrained optimum.
    centred = (assets - assets.mean()).to_numpy()
    design = np.vstack([centred / np.linalg.norm(centred), np.ones(assets.shape[1])])
    weights = nnls(design, np.append(np.zeros(len(assets)), 1))[0]
    return pd.Series(weights / weights.sum(), assets.columns)
