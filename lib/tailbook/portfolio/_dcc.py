"""The DCC(1,1) likelihood and its maximisation.

Q[t] = Qbar + a S[t], with S[t] = z z' - Qbar + b S[t-1], is Engle's recursion rearranged. Days are
factorised a batch at a time, with time as the inner loop, so that it runs on vector instructions.
The composite likelihood is the mean of the likelihoods of neighbouring pairs of assets.
"""

import math
from typing import NamedTuple

import numpy as np

from tailbook._kernels.compile import compiled, in_kernel, in_one_kernel
from tailbook._kernels.newton import NOT_CONVERGED, newton_step, next_damping, status_at
from tailbook._kernels.types import Array
from tailbook.distributions._densities import sum_of_logs

_BATCH_VALUES = 30_000
_PERSISTENCE = 0.9999
# In the search, a point is (a, the share of what is left of the persistence that b takes).
_COLD_STARTS = np.array([[0.02, 0.97], [0.003, 0.995], [0.02, 0.6], [0.02, 0.0]])
_COLD_EVERY = 8
_STEP = 1e-5
_MOST_ALIKE = 1 - 1e-6  # the squared correlation beyond which a pair counts as one asset


class Window(NamedTuple):
    """Residuals of shape (assets, days), their second moments, and room to work.

    With `composite`, the room is for two assets, and `next_q` is only scratch.
    """

    z: Array
    target: Array
    next_q: Array
    packed: Array
    rows: Array
    carried: Array
    composite: bool


