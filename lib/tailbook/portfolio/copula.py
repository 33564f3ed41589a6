"""A filter and a tail for each asset, joined by a Gaussian or t copula."""

from collections.abc import Hashable
from dataclasses import dataclass
from numbers import Integral
from typing import Literal

import numpy as np
import pandas as pd

from tailbook._kernels.types import Array
from tailbook.distributions._copula_fit import Estimate, fit_ranks, ranks_of
from tailbook.distributions.base import Flags
from tailbook.errors import InputError, check_choice, check_limit, listed
from tailbook.filters import Filter, Garch
from tailbook.flags import Flag
from tailbook.portfolio._margins import margin_quantiles
from tailbook.portfolio.base import AssetWindows, PortfolioModel, any_flags
from tailbook.portfolio.monte_carlo import check_draws, draw_normals, random_for
from tailbook.tails import AgeWeighted, Empirical, Pot, Tail
from tailbook.tails.density_forecast import DensityForecast, usable_sample
from tailbook.tails.empirical import SampleDistribution

_FILTER, _TAIL = Garch("t", "gjr"), Pot()
_MOST_DRAWS = 1_000_000
_PLACE_BITS = 2 ** _MOST_DRAWS.bit_length() - 1


def _argsort(rows: Array) -> Array:
    """Order each row, to nine digits, in under half the time of `numpy.argsort`.

    Each number carries its place in its last bits, so a plain sort is enough.
    """
    tagged = (rows.view(np.int64) & ~_PLACE_BITS) | np.arange(rows.shape[1])
    tagged.view(np.float64).sort()
    return tagged & _PLACE_BITS


@dataclass(frozen=True)
class _Simulated(SampleDistribution):
    """Sorted scenarios. They may stand for a tail with no mean, or only repeat a window's days."""

    endless: Array | bool = False
    repeated_days: float = np.inf

    def flags_at(self, level: float) -> Flags:
        return int(Flag.BEYOND_WINDOW) * (self.repeated_days * (1 - level) < 1 - 1e-9)

    def shortfall(self, level: float) -> Array:
        return np.where(self.endless, np.inf, super().shortfall(level))


