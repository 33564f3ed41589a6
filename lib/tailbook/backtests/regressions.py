"""Tests that try to predict violations from what was known the day before."""

import math
from typing import Any

import numpy as np
from scipy import signal, special

from tailbook._compile import Array, compiled
from tailbook._newton import newton_step, next_damping
from tailbook.backtests.coverage import best_loglik
from tailbook.backtests.results import Outcome, as_hits, monte_carlo_p, tossed
from tailbook.errors import InputError, check_level


def _standardised(var: Any, days: int) -> Array:
    x = np.asarray(var, float)
    if x.shape != (days,) or not np.isfinite(x).all():
        raise InputError("VaR must be finite, with one value for each day")
    return (x - x.mean()) / x.std() if np.ptp(x) else np.zeros(days)


@compiled
def _logit(
    hits: Array, x: Array, theta: Array, first: int, stop: int
) -> tuple[float, Array, Array]:
    """Differentiate the likelihood in (constant after calm, constant after a violation, slope)."""
    value, gradient, hessian = 0.0, np.zeros(3), np.zeros((3, 3))
    product = 1.0
    for t in range(1, len(hits)):
        state = int(hits[t - 1])
        if not first <= state < stop:
            continue
        index = theta[state] + theta[2] * x[t]
        odds = math.exp(-abs(index))
        chance = (1.0 if index > 0 else odds) / (1 + odds)
        value += index * hits[t] - max(index, 0.0)
        product *= 1 + odds
        if product > 1e200:
            value, product = value - math.log(product), 1.0
        miss, weight = hits[t] - chance, odds / (1 + odds) ** 2
        gradient[state] += miss
        gradient[2] += miss * x[t]
        hessian[state, state] -= weight
        hessian[2, state] -= weight * x[t]
        hessian[2, 2] -= weight * x[t] ** 2
    hessian[0, 2], hessian[1, 2] = hessian[2, 0], hessian[2, 1]
    return value - math.log(product), gradient, hessian


@compiled
def _logit_maxima(rows: Array, regressors: Array) -> Array:
    """Return each row's highest likelihood, which exists as a limit even if no estimate does."""
    maxima, far = np.empty(len(rows)), np.full(3, 1e6)
    for row in range(len(rows)):
        hits, x, counts = rows[row], regressors[row], np.zeros((2, 2))
        for t in range(1, len(hits)):
            counts[int(hits[t - 1]), int(hits[t])] += 1
        # A state that is always followed by the same outcome is fitted perfectly, and drops out.
        first, stop = (
            int(counts[0, 0] * counts[0, 1] == 0),
            2 - int(counts[1, 0] * counts[1, 1] == 0),
        )
        theta, damping = np.zeros(3), 0.0
        for state in range(first, stop):
            theta[state] = math.log(counts[state, 1] / counts[state, 0])
        value, gradient, hessian = _logit(hits, x, theta, first, stop)
        for _ in range(200):
            trial, gain, damping = newton_step(theta, gradient, hessian, -far, far, damping)
            if not gain > 1e-10:
                break
            tried = _logit(hits, x, trial, first, stop)
            damping = next_damping(damping, tried[0] - value, gain)
            if tried[0] > value:
                theta, (value, gradient, hessian) = trial, tried
        maxima[row] = value
    return maxima


def caviar(hits: Any, var: Any, draws: int = 0, seed: int = 0) -> Outcome:
    r"""Run the CAViaR logit test of independence (Berkowitz et al., 2011).

    In $P(I_t = 1) = \Lambda(a + b_1 I_{t-1} + b_2 \mathrm{VaR}_t)$, the likelihood ratio for
    $b_1 = b_2 = 0$ is $\chi^2_2$. A real VaR reacts to violations, and a Monte Carlo p-value
    that kept it fixed would reject too often. So ours writes VaR as an AR(1) process, shuffles
    each day's violation together with the shock to VaR that followed it, and rebuilds VaR.
    """
    hits = as_hits(hits)
    x = _standardised(var, len(hits))
    if hits[1:].all() or not hits[1:].any():
        return Outcome(note="needs days with and without a violation")

    def ratios(rows: Array, regressors: Array) -> Array:
        plain = best_loglik(rows[:, 1:].sum(axis=1), len(hits) - 1)
        return np.maximum(2 * (_logit_maxima(rows, regressors) - plain), 0)

    def simulate(random: np.random.Generator, n: int) -> Array:
        memory = np.clip(x[1:] @ x[:-1] / max(x[:-1] @ x[:-1], 1e-300), -1, 1)
        shocks = np.append(x[1:] - memory * x[:-1], 0.0)
        order = random.permuted(np.tile(np.arange(len(hits)), (n, 1)), axis=1)
        inputs = np.column_stack([np.full(n, x[0]), shocks[order[:, :-1]]])
        return ratios(hits[order], signal.lfilter([1], [1, -memory], inputs))

    ratio = ratios(hits[None].copy(), x[None].copy())[0]
    exact = monte_carlo_p(ratio, simulate, len(hits), draws, seed)
    return Outcome(ratio, special.chdtrc(1 + x.any(), ratio), exact)


def dynamic_quantile(
    hits: Any, var: Any, level: float, lags: int = 4, draws: int = 0, seed: int = 0
) -> Outcome:
    r"""Run the dynamic quantile test (Engle and Manganelli, 2004).

    Regress $H_t = I_t - (1-p)$ on $X_t = (1, \mathrm{VaR}_t, H_{t-1}, \dots, H_{t-\mathrm{lags}})$:

    $$DQ = \frac{H'X(X'X)^{-1}X'H}{p(1-p)} \sim \chi^2_{\mathrm{lags} + 2}.$$

    The Monte Carlo p-value draws independent violations and keeps VaR as it is.
    """
    hits, level = as_hits(hits), check_level(level)
    days, x = len(hits), _standardised(var, len(hits))
    if days < 3 * (lags + 2):
        return Outcome(note=f"needs {3 * (lags + 2)} days")
    fixed = np.column_stack([np.ones(days), x])[lags:]

    def statistics(rows: Array) -> Array:
        shifted = [rows[:, lags - j : days - j] for j in range(lags + 1)]
        moments = np.empty((len(rows), lags + 3, lags + 3))  # of (1, VaR, I[t], I[t-1], ...)
        moments[:, :2, :2] = fixed.T @ fixed
        for i, first in enumerate(shifted, 2):
            moments[:, i, :2] = moments[:, :2, i] = first @ fixed
            for j, second in enumerate(shifted[: i - 1], 2):
                moments[:, i, j] = moments[:, j, i] = np.count_nonzero(first & second, axis=1)
        kept = np.delete(np.arange(lags + 3), 2)
        cross = (moments[:, 2] - (1 - level) * moments[:, 0])[:, kept]
        inverse = np.linalg.pinv(moments[:, kept][:, :, kept], 1e-10, hermitian=True)
        return np.einsum("bi,bij,bj->b", cross, inverse, cross) / (level * (1 - level))

    value = statistics(hits[None])[0]
    exact = monte_carlo_p(
        value, lambda random, n: statistics(tossed(random, n, days, level)), days, draws, seed
    )
    return Outcome(value, special.chdtrc(lags + 1 + x.any(), value), exact)