@in_one_kernel
def new_window(z: Array, target: Array) -> Window:
    """Allocate; element (i, j) of Q, with j <= i, is row i (i + 1) / 2 + j of `packed`."""
    assets, days = z.shape
    pairs = assets * (assets + 1) // 2 + 3  # spare rows: they are run four at a time
    batch = min(max(_BATCH_VALUES // pairs, 64), days)
    rows = np.empty((2 * assets + 2, batch))
    return Window(z, target, target.copy(), np.zeros((pairs, batch)), rows, np.zeros(pairs), False)


@in_kernel
def _fill(window: Window, a: float, b: float, first: int, n: int) -> None:
    """Write Q for n days from `first`, carrying S over from the batch before."""
    z, q, s = window.z, window.packed, window.carried
    for i in range(len(z)):
        for j in range(i + 1):
            x, y, pair, mean = z[i, first:], z[j, first:], i * (i + 1) // 2 + j, window.target[i, j]
            for t in range(n):
                q[pair, t] = a * (x[t] * y[t] - mean)
    # Each step waits for the last, so four rows cost as much as one.
    for p in range(0, len(s) - 3, 4):
        q0, q1, q2, q3 = q[p], q[p + 1], q[p + 2], q[p + 3]
        s0, s1, s2, s3 = s[p], s[p + 1], s[p + 2], s[p + 3]
        for t in range(n):
            q0[t], s0 = s0, q0[t] + b * s0
            q1[t], s1 = s1, q1[t] + b * s1
            q2[t], s2 = s2, q2[t] + b * s2
            q3[t], s3 = s3, q3[t] + b * s3
        s[p], s[p + 1], s[p + 2], s[p + 3] = s0, s1, s2, s3
    for i in range(len(z)):
        for j in range(i + 1):
            pair, mean = i * (i + 1) // 2 + j, window.target[i, j]
            window.next_q[i, j] = window.next_q[j, i] = mean + s[pair]
            for t in range(n):
                q[pair, t] += mean


@in_one_kernel
def log_likelihood(window: Window, a: float, b: float) -> float:
    """Return -sum(log|R| + z' R^-1 z) / 2, and leave the next day's Q in the window."""
    (assets, days), q, total = window.z.shape, window.packed, 0.0
    solved, pivots = window.rows[:assets], window.rows[assets:]
    ratio, factor = window.rows[2 * assets], window.rows[2 * assets + 1]
    window.carried[:] = 0.0
    for first in range(0, days, q.shape[1]):
        n = min(q.shape[1], days - first)
        _fill(window, a, b, first, n)
        ratio[:] = 1.0
        for i in range(assets):  # Q = L D L', a row at a time; element (i, j) becomes L[i, j] D[j]
            start = i * (i + 1) // 2
            x, u, diagonal, pivot = window.z[i, first:], solved[i], q[start + i], pivots[i]
            for t in range(n):
                u[t], pivot[t] = x[t] * math.sqrt(diagonal[t]), diagonal[t]
            for j in range(i):
                element, inverse, earlier = q[start + j], pivots[j], solved[j]
                for t in range(n):
                    factor[t] = element[t] * inverse[t]
                    u[t] -= factor[t] * earlier[t]
                for k in range(j + 1, i + 1):
                    row, other = q[start + k], q[k * (k + 1) // 2 + j]
                    for t in range(n):
                        row[t] -= factor[t] * other[t]
            for t in range(n):
                inverse_pivot = 1 / diagonal[t] if diagonal[t] > 0 else np.nan
                ratio[t] *= pivot[t] * inverse_pivot
                pivot[t] = inverse_pivot
                total += u[t] * u[t] * inverse_pivot
            if i % 6 == 5 or i == assets - 1:
                total -= sum_of_logs(ratio[:n])
                ratio[:] = 1.0
    return -0.5 * total if np.isfinite(total) else -np.inf


@in_one_kernel
def _composite_likelihood(window: Window, a: float, b: float) -> float:
    """Average over the pairs (i, i + 1), leaving out those whose own matrix is singular."""
    z, targets, scratch, packed, rows, carried, _ = window
    total, count = 0.0, 0
    for i in range(len(z) - 1):
        target = targets[i : i + 2, i : i + 2].copy()
        if target[0, 1] ** 2 < _MOST_ALIKE * target[0, 0] * target[1, 1]:
            pair = Window(z[i : i + 2], target, scratch, packed, rows, carried, False)
            total, count = total + log_likelihood(pair, a, b), count + 1
    return total / count if count else -np.inf


@in_one_kernel
def _likelihood_at(window: Window, a: float, share: float) -> float:
    b = (_PERSISTENCE - a) * share
    return _composite_likelihood(window, a, b) if window.composite else log_likelihood(window, a, b)


@in_one_kernel
def _maximise(window: Window, u: Array, hessian: Array) -> tuple[Array, float, int]:
    """Take Newton steps on differences, keeping the Hessian for as long as it predicts well."""
    lower, upper, h, gradient = np.zeros(2), np.array([0.5, 1.0]), _STEP, np.empty(2)
    value, damping, moved, gain = _likelihood_at(window, u[0], u[1]), 0.0, True, np.inf
    if value == -np.inf:
        return u, value, NOT_CONVERGED
    stale = hessian[0, 0] == 0
    for _ in range(100):
        if moved:
            up_a, up_b = (
                _likelihood_at(window, u[0] + h, u[1]) - value,
                _likelihood_at(window, u[0], u[1] + h) - value,
            )
        if stale:
            hessian[0, 0] = (up_a + _likelihood_at(window, u[0] - h, u[1]) - value) / h**2
            hessian[1, 1] = (up_b + _likelihood_at(window, u[0], u[1] - h) - value) / h**2
            both = _likelihood_at(window, u[0] + h, u[1] + h) - value
            hessian[0, 1] = hessian[1, 0] = (both - up_a - up_b) / h**2
        gradient[0], gradient[1] = (
            up_a / h - h / 2 * hessian[0, 0],
            up_b / h - h / 2 * hessian[1, 1],
        )
        trial, gain, damping = newton_step(u, gradient, hessian, lower, upper, damping)
        if not gain > 1e-8:
            trial = u
        tried = _likelihood_at(window, trial[0], trial[1])
        if not gain > 1e-8:
            break
        achieved, was_stale = tried - value, stale
        moved, predicted_well = achieved > 0, abs(achieved - gain) < 0.1 * gain
        stale = (not predicted_well or gain > 0.1 or damping > 0) and (moved or not was_stale)
        damping = next_damping(damping, achieved, gain)
        if moved:
            u, value = trial, tried
            if gain < 1e-4 and damping == 0 and predicted_well:
                break
    return u, value, status_at(u, lower, upper, gain < 1e-4)


@compiled
def _fit(z: Array, targets: Array, warm_start: Array, composite: bool) -> tuple[Array, Array]:
    fitted, forecasts = np.empty((len(z), 4)), np.empty(targets.shape)
    _, _, _, packed, rows, carried, _ = new_window(z[0][:2] if composite else z[0], targets[0])
    for row in range(len(z)):
        window = Window(z[row], targets[row], forecasts[row], packed, rows, carried, composite)
        day, colds = int(warm_start[1, 0]), len(_COLD_STARTS)
        best = _maximise(window, warm_start[0].copy(), warm_start[2:])
        for i in range(colds):
            its_turn = day % _COLD_EVERY == 0 and (day // _COLD_EVERY) % colds == i
            if its_turn or day == 0 or best[0][0] == 0:  # at a = 0 the likelihood is flat in b
                other = _maximise(window, _COLD_STARTS[i].copy(), np.zeros((2, 2)))
                if other[1] > best[1] + 1e-6:
                    best, warm_start[2, 0] = other, 0.0
                _likelihood_at(window, best[0][0], best[0][1])
        a, share = best[0][0], best[0][1]
        warm_start[0, 0], warm_start[0, 1], warm_start[1, 0] = a, share, day + 1
        fitted[row, 0], fitted[row, 1] = a, (_PERSISTENCE - a) * share if a else 0.0
        fitted[row, 2], fitted[row, 3] = best[1], best[2]
    return fitted, forecasts


def fit_windows(
    z: Array, targets: Array, warm_start: Array, composite: bool = False
) -> tuple[Array, Array]:
    """Fit each window, warm from `warm_start` and now and then from cold.

    Returns (a, b, log-likelihood, status) and the next day's Q for each window.
    """
    fitted, forecasts = _fit(z, targets, warm_start, composite)
    if composite:  # no pair has seen the whole of Q, so the recursion is summed in one product
        ages = np.arange(z.shape[2])[::-1]
        for row, (a, b) in enumerate(fitted[:, :2]):
            weights = a * b**ages
            forecasts[row] = (1 - weights.sum()) * targets[row] + (z[row] * weights) @ z[row].T
    return fitted, forecasts


def new_warm_start() -> Array:
    """Return the state before the first window: the point, the day, and a Hessian of zeros."""
    return np.vstack([_COLD_STARTS[0], np.zeros((3, 2))])