@dataclass(frozen=True)
class Copula(PortfolioModel):
    r"""Simulate $L_i = \mu_i + \sigma_i F_i^{-1}(U_i)$, with $U$ from a copula, and add up $w'L$.

    The filter gives each asset's $\mu_i$, $\sigma_i$ and residuals. The margin $F_i$ is the tail,
    fitted once to the losses and once to the gains; the residuals themselves fill any range that
    it does not describe. The copula maximises the pseudo-likelihood of the residuals' ranks.

    The $U_i$ are the ranks of the copula's draws, so each margin is reproduced without simulation
    error. ES is infinite if either tail of any asset has no mean.

    Parameters
    ----------
    family : {"t", "gaussian"}
    filter : Filter
        For each asset; by default GJR-GARCH with a t likelihood.
    tail : Tail
        For each asset's residuals; by default peaks over a threshold. It cannot be `Dpot`.
    window : int
        Days in each fit.
    draws : int
        Scenarios a day.
    seed : int
        Each day's draws depend on the seed and that day's number alone. The two families share
        their normal draws, which makes a comparison of them more precise.

    References
    ----------
    - McNeil, Frey and Embrechts (2015), *Quantitative Risk Management*, 2nd edition, chapter 7.
    - Demarta and McNeil (2005), *International Statistical Review* 73, 111-129.

    Examples
    --------
    >>> import tailbook as tb
    >>> from tailbook.filters import Ewma
    >>> from tailbook.portfolio import Copula
    >>> losses = {name: tb.load(name).between("2006", "2007") for name in ["sp500", "jpm"]}
    >>> model = Copula("t", Ewma(0.94), window=450)
    >>> forecasts = tb.roll_portfolio(tb.Portfolio.of(losses), model, levels=0.99)
    >>> forecasts.next_day[["var", "es"]].round(2)
        var    es
    0  0.05  0.06
    """

    family: Literal["t", "gaussian"] = "t"
    filter: Filter = _FILTER
    tail: Tail = _TAIL
    window: int = 700
    draws: int = 10_000
    seed: int = 0
    has_contributions = True

    def __post_init__(self) -> None:
        check_choice("copula", self.family, ["t", "gaussian"])
        if not isinstance(self.filter, Filter) or not isinstance(self.tail, Tail):
            raise InputError("a copula takes a filter and a tail, like Copula('t', Garch(), Pot())")
        if self.tail.has_own_dynamics:
            raise InputError(
                f"{self.tail.name} cannot be a copula's margin, because its distribution changes "
                "from day to day within the window; use a filter and pot"
            )
        if not all(isinstance(n, Integral) and n >= 0 for n in (self.draws, self.seed)):
            raise InputError(f"the draws and seed of {self.name} must be whole and not negative")
        check_limit("draws", self.draws, _MOST_DRAWS)

    @property
    def name(self) -> str:
        margin = f"({self.filter.name}+{self.tail.name})".replace("(none+", "(")
        return f"{self.family}-copula{margin * ((self.filter, self.tail) != (_FILTER, _TAIL))}"

    @property
    def shared_fit(self) -> Hashable:
        return self.filter, self.window

    def check(self, level: float) -> None:
        check_draws(self.name, self.draws, level)
        if self.window < self.filter.shortest_window:
            raise InputError(f"{self.name} needs a window of {self.filter.shortest_window} days")
        # A margin has a body too, so the tail need not reach down to the portfolio's level.
        self.tail.check(1 - 1 / self.draws, self.window)

    def check_assets(self, assets: pd.DataFrame) -> None:
        reason = f"{self.name} inverts the correlation matrix, which is singular"
        if assets.shape[1] >= self.window - 1:
            raise InputError(f"{reason} with {assets.shape[1]} assets on {self.window} days")
        if constant := list(assets.columns[assets.nunique() == 1]):
            raise InputError(f"{reason}: the losses of {listed(constant)} are constant")
        twins = (assets.rank().corr().abs() > 1 - 1e-9).sum().to_numpy() > 1
        if twins.any():
            raise InputError(f"{reason}: {listed(assets.columns[twins])} move exactly in step")

    def scenarios(self, block: AssetWindows) -> tuple[Array, Flags]:
        """Simulate each asset's loss on the day after each window.

        Returns
        -------
        losses : array, shape (windows, draws, assets)
            NaN for a window to which a margin or the copula cannot be fitted.
        flags : array of int, shape (windows,)
        """
        fits = block.filtered(self.filter, "assets", block.last(self.window))
        losses = np.empty((len(block.days), len(fits), self.draws))
        flags, residuals = np.zeros(len(losses), int) | any_flags(fits), []
        for asset, fit in enumerate(fits):
            sample, volatility = usable_sample(self.filter, fit)
            quantiles, of_tails = margin_quantiles(self.tail, sample, self.draws)
            losses[:, asset] = fit.mean[:, None] + volatility[:, None] * quantiles
            flags |= of_tails
            residuals.append(sample.values)
        usable = np.asarray(np.isfinite(losses[:, :, [0, -1]]).all(axis=(1, 2)))
        copulas = self._fit(block, ranks_of(np.stack(residuals, axis=1)), usable)
        for row, (day, copula) in enumerate(zip(block.days, copulas, strict=True)):
            if copula is None:
                losses[row] = np.nan
                continue
            for margin, order in zip(losses[row], self._orders(copula, day), strict=True):
                margin[order] = margin.copy()
            flags[row] |= copula.flags
        return losses.mT, flags

    def _fit(self, block: AssetWindows, ranks: Array, usable: Array) -> list[Estimate | None]:
        """Fit each window's copula from the last one's, and leave them in the block's states."""
        copulas, last = [], block.states.get(self, [None])[-1]
        for window, is_usable in zip(ranks, usable, strict=True):
            try:
                last = fit_ranks(window, self.family == "t", last) if is_usable else None
            except np.linalg.LinAlgError:
                last = None
            copulas.append(last)
        block.states[self] = copulas
        return copulas

    def _orders(self, copula: Estimate, day: int) -> Array:
        """Draw from the copula, and list each asset's scenarios from its best to its worst."""
        random, normals = (
            random_for(self.seed, day),
            np.empty((len(copula.correlation), self.draws)),
        )
        draw_normals(random, normals.ravel())
        x = np.linalg.cholesky(copula.correlation) @ normals
        if copula.theta:  # the ranks do not depend on the scale of the chi-square
            x /= np.sqrt(random.standard_gamma(0.5 / copula.theta, self.draws))
        return _argsort(x)

    def forecast(self, block: AssetWindows) -> list[DensityForecast]:
        losses, flags = self.scenarios(block)
        endless = np.asarray(flags & int(Flag.INFINITE_ES), bool)
        days = self.window if isinstance(self.tail, Empirical | AgeWeighted) else np.inf
        estimates = self._estimates(block.states[self], losses.shape[2])
        forecasts = []
        for weights in block.weights:
            summed = losses @ weights
            mean, spread = summed.mean(axis=1), summed.std(axis=1)
            summed.sort()
            standard = (summed - mean[:, None]) / np.where(spread > 0, spread, np.nan)[:, None]
            dist = _Simulated(standard, "linear", endless, days)
            forecasts.append(DensityForecast(dist, mean, spread, flags, estimates))
        return forecasts

    def _estimates(self, copulas: list[Estimate | None], assets: int) -> dict[str, Array]:
        """Return each window's mean correlation, and its degrees of freedom."""
        if assets == 1:
            return {}
        totals = np.array([c.correlation.sum() if c else np.nan for c in copulas])
        estimates = {"correlation": (totals - assets) / (assets**2 - assets)}
        if self.family == "t":
            estimates["nu"] = np.array([1 / c.theta if c else np.nan for c in copulas])
        return estimates
