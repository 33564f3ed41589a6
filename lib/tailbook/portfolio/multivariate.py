"""Multivariate GARCH: constant and dynamic correlation, and principal components."""

from collections.abc import Hashable
from dataclasses import dataclass
from numbers import Integral

import numpy as np
import pandas as pd

from tailbook._kernels.types import Array
from tailbook.distributions import Normal
from tailbook.distributions.base import Flags, status_flags
from tailbook.errors import InputError, listed
from tailbook.filters import Filter, Garch
from tailbook.flags import Flag
from tailbook.notes import say
from tailbook.portfolio import _dcc
from tailbook.portfolio.base import (
    AssetWindows,
    PortfolioModel,
    any_flags,
    normalised,
    quadratic_root,
    stacked,
)
from tailbook.tails.density_forecast import DensityForecast

# Eigenvalues that are rounding error: of a correlation matrix, and as a share of the largest.
_SINGULAR, _NO_VARIANCE = 1e-9, 1e-13


@dataclass(frozen=True)
class ConstantCorrelation(PortfolioModel):
    r"""Bollerslev (1990): $\Sigma_t = D_t R D_t$, with each asset's own volatility in $D_t$.

    $R$ is $\bar Q = \frac1n \sum_t z_t z_t'$ scaled to a unit diagonal, and
    VaR $= w'\mu_t + \Phi^{-1}(p)\sqrt{w'\Sigma_t w}$.

    Parameters
    ----------
    window : int
        Days in each fit.
    mean : bool
        Add the forecast mean $w'\mu_t$.
    filter : Filter
        For each asset; by default AR(2)-GARCH(1,1).

    References
    ----------
    Bollerslev (1990), *Review of Economics and Statistics* 72, 498-505.

    Examples
    --------
    >>> import tailbook as tb
    >>> from tailbook.filters import Ewma
    >>> from tailbook.portfolio import ConstantCorrelation
    >>> losses = {name: tb.load(name).between("2006", "2007") for name in ["sp500", "jpm"]}
    >>> model = ConstantCorrelation(window=450, filter=Ewma(0.94))
    >>> forecasts = tb.roll_portfolio(tb.Portfolio.of(losses), model, levels=0.99)
    >>> forecasts.next_day[["var", "es"]].round(3)
         var     es
    0  0.036  0.041
    """

    window: int = 700
    mean: bool = True
    filter: Filter = Garch(arma=(2, 0))
    has_contributions = True

    @property
    def name(self) -> str:
        return "ccc"

    @property
    def shared_fit(self) -> Hashable:
        return self.filter, self.window

    def _next_q(self, block: AssetWindows, z: Array, target: Array) -> tuple[Array, Flags, dict]:
        return target, 0, {}

    def forecast(self, block: AssetWindows) -> list[DensityForecast]:
        fits = block.filtered(self.filter, "assets", block.last(self.window))
        z = stacked(fits, "residuals")
        q, flags, parameters = self._next_q(block, z, z @ z.mT / z.shape[2])
        correlation, assets = normalised(q), z.shape[1]
        if assets > 1:
            parameters["correlation"] = (correlation.sum(axis=(1, 2)) - assets) / (
                assets**2 - assets
            )
        means, volatilities = stacked(fits, "mean") * self.mean, stacked(fits, "volatility")
        flags = flags | any_flags(fits)
        return [
            DensityForecast(
                Normal(),
                means @ w,
                quadratic_root(volatilities * w, correlation),
                flags,
                parameters,
            )
            for w in block.weights
        ]


