"""Monte Carlo forecasts from normal or normal-mixture shocks."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace

import numpy as np

from tailbook._kernels.compile import compiled
from tailbook._kernels.types import Array
from tailbook.distributions.base import Distribution, Flags, Values, status_flags
from tailbook.errors import InputError
from tailbook.filters import Ewma
from tailbook.flags import Flag
from tailbook.portfolio._mixture import LOWER, UPPER, fit_mixtures
from tailbook.portfolio.base import AssetWindows, PortfolioModel, correlations, stacked
from tailbook.tails.density_forecast import DensityForecast
from tailbook.tails.empirical import share_below


def check_draws(name: str, draws: int, level: float) -> None:
    """Refuse a simulation that would have fewer than five scenarios beyond its VaR."""
    least = np.ceil(round(5 / (1 - level), 3))  # 1 - level is inexact, which could add a draw
    if draws < least:
        raise InputError(f"{name} needs at least {least:.0f} draws at level {level:g}")


def random_for(seed: int, day: int) -> np.random.Generator:
    """Return the generator of one day's scenarios."""
    return np.random.Generator(np.random.SFC64([seed, int(day)]))


@compiled
def draw_normals(random: np.random.Generator, out: Array) -> None:
    """Draw what NumPy would, in two thirds of its time."""
    for i in range(len(out)):
        out[i] = random.standard_normal()


@compiled
def _mix(shocks: Array, uniforms: Array, mixtures: Array) -> None:
    """Multiply each asset's shocks by its first deviation with chance p, or else by its second."""
    for asset in range(len(shocks)):
        p, first, second = mixtures[asset, 0], mixtures[asset, 1], mixtures[asset, 2]
        for i in range(shocks.shape[1]):
            shocks[asset, i] *= first if uniforms[asset, i] < p else second


@dataclass(frozen=True)
class _Paired(Distribution):
    """The draws +size and -size. Only as much of the tail is sorted as a level needs."""

    sizes: Array
    _largest: list[Array] = field(default_factory=list)

    def _beyond(self, level: float) -> Array:
        count = int(2 * self.sizes.shape[1] * (1 - level) + 1e-9) + 1
        if not self._largest or self._largest[0].shape[1] < count:
            self._largest[:] = [np.sort(np.partition(self.sizes, -count)[:, -count:])]
        return self._largest[0][:, -count:]

    def quantile(self, level: float) -> Values:
        return self._beyond(level)[:, 0]

    def shortfall(self, level: float) -> Values:
        return self._beyond(level).mean(axis=1)

    def cdf(self, x: Values) -> Values:
        return (1 + np.sign(x) * share_below(self.sizes, np.abs(x))) / 2


