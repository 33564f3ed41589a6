"""Maximum likelihood for one window, and for a run of overlapping windows.

Yesterday's optimum is nearly today's, so two or three Newton steps finish the job. A warm start
alone would follow one local optimum for ever. So the best few optima are all followed, a cold
start is tried every few days, and every cold start is tried on a day that upsets the fit.
"""

from typing import NamedTuple

import numpy as np

from tailbook._compile import Array, compiled
from tailbook._newton import NOT_CONVERGED, newton_step, next_damping, status_at
from tailbook.distributions._densities import GED
from tailbook.filters.garch.derivatives import derivatives
from tailbook.filters.garch.layout import EGARCH, Layout, rescale, to_box_derivatives, to_natural
from tailbook.filters.garch.recursion import (
    PAD,
    RESIDUAL,
    Workspace,
    log_likelihood,
    new_workspace,
    next_day,
)

RIVALS = 3
_RIVAL_GAP = 6.0  # log-likelihood by which a rival may trail before it is dropped
_COLD_EVERY = 8
_UPSET_GAIN, _UPSET_RESIDUAL = 0.5, 4.0
_LAST_STEP_GAIN = 1e-5  # convergence is quadratic, so next to nothing is left after such a step
_KINK_WIDTH = 0.01
_ITERATIONS = 300


class Box(NamedTuple):
    """Bounds and cold starting points, for returns whose mean square is one."""

    lower: Array
    upper: Array
    starts: Array


class Trail(NamedTuple):
    """What one window hands to the next: its best optima, and (their number, scale, day)."""

    optima: Array
    tally: Array


@compiled
def climb(u: Array, y: Array, at: Layout, box: Box, work: Workspace) -> tuple[float, float, int]:
    """Move `u` to a local maximum, where `work` is left; return its value, the gain and status."""
    theta = np.empty(at.size)
    to_natural(u, at, theta)
    first = value = log_likelihood(theta, y, at, work)
    if value == -np.inf:
        return value, np.inf, NOT_CONVERGED
    # |z| has a corner at zero, which a moving mean can run into.
    has_corners = at.omega > 0 and (at.family == EGARCH or at.law == GED)
    damping, kink, fresh, converged = 0.0, 0.0, True, False
    for _ in range(_ITERATIONS):
        if fresh:
            gradient, hessian = derivatives(theta, len(y), at, work, kink, False)
            gradient, hessian = to_box_derivatives(u, at, gradient, hessian)
        trial, gain, damping = newton_step(u, gradient, hessian, box.lower, box.upper, damping)
        if not gain > (1e-7 if kink else 1e-9):
            converged = newton_step(u, gradient, hessian, box.lower, box.upper, 0.0)[1] < 1e-2
            break
        to_natural(trial, at, theta)
        achieved = log_likelihood(theta, y, at, work) - value
        fresh = achieved > 0
        if fresh:
            value += achieved
            for i in range(at.size):
                u[i] = trial[i]
            if gain < _LAST_STEP_GAIN and damping == 0 and (achieved > 0.5 * gain or kink):
                converged = True
                break
        if has_corners and not kink and gain < 0.05 and achieved < 0.25 * gain:
            kink, fresh = _KINK_WIDTH, True
            to_natural(u, at, theta)
            log_likelihood(theta, y, at, work)
        else:
            damping = next_damping(damping, achieved, gain)
    if not fresh:
        to_natural(u, at, theta)
        log_likelihood(theta, y, at, work)
    return value, value - first, status_at(u, box.lower, box.upper, converged)


