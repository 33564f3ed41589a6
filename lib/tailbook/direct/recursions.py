"""The recursions for VaR and ES, and their mean scores.

Each writes a forecast for every day of the sample, and one for the day after it.
"""

import math
from typing import NamedTuple

import numpy as np

from tailbook._kernels import elementary
from tailbook._kernels.compile import compiled, in_kernel, in_kernel_in_order, in_one_kernel
from tailbook._kernels.types import Array

SYMMETRIC, ASYMMETRIC, INDIRECT, ONE_FACTOR, HYBRID, GARCH, TWO_FACTOR = range(7)
_LARGEST = 1e6  # in units of the sample's root mean square


class Sample(NamedTuple):
    """Losses whose root mean square is one, and what the recursions need of them.

    `log_losses` is minus infinity for a gain, and `log_sizes` is the centred log of a loss's size.
    Unless `fixed_hits` is empty, it says which days are violations, whatever VaR is. A positive
    `sharpness` replaces the step at a violation by a logistic curve of that slope.
    """

    losses: Array
    log_losses: Array
    log_sizes: Array
    fixed_hits: Array
    tail_probability: float
    first_var: float
    first_es: float
    sharpness: float = 0.0


@in_kernel
def _smooth_hit(excess: float, sharpness: float) -> float:
    return 1 / (1 + elementary.exp(-sharpness * excess))


@in_kernel_in_order
def _slopes(
    constant: float, memory: float, on_gain: float, on_loss: float, sample: Sample, var: Array
) -> None:
    today = var[0] = sample.first_var
    for t, loss in enumerate(sample.losses):
        news = on_gain * max(-loss, 0.0) + on_loss * max(loss, 0.0)
        today = var[t + 1] = constant + news + memory * today


@in_kernel_in_order
def _root_of_garch(
    constant: float, memory: float, on_square: float, first: float, sample: Sample, root: Array
) -> None:
    today = root[0] = first
    for t, loss in enumerate(sample.losses):
        today = root[t + 1] = constant + on_square * loss * loss + memory * today
    for t in range(len(root)):
        root[t] = math.sqrt(root[t])


@in_kernel_in_order
def _one_factor(
    beta: float, gamma: float, delta: float, a: float, b: float, sample: Sample, factor: Array
) -> None:
    """Write exp(kappa). Losses are compared in logs, so only a violation waits for an exp."""
    log_a, weight = math.log(a), gamma / (sample.tail_probability * b)
    is_fixed, kappa = len(sample.fixed_hits) > 0, 0.0
    factor[0] = kappa
    for t, log_loss in enumerate(sample.log_losses):
        news = delta * sample.log_sizes[t] - gamma
        if sample.sharpness > 0:
            loss, size = sample.losses[t], math.exp(kappa)
            news += weight * _smooth_hit(loss - a * size, sample.sharpness) * loss / size
        elif sample.fixed_hits[t] if is_fixed else log_loss - log_a > kappa:
            news += weight * math.exp(log_loss - kappa)
        kappa = factor[t + 1] = news + beta * kappa
    for t in range(len(factor)):
        factor[t] = elementary.exp(factor[t])


@in_kernel_in_order
def _two_factor(theta: Array, sample: Sample, var: Array, es: Array) -> None:
    w_var, w_es, b_var, b_es = theta[0], theta[1], theta[2], theta[3]
    var_on_hit, es_on_hit, var_on_size, es_on_size = theta[4], theta[5], theta[6], theta[7]
    alpha, is_fixed = sample.tail_probability, len(sample.fixed_hits) > 0
    v, e = sample.first_var, sample.first_es
    var[0], es[0] = v, e
    for t, loss in enumerate(sample.losses):
        hit_news, size_news = -alpha * v, -e
        if sample.sharpness > 0:
            hit = _smooth_hit(loss - v, sample.sharpness)
            hit_news, size_news = hit_news + hit * v, size_news + hit * loss / alpha
        elif sample.fixed_hits[t] if is_fixed else loss > v:
            hit_news, size_news = hit_news + v, size_news + loss / alpha
        v = var[t + 1] = w_var + b_var * v + var_on_size * size_news + var_on_hit * hit_news
        e = es[t + 1] = w_es + b_es * e + es_on_size * size_news + es_on_hit * hit_news
        if not 0 < v < e < _LARGEST:  # left to itself, the pair might never come back
            v, e = (v, v) if 0 < e <= v < _LARGEST else (sample.first_var, sample.first_es)


