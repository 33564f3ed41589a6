"""The pseudo-likelihood of the Gaussian and t copulas, and its maximisation.

The search is over the correlation matrix R and theta = 1 / nu, which is zero for the Gaussian.
Arrays have a row for each variable and a column for each day.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special, stats

from tailbook._kernels.types import Array
from tailbook.flags import Flag

FEWEST_DEGREES, MOST_DEGREES = 2.0, 200.0
_LOWEST, _HIGHEST = 1 / MOST_DEGREES, 1 / FEWEST_DEGREES
_NODES, _STEP, _TOLERANCE, _MOST_STEPS = 14, 1e-6, 1e-6, 500
_SINGULAR = 1e-10  # the share of a variable's variance that the others leave unexplained


class Estimate(NamedTuple):
    """A correlation matrix, the reciprocal of the degrees of freedom, and the fit's flags."""

    correlation: Array
    theta: float
    flags: int = 0


def ranks_of(data: Array) -> Array:
    """Rank along the last axis from 1, giving tied values their mean rank."""
    return stats.rankdata(data, axis=-1)


def factor_of(correlation: Array) -> Array:
    """Return the Cholesky factor, or raise `LinAlgError` if the matrix is nearly singular."""
    factor = np.linalg.cholesky(correlation)
    if not factor.diagonal().min() ** 2 > _SINGULAR:
        raise np.linalg.LinAlgError("singular correlation matrix")
    return factor


def log_density(x: Array, whitening: Array, theta: float) -> tuple[Array, Array]:
    """Return the log copula density at the quantiles x, and x' R^-1 x, for each day.

    `whitening` is the inverse of the Cholesky factor of R.
    """
    white, size = whitening @ x, len(x)
    distances, half_log_det = np.einsum("it,it->t", white, white), np.log(whitening.diagonal())
    if not theta:
        return half_log_det.sum() - (distances - np.einsum("it,it->t", x, x)) / 2, distances
    nu = 1 / theta
    joint, single, base = special.gammaln([(nu + size) / 2, (nu + 1) / 2, nu / 2])
    constant = joint - base - size * (single - base) + half_log_det.sum()
    margins = (nu + 1) / 2 * np.log1p(theta * x * x).sum(axis=0)
    return constant + margins - (nu + size) / 2 * np.log1p(theta * distances), distances


def _unit(theta: float) -> float:
    return 2 * (theta - _LOWEST) / (_HIGHEST - _LOWEST) - 1


@lru_cache(maxsize=8)
def _t_quantile_series(days: int) -> Array:
    """Return Chebyshev coefficients, in theta, of the arcsinh of each rank's t quantile.

    Every window has the same ranks, whole or half, and SciPy's quantile is slow. The series is
    accurate to about eight digits.
    """
    nodes = chebyshev.chebpts1(_NODES)
    thetas = _LOWEST + (nodes + 1) / 2 * (_HIGHEST - _LOWEST)
    lower = special.stdtrit(1 / thetas[:, None], np.arange(2, days + 1) / 2 / (days + 1))
    quantiles = np.hstack([lower, np.zeros((_NODES, 1)), -lower[:, ::-1]])
    return chebyshev.chebfit(nodes, np.arcsinh(quantiles), _NODES - 1)


def _quantile_function(ranks: Array, is_t: bool) -> Callable[[float], Array]:
    """Return the function from theta to the quantiles of ranks / (n + 1)."""
    days = ranks.shape[1]
    if not is_t:
        scores = special.ndtri(ranks / (days + 1))
        return lambda theta: scores
    series, places = _t_quantile_series(days), (2 * ranks - 2).astype(int)

    def quantiles(theta: float) -> Array:
        angle = np.arccos(min(max(_unit(theta), -1.0), 1.0))
        return np.sinh(np.cos(angle * np.arange(_NODES)) @ series).take(places)

    return quantiles


class _Point(NamedTuple):
    correlation: Array
    theta: float
    x: Array
    whitening: Array
    logs: Array
    distances: Array


def _point(correlation: Array, theta: float, quantiles: Callable[[float], Array]) -> _Point:
    x, whitening = quantiles(theta), np.linalg.inv(factor_of(correlation))
    return _Point(correlation, theta, x, whitening, *log_density(x, whitening, theta))


def _correlation_step(at: _Point) -> Array:
    """Take Fisher's scoring step towards the weighted second moments S, with a unit diagonal.

    At the maximum R = S - R D R, where the diagonal D holds the Lagrange multipliers.
    """
    (size, days), r = at.x.shape, at.correlation
    weights = (1 + size * at.theta) / (1 + at.theta * at.distances)
    moments = (at.x * weights) @ at.x.T / days
    multipliers = np.linalg.solve(r * r, moments.diagonal() - 1)
    step = moments - (r * multipliers) @ r - r
    np.fill_diagonal(step, 0)
    return (step + step.T) / 2


def _theta_step(at: _Point, quantiles: Callable[[float], Array]) -> float:
    """Take a Newton step within the bounds, with the squared daily scores as the curvature."""
    h = _STEP if at.theta < _HIGHEST / 2 else -_STEP
    scores = (log_density(quantiles(at.theta + h), at.whitening, at.theta + h)[0] - at.logs) / h
    step = scores.sum() / max(scores.var() * len(scores), 1e-12)
    return min(max(at.theta + step, _LOWEST), _HIGHEST) - at.theta


def _climb(
    at: _Point, step: Array, theta_step: float, quantiles: Callable[[float], Array]
) -> _Point | None:
    """Halve the step until the likelihood does not fall; None if no step will do."""
    for length in 0.5 ** np.arange(20):
        try:
            trial = _point(
                at.correlation + length * step, at.theta + length * theta_step, quantiles
            )
        except np.linalg.LinAlgError:
            continue
        if trial.logs.sum() > at.logs.sum() - _TOLERANCE / 10:
            return trial
    return None


def fit_ranks(ranks: Array, is_t: bool, start: Estimate | None = None) -> Estimate:
    """Maximise the pseudo-likelihood. Raise `LinAlgError` if the ranks leave R singular."""
    if len(ranks) == 1:
        return Estimate(np.ones((1, 1)), _LOWEST * is_t)
    quantiles = _quantile_function(ranks, is_t)
    cold = Estimate(np.corrcoef(quantiles(_LOWEST)), 0.1 * is_t)
    factor_of(cold.correlation)  # the likelihood would have no maximum, from any start
    at, flags = _point(*(start or cold)[:2], quantiles), int(Flag.NOT_CONVERGED)
    for _ in range(_MOST_STEPS):
        theta_step = _theta_step(at, quantiles) if is_t else 0.0
        if (trial := _climb(at, _correlation_step(at), theta_step, quantiles)) is None:
            break
        at, gain = trial, trial.logs.sum() - at.logs.sum()
        if gain < _TOLERANCE:
            flags = 0
            break
    # The other bound is no fault: there the t copula is as good as Gaussian.
    on_bound = at.theta > _HIGHEST - _STEP
    return Estimate(
        at.correlation, float(at.theta), flags | int(Flag.TAIL_ON_BOUND) * int(on_bound)
    )