@compiled
def _rank(points: Array, values: Array, statuses: Array, count: int) -> int:
    """File the newest point, at index `count`, among the best; return how many are kept."""
    for i in range(count, 0, -1):
        if values[i] <= values[i - 1]:
            break
        values[i], values[i - 1] = values[i - 1], values[i]
        statuses[i], statuses[i - 1] = statuses[i - 1], statuses[i]
        for m in range(points.shape[1]):
            points[i, m], points[i - 1, m] = points[i - 1, m], points[i, m]
    kept = 1
    for i in range(1, count + 1):
        distance = 0.0
        for m in range(points.shape[1]):
            distance = max(distance, abs(points[i, m] - points[kept - 1, m]))
        distinct = distance > 0.01 and values[kept - 1] - values[i] > 1e-6
        if distinct and values[i] > values[0] - _RIVAL_GAP and kept < RIVALS:
            values[kept], statuses[kept] = values[i], statuses[i]
            for m in range(points.shape[1]):
                points[kept, m] = points[i, m]
            kept += 1
    return kept


@compiled
def _fit_window(y: Array, at: Layout, box: Box, trail: Trail, work: Workspace) -> tuple[float, int]:
    """Update the trail's optima for the returns `y`, leaving `work` at the best."""
    warm, day, colds = int(trail.tally[0]), int(trail.tally[2]), len(box.starts)
    points, values = np.empty((RIVALS + 1, at.size)), np.empty(RIVALS + 1)
    statuses = np.empty(RIVALS + 1, np.int64)
    kept, upset, value = 0, warm == 0, -np.inf
    for i in range(warm + colds):
        its_turn = day % _COLD_EVERY == 0 and (day // _COLD_EVERY) % colds == i - warm
        if i >= warm and not (upset or its_turn):
            continue
        for m in range(at.size):
            start = trail.optima[i, m] if i < warm else box.starts[i - warm, m]
            points[kept, m] = min(max(start, box.lower[m]), box.upper[m])
        value, gain, statuses[kept] = climb(points[kept], y, at, box, work)
        if i == 0:
            surprise = abs(work.path[RESIDUAL, PAD + len(y) - 1]) > _UPSET_RESIDUAL
            upset = upset or surprise or gain > _UPSET_GAIN
        values[kept] = value
        kept = _rank(points, values, statuses, kept)
    for i in range(kept):
        for m in range(at.size):
            trail.optima[i, m] = points[i, m]
    trail.tally[0], trail.tally[2] = kept, day + 1
    if value != values[0]:
        theta = np.empty(at.size)
        to_natural(points[0], at, theta)
        log_likelihood(theta, y, at, work)
    return values[0], statuses[0]


@compiled
def fit_windows(losses: Array, at: Layout, box: Box, trail: Trail) -> tuple[Array, Array, Array]:
    """Fit each row in turn, updating `trail`.

    Returns the residuals of the losses, the parameters, and for each window the next loss's
    mean and volatility, the log-likelihood and the status. A constant window gives NaN.
    """
    count, days = losses.shape
    residuals = np.empty((count, days - at.hold_back))
    estimates, results = np.full((count, at.size), np.nan), np.full((count, 4), np.nan)
    work, y = new_workspace(days, at), np.empty(days)
    for row in range(count):
        x, theta, z = losses[row], estimates[row], residuals[row]
        squares = changes = 0.0
        for t in range(days):
            squares += x[t] * x[t]
            changes += abs(x[t] - x[0])
        if changes == 0:
            z[:] = np.nan
            continue
        scale = np.sqrt(squares / days)
        for t in range(days):
            y[t] = -x[t] / scale
        for i in range(int(trail.tally[0])):
            to_natural(trail.optima[i], at, theta)
            rescale(trail.optima[i], at, trail.tally[1] / scale, theta[at.beta : at.shape].sum())
        trail.tally[1] = scale
        value, status = _fit_window(y, at, box, trail, work)
        to_natural(trail.optima[0], at, theta)
        mean, volatility = next_day(theta, days, at, work)
        fitted = work.path[RESIDUAL, PAD + at.hold_back :]
        for t in range(len(z)):
            z[t] = -fitted[t]
        rescale(theta, at, scale, theta[at.beta : at.shape].sum())
        results[row, 0], results[row, 1] = -mean * scale, volatility * scale
        results[row, 2], results[row, 3] = value - len(z) * np.log(scale), status
    return residuals, estimates, results