@in_kernel
def _settles_when_calm(theta: Array, alpha: float) -> bool:
    """Tell whether the two-factor step without a violation has both eigenvalues within one."""
    of_var, of_es = theta[2] - alpha * theta[4], theta[3] - theta[7]
    determinant = of_var * of_es - alpha * theta[5] * theta[6]
    return determinant < 1 and abs(of_var + of_es) < 1 + determinant


@in_one_kernel
def _run(kind: int, theta: Array, sample: Sample, var: Array, es: Array) -> None:
    if kind in (SYMMETRIC, ASYMMETRIC):
        _slopes(theta[0], theta[1], theta[2], theta[-1], sample, var)
    elif kind == INDIRECT:
        _root_of_garch(theta[0], theta[1], theta[2], sample.first_var**2, sample, var)
    elif kind == TWO_FACTOR:
        _two_factor(theta, sample, var, es)
    else:
        beta, gamma, a, b = theta[0], theta[1], theta[-2], theta[-1]
        if kind == GARCH:
            _root_of_garch(1 - beta - gamma, beta, gamma, 1.0, sample, var)
        else:
            _one_factor(beta, gamma, theta[2] if kind == HYBRID else 0.0, a, b, sample, var)
        for t in range(len(var)):
            es[t] = b * var[t]
            var[t] = a * var[t]


@in_kernel
def _mean_quantile_score(sample: Sample, var: Array) -> float:
    total, valid_days = 0.0, 0
    for t in range(len(var)):
        valid_days += (var[t] > 0) & (var[t] < _LARGEST)
    for t in range(len(sample.losses)):
        excess = sample.losses[t] - var[t]
        total += (excess if excess > 0 else 0.0) - sample.tail_probability * excess
    return total / len(sample.losses) if valid_days == len(var) else np.inf


@in_kernel
def _mean_fz0(sample: Sample, var: Array, es: Array) -> float:
    total, valid_days = 0.0, 0
    for t in range(len(var)):
        valid_days += (var[t] > 0) & (es[t] > var[t]) & (es[t] < _LARGEST)
    if valid_days < len(var):
        return np.inf
    for t in range(len(sample.losses)):
        excess = sample.losses[t] - var[t]
        hit = _smooth_hit(excess, sample.sharpness) if sample.sharpness > 0 else 1.0 * (excess > 0)
        realised = var[t] + hit * excess / sample.tail_probability
        total += realised / es[t] + elementary.log(es[t])
    return total / len(sample.losses) - 1


@in_one_kernel
def mean_score(kind: int, theta: Array, sample: Sample, var: Array, es: Array) -> float:
    """Write the forecasts and return their mean score, or infinity if one of them is not valid."""
    _run(kind, theta, sample, var, es)
    if kind <= INDIRECT:
        return _mean_quantile_score(sample, var)
    if kind in (GARCH, HYBRID) and theta[0] + theta[-3] > 1:  # the scale would not be stationary
        return np.inf
    if kind == TWO_FACTOR and not _settles_when_calm(theta, sample.tail_probability):
        return np.inf
    return _mean_fz0(sample, var, es)


@compiled
def mean_scores(kind: int, points: Array, sample: Sample, var: Array, es: Array) -> Array:
    """Score each row of parameters. The forecasts of the last are left in `var` and `es`."""
    scores = np.empty(len(points))
    for i in range(len(points)):
        scores[i] = mean_score(kind, points[i], sample, var, es)
    return scores
