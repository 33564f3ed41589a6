"""The result of fitting one sample: estimates, standard errors and information criteria."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailbook._compile import Array
from tailbook.distributions._densities import SKEWED, STUDENT
from tailbook.filters.base import Filtered
from tailbook.filters.garch.derivatives import daily_scores, derivatives
from tailbook.filters.garch.layout import EGARCH, Layout, rescale, to_natural
from tailbook.filters.garch.recursion import PAD, PRECISION, log_likelihood, new_workspace
from tailbook.flags import describe


@dataclass(frozen=True)
class GarchFit:
    r"""One fitted ARMA-GARCH model.

    Attributes
    ----------
    parameters : DataFrame
        By parameter: ``estimate``, ``se`` from the Hessian, $\sqrt{\mathrm{diag}(-H^{-1})}$, and
        ``se_sandwich``, $\sqrt{\mathrm{diag}(H^{-1} \sum_t s_t s_t' H^{-1})}$ with daily scores
        $s_t$. They assume an optimum inside the bounds, and are NaN if a variance is negative.
    loglik : float
    residuals, volatility : Series
        $z_t$ of the losses, and $\sigma_t$.
    next_mean, next_volatility : float
        Of the loss on the day after the sample.
    flag : str
        Empty, ``filter on bound`` or ``not converged``.
    """

    parameters: pd.DataFrame
    loglik: float
    residuals: pd.Series
    volatility: pd.Series
    next_mean: float
    next_volatility: float
    flag: str

    @property
    def criteria(self) -> dict[str, float]:
        r"""AIC, BIC, Shibata and Hannan-Quinn per day: $(-2\ell + \text{penalty})/n$."""
        return information_criteria(self.loglik, len(self.parameters), len(self.residuals))


def information_criteria(loglik: float, parameters: int, days: int) -> dict[str, float]:
    """Return the four criteria, per day; lower is better."""
    penalties = {
        "aic": 2 * parameters,
        "bic": parameters * np.log(days),
        "shibata": days * np.log1p(2 * parameters / days),
        "hqic": 2 * parameters * np.log(np.log(days)),
    }
    return {name: float(penalty - 2 * loglik) / days for name, penalty in penalties.items()}


def reported(theta: Array, at: Layout) -> Array:
    """Turn the kernels' 1/nu into nu, along the last axis."""
    theta = theta.copy()
    if at.law in (STUDENT, SKEWED):
        theta[..., at.shape] = 1 / theta[..., at.shape]
    return theta


def _unit_jacobian(theta: Array, at: Layout, scale: float) -> Array:
    """Differentiate the reported parameters by those of the scaled returns."""
    jacobian = np.eye(at.size)
    if at.ar:
        jacobian[0, 0] = scale
    if at.family == EGARCH:
        jacobian[at.omega, at.beta : at.shape] = -2 * np.log(scale)
    else:
        jacobian[at.omega, at.omega] = scale**2
    if at.law in (STUDENT, SKEWED):
        jacobian[at.shape, at.shape] = -1 / theta[at.shape] ** 2
    return jacobian


def describe_fit(
    losses: pd.Series, filtered: Filtered, backcast: float, at: Layout, names: list[str]
) -> GarchFit:
    """Add standard errors and labels to a filtered block of one window."""
    days, scale, theta = len(losses), filtered.state.tally[1], np.empty(at.size)
    to_natural(filtered.state.optima[0], at, theta)
    work = new_workspace(days, at)
    work.backcast[0] = max(backcast / scale**2, 1e-12)
    log_likelihood(theta, -losses.to_numpy() / scale, at, work)
    hessian = derivatives(theta, days, at, work, 0.0, True)[1]
    jacobian = _unit_jacobian(theta, at, scale)
    bread = jacobian @ np.linalg.pinv(-hessian, hermitian=True)
    plain = np.diag(bread @ jacobian.T)
    rescale(theta, at, scale, theta[at.beta : at.shape].sum())
    table = {
        "estimate": reported(theta, at),
        "se": np.sqrt(np.where(plain > 0, plain, np.nan)),
        "se_sandwich": np.linalg.norm(bread @ daily_scores(days, at, work), axis=1),
    }
    dates = losses.index[at.hold_back :]
    return GarchFit(
        pd.DataFrame(table, index=pd.Index(names, name="parameter")),
        float(filtered.parameters["loglik"][0]),
        pd.Series(filtered.residuals[0], dates),
        pd.Series(scale / work.path[PRECISION, PAD + at.hold_back : PAD + days], dates),
        float(filtered.mean[0]),
        float(filtered.volatility[0]),
        describe(int(filtered.flags[0])),
    )