@dataclass(frozen=True)
class Dcc(ConstantCorrelation):
    r"""Engle's (2002) dynamic correlation, estimated in two steps.

    $$Q_t = (1 - a - b)\bar Q + a\, z_{t-1} z_{t-1}' + b\, Q_{t-1},$$

    and $R_t$ is $Q_t$ scaled to a unit diagonal. `ConstantCorrelation` is the case $a = b = 0$.

    The full likelihood factorises an $N \times N$ matrix for each day. With many assets, $a$ and
    $b$ maximise the composite likelihood $\frac{1}{N-1}\sum_i \ell_{i,i+1}(a, b)$ instead, where
    $\ell_{i,i+1}$ is the log-likelihood of two neighbours in the order of the assets' names. The
    estimates then have a column ``composite_loglik`` in place of ``loglik``.

    Parameters
    ----------
    window : int
        Days in each fit.
    mean : bool
        Add the forecast mean $w'\mu_t$.
    filter : Filter
        For each asset; by default AR(2)-GARCH(1,1).
    composite_above : int
        The most assets for which the full likelihood is used.

    References
    ----------
    - Engle (2002), *Journal of Business and Economic Statistics* 20, 339-350.
    - Pakel, Shephard, Sheppard and Engle (2021), the same journal, 39, 652-668.

    Examples
    --------
    >>> import tailbook as tb
    >>> from tailbook.filters import Ewma
    >>> from tailbook.portfolio import Dcc
    >>> losses = {name: tb.load(name).between("2006", "2007") for name in ["sp500", "jpm"]}
    >>> model = Dcc(window=450, filter=Ewma(0.94))
    >>> forecasts = tb.roll_portfolio(tb.Portfolio.of(losses), model, levels=0.99)
    >>> forecasts.next_day[["var", "es"]].round(3)
         var     es
    0  0.037  0.042
    """

    composite_above: int = 25

    def __post_init__(self) -> None:
        if not isinstance(self.composite_above, Integral) or self.composite_above < 1:
            raise InputError(
                f"composite_above is a number of assets, at least 1, not {self.composite_above!r}"
            )

    @property
    def name(self) -> str:
        return "dcc"

    def check_assets(self, assets: pd.DataFrame) -> None:
        reason = "dcc inverts the correlation matrix, which is singular"
        is_composite = assets.shape[1] > self.composite_above
        if assets.shape[1] >= self.window and not is_composite:
            raise InputError(
                f"{reason} with {assets.shape[1]} assets ({listed(assets.columns)}) on a window "
                f"of {self.window} days"
            )
        if constant := list(assets.columns[assets.nunique() == 1]):
            raise InputError(f"{reason}: the losses of {listed(constant)} are constant")
        if is_composite:  # it inverts only the matrices of pairs
            say(
                f"dcc: fitted by the composite likelihood of neighbouring pairs, since "
                f"{assets.shape[1]} assets are more than {self.composite_above}"
            )
            return
        sizes, directions = np.linalg.eigh(assets.corr())
        involved = (np.abs(directions[:, sizes < _SINGULAR]) > 1e-6).any(axis=1)
        if involved.any():
            names = listed(assets.columns[involved])
            raise InputError(f"{reason}: one of {names} is an exact combination of the others")

    def _next_q(self, block: AssetWindows, z: Array, target: Array) -> tuple[Array, Flags, dict]:
        if z.shape[1] == 1:
            return target, 0, {}
        warm_start = block.states.setdefault(self, _dcc.new_warm_start())
        is_composite = bool(z.shape[1] > self.composite_above)
        fitted, q = _dcc.fit_windows(
            np.ascontiguousarray(z), np.ascontiguousarray(target), warm_start, is_composite
        )
        a, b, loglik, status = fitted.T
        estimates = {"a": a, "b": b, "composite_loglik" if is_composite else "loglik": loglik}
        return q, status_flags(status, Flag.FILTER_ON_BOUND), estimates


@dataclass(frozen=True)
class OrthogonalGarch(PortfolioModel):
    r"""GARCH(1,1) on every principal component: $\Sigma_t = W V_t W'$, with zero mean.

    $W$ holds the eigenvectors of the window's second moments, and the diagonal $V_t$ the
    components' variance forecasts.

    Parameters
    ----------
    window : int
        Days in each fit.

    References
    ----------
    Alexander (2002), *Economic Notes* 31, 337-359.

    Examples
    --------
    >>> import tailbook as tb
    >>> from tailbook.portfolio import OrthogonalGarch
    >>> losses = {name: tb.load(name).between("2006", "2007") for name in ["sp500", "jpm"]}
    >>> model = OrthogonalGarch(window=450)
    >>> forecasts = tb.roll_portfolio(tb.Portfolio.of(losses), model, levels=0.99)
    >>> forecasts.next_day[["var", "es"]].round(3)
         var     es
    0  0.034  0.038
    """

    window: int = 700
    has_contributions = True

    @property
    def name(self) -> str:
        return "ogarch"

    def forecast(self, block: AssetWindows) -> list[DensityForecast]:
        losses = block.last(self.window)
        sizes, vectors = np.linalg.eigh(losses @ losses.mT)
        # A component without variance has nothing to fit: it borrows the largest, at no weight.
        empty = sizes <= _NO_VARIANCE * sizes[:, -1:]
        components = vectors.mT @ losses
        components = np.where(empty[:, :, None], components[:, -1:], components)
        fits = block.filtered(Garch(), "components", components)
        volatilities, flags = np.where(empty, 0, stacked(fits, "volatility")), any_flags(fits)
        exposures = [(w @ vectors) * volatilities for w in block.weights]
        return [DensityForecast(Normal(), 0.0, np.linalg.norm(e, axis=1), flags) for e in exposures]
