"""The DCC(1,1) likelihood and its maximisation.

Q[t] = Qbar + a S[t], with S[t] = z z' - Qbar + b S[t-1], is Engle's recursion rearranged. Days are
factorised a batch at a time, with time as the inner loop, so that it runs on vector instructions.
"""

import math

import numpy as np

from tailbook._compile import Array, compiled
from tailbook._newton import NOT_CONVERGED, newton_step, next_damping, status_at
from tailbook.distributions._densities import sum_of_logs

_BATCH = 64
_PERSISTENCE = 0.9999
# In the box, a point is (a, the share of what is left of the persistence that b takes).
_COLD_STARTS = np.array([[0.02, 0.97], [0.004, 0.997], [0.04, 0.5]])
_COLD_EVERY = 8
_STEP = 2e-5


@compiled
def log_likelihood(z: Array, target: Array, a: float, b: float, last: Array) -> float:
    """Return -sum(log|R| + z' R^-1 z) / 2 for z of shape (assets, days); `last` gets the next Q."""
    assets, days = z.shape
    q, solved = np.empty((assets, assets, _BATCH)), np.empty((assets, _BATCH))
    pivots, ratio, factor = np.empty((assets, _BATCH)), np.empty(_BATCH), np.empty(_BATCH)
    last[:] = 0.0
    total = 0.0
    for first in range(0, days, _BATCH):
        n = min(_BATCH, days - first)
        for i in range(assets):
            for j in range(i + 1):
                x, y, out, mean, s = z[i, first:], z[j, first:], q[i, j], target[i, j], last[i, j]
                for t in range(n):
                    out[t] = s
                    s = (x[t] * y[t] - mean) + b * s
                last[i, j] = s
                for t in range(n):
                    out[t] = mean + a * out[t]
        ratio[:] = 1.0
        for i in range(assets):  # Q = L D L', a row at a time; q[i, j] becomes L[i, j] D[j]
            x, u, diagonal, pivot = z[i, first:], solved[i], q[i, i], pivots[i]
            for t in range(n):
                u[t] = x[t] * math.sqrt(diagonal[t])
                ratio[t] /= diagonal[t]
            for j in range(i):
                for t in range(n):
                    factor[t] = q[i, j, t] * pivots[j, t]
                    u[t] -= factor[t] * solved[j, t]
                for k in range(j + 1, i + 1):
                    row, other = q[i, k], q[k, j]
                    for t in range(n):
                        row[t] -= factor[t] * other[t]
            for t in range(n):
                pivot[t] = 1 / diagonal[t] if diagonal[t] > 0 else np.nan
                ratio[t] *= diagonal[t]
                total += u[t] * u[t] * pivot[t]
            if i % 4 == 3 or i == assets - 1:
                total += sum_of_logs(ratio[:n])
                ratio[:] = 1.0
    for i in range(assets):
        for j in range(i + 1):
            last[i, j] = last[j, i] = target[i, j] + a * last[i, j]
    return -0.5 * total if np.isfinite(total) else -np.inf


@compiled
def _at(z: Array, target: Array, a: float, share: float, last: Array) -> float:
    return log_likelihood(z, target, a, (_PERSISTENCE - a) * share, last)


@compiled
def _climb(z: Array, target: Array, u: Array, last: Array) -> tuple[Array, float, int]:
    """Take Newton steps; with two parameters, differences cost less than exact derivatives."""
    lower, upper, h = np.zeros(2), np.array([0.5, 1.0]), _STEP
    gradient, hessian = np.empty(2), np.empty((2, 2))
    value, damping, fresh, gain = _at(z, target, u[0], u[1], last), 0.0, True, np.inf
    if value == -np.inf:
        return u, value, NOT_CONVERGED
    for _ in range(100):
        if fresh:
            up_a, down_a = (
                _at(z, target, u[0] + h, u[1], last),
                _at(z, target, u[0] - h, u[1], last),
            )
            up_b, down_b = (
                _at(z, target, u[0], u[1] + h, last),
                _at(z, target, u[0], u[1] - h, last),
            )
            both = _at(z, target, u[0] + h, u[1] + h, last)
            gradient[0], gradient[1] = (up_a - down_a) / (2 * h), (up_b - down_b) / (2 * h)
            hessian[0, 0] = (up_a + down_a - 2 * value) / h**2
            hessian[1, 1] = (up_b + down_b - 2 * value) / h**2
            hessian[0, 1] = hessian[1, 0] = (both - up_a - up_b + value) / h**2
        trial, gain, damping = newton_step(u, gradient, hessian, lower, upper, damping)
        if not gain > 1e-8:
            break
        tried = _at(z, target, trial[0], trial[1], last)
        fresh, damping = tried > value, next_damping(damping, tried - value, gain)
        if fresh:
            u, value = trial, tried
            if gain < 1e-4 and damping == 0:
                break
    return u, value, status_at(u, lower, upper, gain < 1e-4)


@compiled
def fit_windows(z: Array, targets: Array, trail: Array) -> tuple[Array, Array]:
    """Fit each window, warm from `trail` = (a, share, day) and now and then from cold.

    Returns (a, b, log-likelihood, status) and the next day's Q for each window.
    """
    fitted, forecasts = np.empty((len(z), 4)), np.empty(targets.shape)
    for row in range(len(z)):
        x, target, last, day = z[row], targets[row], forecasts[row], int(trail[2])
        best = _climb(x, target, trail[:2].copy(), last)
        for i in range(len(_COLD_STARTS)):
            its_turn = day % _COLD_EVERY == 0 and (day // _COLD_EVERY) % len(_COLD_STARTS) == i
            if its_turn or day == 0 or best[0][0] == 0:  # at a = 0 the likelihood is flat in b
                other = _climb(x, target, _COLD_STARTS[i].copy(), last)
                if other[1] > best[1] + 1e-6:
                    best = other
        a, share = best[0][0], best[0][1]
        _at(x, target, a, share, last)
        trail[0], trail[1], trail[2] = a, share, day + 1
        fitted[row, 0], fitted[row, 1] = a, (_PERSISTENCE - a) * share if a else 0.0
        fitted[row, 2], fitted[row, 3] = best[1], best[2]
    return fitted, forecasts
