"""The sandwich covariance of estimates that minimise a quantile or FZ0 score."""

from collections.abc import Callable

import numpy as np

from tailbook._kernels.types import Array
from tailbook.direct.estimation import Estimate, forecasts_at
from tailbook.direct.recursions import INDIRECT

_STEP = 1e-6


def _slopes(function: Callable[[Array], Array], theta: Array) -> Array:
    """Differentiate by central differences; the last axis is the parameter's."""
    steps = _STEP * np.eye(len(theta))
    changes = [function(theta + step) - function(theta - step) for step in steps]
    return np.stack(changes, axis=-1) / (2 * _STEP)


def covariance(estimate: Estimate, losses: Array) -> Array:
    """Return the covariance of the reported parameters; `DirectFit` gives the formula."""
    kind, scaling, theta = estimate.specification.kind, estimate.scaling, estimate.theta
    sample = scaling.sample(losses)
    var, es = (path[:-1] for path in forecasts_at(kind, theta, sample))
    excess, alpha, days = sample.losses - var, sample.tail_probability, len(losses)
    hits = excess > 0
    # An optimum lies where some day is about to become a violation, and the recursion jumps there.
    held = sample._replace(fixed_hits=hits)
    var_slopes, es_slopes = _slopes(
        lambda at: np.array(forecasts_at(kind, at, held))[:, :-1], theta
    )
    width = days ** (-1 / 3)
    density = (np.abs(excess) < width) / (2 * width)
    if kind <= INDIRECT:
        gradients = var_slopes * (alpha - hits)[:, None]
        hessian = (var_slopes.T * density) @ var_slopes
    else:
        by_var, by_es = (1 - hits / alpha) / es, (es - var - hits * excess / alpha) / es**2
        gradients = var_slopes * by_var[:, None] + es_slopes * by_es[:, None]
        hessian = (var_slopes.T * density / (alpha * es)) @ var_slopes
        hessian += (es_slopes.T / es**2) @ es_slopes
    sizes = np.sqrt(np.diag(hessian))
    if not (sizes > 0).all() or np.linalg.cond(hessian / np.outer(sizes, sizes)) > 1e12:
        return np.full(hessian.shape, np.nan)
    report = estimate.specification.report
    to_reported = _slopes(lambda at: report(at, scaling.scale, scaling.mean_log_size), theta)
    influence = to_reported @ np.linalg.solve(hessian, gradients.T)
    return influence @ influence.T