@dataclass(frozen=True)
class MonteCarlo(PortfolioModel):
    r"""Simulate $L_i = \mu_i + \sigma_i (Cu)_i$, and read VaR and ES off the simulated $w'L$.

    $CC'$ is the window's correlation matrix. $\mu_i$ and $\sigma_i^2$ are exponentially weighted
    means of the losses and of their squares. The $u_i$ are independent with unit variance.

    Parameters
    ----------
    window : int
        Days in each fit.
    draws : int
        Scenarios a day, in antithetic pairs $u$ and $-u$.
    mixture : bool
        Draw each $u_i$ from $p N(0, v_1) + (1-p) N(0, v_2)$, fitted to that asset and rescaled,
        in place of the normal distribution.
    prior : float
        Weight, in days, of Hamilton's (1991) prior that each $v$ equals the window's variance.
    decay : float
        Of the exponential weights.
    mean : bool
        Include the drift $\mu_i$.
    seed : int
        Each day's draws depend on the seed and that day's number alone.

    References
    ----------
    - J.P. Morgan and Reuters (1996), *RiskMetrics Technical Document*, 4th edition.
    - Hamilton (1991), *Journal of Business and Economic Statistics* 9, 27-39.

    Examples
    --------
    >>> import tailbook as tb
    >>> from tailbook.portfolio import MonteCarlo
    >>> losses = {name: tb.load(name).between("2006", "2007") for name in ["sp500", "jpm"]}
    >>> model = MonteCarlo(window=450, seed=1)
    >>> forecasts = tb.roll_portfolio(tb.Portfolio.of(losses), model, levels=0.99)
    >>> forecasts.next_day[["var", "es"]].round(3)
         var     es
    0  0.038  0.043
    """

    window: int = 200
    draws: int = 20_000
    mixture: bool = False
    prior: float = 0.2
    decay: float = 0.94
    mean: bool = True
    seed: int = 0
    has_contributions = True

    @property
    def name(self) -> str:
        return "mixture" if self.mixture else "monte-carlo"

    @property
    def shared_fit(self) -> Hashable:
        return replace(self, mixture=False)

    def check(self, level: float) -> None:
        if level <= 0.5:
            raise InputError(f"{self.name} needs a level above 0.5, not {level:g}")
        if self.prior <= 0:
            raise InputError(f"{self.name} needs a positive prior, not {self.prior:g}")
        if self.seed < 0:
            raise InputError(f"{self.name} needs a seed of 0 or more, not {self.seed}")
        check_draws(self.name, self.draws, level)

    def forecast(self, block: AssetWindows) -> list[DensityForecast]:
        if self not in block.made_early:
            twin = replace(self, mixture=not self.mixture)
            both = [self, twin] if twin in block.models else [self]
            block.made_early.update(self._simulate(block, both))
        return block.made_early.pop(self)

    def scenarios(self, block: AssetWindows) -> tuple[Array, Flags]:
        """Simulate each asset's loss on the day after each window, from the draws of `forecast`.

        Returns
        -------
        losses : array, shape (windows, draws, assets)
            NaN for a window in which an asset did not move.
        flags : array of int, shape (windows,)
        """
        losses = block.last(self.window)
        count, assets, _ = losses.shape
        drift, volatility, factor, usable = self._moments(block)
        loadings = np.where(usable[:, None, None], volatility[:, :, None] * factor, np.nan)
        mixtures, flags = self._mixtures(losses) if self.mixture else (None, np.zeros(count, int))
        shocks = np.empty((assets, (self.draws + 1) // 2))
        simulated = np.empty((count, self.draws, assets))
        for row, day in enumerate(block.days):
            random = random_for(self.seed, day)
            draw_normals(random, shocks.ravel())
            if mixtures is not None:
                _mix(shocks, random.random(shocks.shape), mixtures[row])
            moves = (loadings[row] @ shocks).T
            simulated[row] = drift[row] + np.vstack([moves, -moves])[: self.draws]
        return simulated, flags

    def _moments(self, block: AssetWindows) -> tuple[Array, Array, Array, Array]:
        """Return each window's drifts, volatilities and Cholesky factor, and whether it has one."""
        losses = block.last(self.window)
        _, assets, days = losses.shape
        volatility = stacked(block.filtered(Ewma(self.decay), "assets", losses), "volatility")
        recency = self.decay ** np.arange(days)[::-1]
        drift = losses @ recency / recency.sum() * self.mean
        correlation = correlations(losses)
        usable = np.asarray(np.isfinite(correlation).all(axis=(1, 2)))
        correlation[~usable] = np.eye(assets)
        # The ridge admits a singular window, and is far below the sampling error.
        return drift, volatility, np.linalg.cholesky(correlation + 1e-10 * np.eye(assets)), usable

    def _simulate(
        self, block: AssetWindows, models: list["MonteCarlo"]
    ) -> dict[Hashable, list[DensityForecast]]:
        """Forecast with and without mixtures at once, since the normal draws take most time."""
        losses = block.last(self.window)
        count, assets, _ = losses.shape
        drift, volatility, factor, usable = self._moments(block)
        loadings = (block.weights * volatility[:, None, :]) @ factor
        spread = np.linalg.norm(loadings, axis=2) * np.where(usable, 1, np.nan)[:, None]
        loadings = np.nan_to_num(loadings / np.where(spread > 0, spread, np.nan)[:, :, None])
        wants_mixtures = any(model.mixture for model in models)
        mixtures, flags = self._mixtures(losses) if wants_mixtures else (np.empty(0), np.empty(0))
        pairs = (self.draws + 1) // 2
        sizes = {model: np.empty((len(block.weights), count, pairs)) for model in models}
        shocks = np.empty((assets, pairs))
        for row, day in enumerate(block.days):
            random = random_for(self.seed, day)
            draw_normals(random, shocks.ravel())
            for model in sorted(models, key=lambda model: model.mixture):  # it alters the shocks
                if model.mixture:
                    _mix(shocks, random.random(shocks.shape), mixtures[row])
                np.abs(loadings[row] @ shocks, out=sizes[model][:, row])
        return {
            model: [
                DensityForecast(
                    _Paired(sizes[model][i]), drift @ w, spread[:, i], flags if model.mixture else 0
                )
                for i, w in enumerate(block.weights)
            ]
            for model in models
        }

    def _mixtures(self, losses: Array) -> tuple[Array, Array]:
        """Return (p, first deviation, second deviation) for each window and asset, and flags."""
        squares = losses**2
        variance = squares.mean(axis=2, keepdims=True)
        squares = squares / np.where(variance > 0, variance, 1)
        fitted = fit_mixtures(
            np.ascontiguousarray(squares.reshape(-1, losses.shape[2])), self.prior, LOWER, UPPER
        )
        p, first, second, _, status = fitted.T.reshape(5, *losses.shape[:2])
        total = p * first + (1 - p) * second
        flags = np.bitwise_or.reduce(status_flags(status, Flag.TAIL_ON_BOUND), axis=1)
        return np.stack([p, np.sqrt(first / total), np.sqrt(second / total)], axis=2), flags
