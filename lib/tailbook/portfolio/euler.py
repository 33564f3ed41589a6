"""Euler's rule: a risk that scales with the holdings is the sum of holding times slope."""

from collections.abc import Callable

import numpy as np

from tailbook._kernels.types import Array
from tailbook.distributions.base import Values
from tailbook.portfolio.base import AssetWindows
from tailbook.tails.density_forecast import DensityForecast

_LARGEST_REMAINDER = 0.02


def _half_band(level: float, paths: int) -> float:
    """Return half the width of the band of levels over which a simulated VaR is split."""
    return min((1 - level) / 2, paths**-0.5)


def _risks(forecast: DensityForecast, level: float, paths: int | None) -> list[Values]:
    """Return VaR and ES. The slope of a simulated VaR is one path's, so a band of levels stands in.

    (1 - p) ES is the integral of VaR above p, so its fall over the band gives the mean VaR there.
    """
    var, es = forecast.var_and_es(level)
    if paths is None:
        return [var, es]
    half = _half_band(level, paths)
    below, above = ((1 - p) * forecast.var_and_es(p)[1] for p in (level - half, level + half))
    return [(below - above) / (2 * half), es]


def marginal_risk(
    forecast: Callable[[AssetWindows], list[DensityForecast]],
    block: AssetWindows,
    row: int,
    share: float,
    levels: list[float],
    paths: int | None = None,
) -> Array:
    """Return the slopes of VaR and ES in each holding, for one portfolio on the last window.

    They are central differences of the `forecast`, over this `share` of all the holdings. The
    shape is (levels, 2, assets). Give the `paths` of a simulated forecast.
    """
    held = block.weights[row]
    step = share * np.abs(held).sum()
    nudges = step * np.eye(len(held))
    forecasts = forecast(block.variations(row, np.vstack([held + nudges, held - nudges])))
    risks = np.array(
        [[_risks(forecast, level, paths) for level in levels] for forecast in forecasts]
    )
    more, less = np.split(risks.reshape(len(forecasts), len(levels), 2), 2)
    return np.moveaxis((more - less) / (2 * step), 0, -1)


def marginal_risk_of_scenarios(losses: Array, weights: Array, levels: list[float]) -> Array:
    """Return the same slopes from simulated `losses`, with a row for each scenario.

    An asset's slope is its mean loss in the scenarios around the portfolio's VaR, and for ES in
    those beyond it.
    """
    count = len(losses)
    worst_first = np.argsort(-(losses @ weights))
    slopes = []
    for level in levels:
        beyond, half = count * (1 - level), count * _half_band(level, count)
        around = worst_first[round(beyond - half) : round(beyond + half)]
        slopes.append(
            [losses[rows].mean(axis=0) for rows in (around, worst_first[: round(beyond)])]
        )
    return np.array(slopes)


def shares_of(total: float, parts: Array, is_simulated: bool) -> Array:
    """Spread the rounding error over the parts; NaN if they are not the parts of this total.

    That happens where the measure is infinite, or has no slope, as at a tie between scenarios.
    Simulated parts are scaled: they come from a band of levels, and a loss that compounds is not
    quite proportional to the holdings.
    """
    if not np.isfinite(total):
        return np.full(len(parts), np.nan)
    if is_simulated and parts.sum() * total > 0:
        return parts * total / parts.sum()
    size, remainder = np.abs(parts).sum(), total - parts.sum()
    if not abs(remainder) <= _LARGEST_REMAINDER * size:
        return np.full(len(parts), np.nan)
    return parts + remainder * np.abs(parts) / size if size else parts
