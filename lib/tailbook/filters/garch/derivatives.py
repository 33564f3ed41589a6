"""The exact gradient and Hessian of the log-likelihood, at the point last evaluated.

First derivatives of the shock e and the state V run forwards in time, one row a parameter.
Their second derivatives are never stored: a backward pass gives the total effect of each e[t]
and V[t] on the likelihood (the adjoints), and these weigh the curvature of each day's equation.

Each day's news N is e^2 (GARCH, GJR) or z (EGARCH); SIZE and SIGN are multiples of it.
"""

from collections.abc import Callable

import numpy as np
from numba import types

from tailbook._compile import in_kernel, in_kernel_in_order
from tailbook._parts import MATRIX, VECTOR, compiled_apart
from tailbook._types import Array
from tailbook.distributions._densities import G_S, G_Z, G_ZS, G_ZZ, differentiate
from tailbook.filters.garch.layout import EGARCH, LAYOUT, Layout, lag_of
from tailbook.filters.garch.recursion import (
    CENTRED,
    PAD,
    PRECISION,
    RESIDUAL,
    SHOCK,
    SIGN,
    SIZE,
    STATE,
    STRETCH,
    WORKSPACE,
    Workspace,
    add_scaled,
    dot,
    lag,
    remove_moving_average,
    set_scaled,
)

# Rows of Workspace.local. L: one day's log density; W: weights of the Hessian's outer products;
# N: the news; the suffix says by what it is differentiated. FEED: the effect of N on a later V.
L_E, L_V, W_EE, W_EV, W_VV, N_E, N_V, SIZE_N, SIGN_N, LOG_V = range(10)
FEED_1, FEED_2, CARRY_1, CARRY_2, STATE_ADJOINT, SHOCK_ADJOINT, PULL = range(10, 17)
# Rows of Workspace.weights, two parameters at a time: what multiplies de and dV in their sums.
BY_E, BY_V, OF_NEWS = 0, 2, 4

DERIVATIVES = types.Tuple((VECTOR, MATRIX))(
    VECTOR, types.int64, LAYOUT, WORKSPACE, types.float64, types.boolean
)
Differentiate = Callable[[Array, int, Layout, Workspace, float, bool], tuple[Array, Array]]


@in_kernel
def _daily_terms(theta: Array, at: Layout, work: Workspace, start: int, end: int) -> None:
    """Differentiate each day's log density and news by that day's shock and state."""
    path, local, logarithmic = work.path, work.local, at.family == EGARCH
    z, precision = path[RESIDUAL, start:end], path[PRECISION, start:end]
    g_z, g_zz, log_v = work.density[G_Z], work.density[G_ZZ], local[LOG_V, start:]
    l_v, w_vv = local[L_V, start:], local[W_VV, start:]
    for t in range(len(z)):
        log_v[t] = 1.0 if logarithmic else precision[t] * precision[t]
        by_log = -0.5 * (z[t] * g_z[t] + 1)
        bend = 0.25 * z[t] * (g_z[t] + z[t] * g_zz[t]) - (0.0 if logarithmic else by_log)
        l_v[t], w_vv[t] = by_log * log_v[t], bend * log_v[t] * log_v[t]
    if at.omega:
        l_e, w_ee, w_ev = local[L_E, start:], local[W_EE, start:], local[W_EV, start:]
        for t in range(len(z)):
            l_e[t], w_ee[t] = g_z[t] * precision[t], g_zz[t] * precision[t] * precision[t]
            w_ev[t] = -0.5 * (g_zz[t] * z[t] + g_z[t]) * precision[t] * log_v[t]
    n_e, n_v, shocks = local[N_E, start:], local[N_V, start:], path[SHOCK, start:]
    size_n, sign_n = local[SIZE_N, start:], local[SIGN_N, start:]
    if logarithmic:
        for t in range(len(z)):
            n_e[t], n_v[t] = precision[t], -0.5 * z[t]
            size_n[t], sign_n[t] = -1.0 if z[t] < 0 else 1.0, 1.0
    elif at.omega:
        for t in range(len(z)):
            n_e[t], size_n[t], sign_n[t] = 2 * shocks[t], 1.0, 1.0 if z[t] < 0 else 0.0
        for t in range(start - 2, start):  # before the window, the news is the state itself
            local[N_V, t], local[SIZE_N, t], local[SIGN_N, t] = 1.0, 1.0, 0.5
    for j in range(max(at.gamma - at.alpha, at.shape - at.beta)):  # other rows stay zero
        alpha, gamma = lag(theta, at.alpha, at.gamma, j), lag(theta, at.gamma, at.beta, j)
        beta, feed, carry = lag(theta, at.beta, at.shape, j), local[FEED_1 + j], local[CARRY_1 + j]
        size_n, sign_n, n_v = local[SIZE_N], local[SIGN_N], local[N_V]
        for t in range(end):
            feed[t] = alpha * size_n[t] + gamma * sign_n[t]
            carry[t] = beta + feed[t] * n_v[t]


@in_kernel
def _shock_derivatives(theta: Array, at: Layout, work: Workspace, start: int, end: int) -> None:
    for i in range(at.omega):
        row = work.d_shock[i, start:end]
        if i > at.ma or (at.ar < i < at.ma and not at.hold_back):
            set_scaled(row, 1.0, work.d_shock[i - 1, start - 1 :])  # the lag before, a day later
            continue
        if i < at.ar:
            row[:] = -1.0
            for j in range(at.ma - at.ar):
                later, phi = row[max(j + 1 - at.hold_back, 0) :], theta[at.ar + j]
                for t in range(len(later)):
                    later[t] += phi
        elif i < at.ma:
            set_scaled(row, -1.0, work.path[CENTRED, start - 1 - (i - at.ar) :])
        else:
            set_scaled(row, -1.0, work.path[SHOCK, start - 1 :])
        remove_moving_average(row, theta, at, False)


@in_kernel
def _state_derivatives(at: Layout, work: Workspace, start: int, end: int) -> None:
    """Run dV forwards over some days, from the two before them."""
    path, local = work.path, work.local
    for i in range(at.shape):
        row = work.d_state[i, start:end]
        if i < at.omega:
            feed_1, feed_2 = local[FEED_1, start - 1 :], local[FEED_2, start - 2 :]
            n_e, d_e = local[N_E, start - 2 :], work.d_shock[i, start - 2 :]
            for t in range(len(row)):
                row[t] = feed_1[t] * n_e[t + 1] * d_e[t + 1] + feed_2[t] * n_e[t] * d_e[t]
        elif i == at.omega:
            row[:] = 1.0
        else:
            lagged = STATE if i >= at.beta else SIGN if i >= at.gamma else SIZE
            set_scaled(row, 1.0, path[lagged, start - lag_of(i, at) :])
    for i in range(0, at.shape, 4):
        _carry_forwards(work.d_state[i:], work.local, start, end)


@in_kernel_in_order
def _carry_forwards(rows: Array, local: Array, start: int, end: int) -> None:
    """Run the first four rows. Each day waits for the last, so four cost as much as one."""
    carry_1, carry_2 = local[CARRY_1, start - 1 :], local[CARRY_2, start - 2 :]
    w, x, y, z = rows[0, start:end], rows[1, start:], rows[2, start:], rows[3, start:]
    w1, w2 = rows[0, start - 1], rows[0, start - 2]
    x1, x2 = rows[1, start - 1], rows[1, start - 2]
    y1, y2 = rows[2, start - 1], rows[2, start - 2]
    z1, z2 = rows[3, start - 1], rows[3, start - 2]
    for t in range(len(w)):
        c1, c2 = carry_1[t], carry_2[t]
        w1, w2 = w[t] + c2 * w2 + c1 * w1, w1
        x1, x2 = x[t] + c2 * x2 + c1 * x1, x1
        y1, y2 = y[t] + c2 * y2 + c1 * y1, y1
        z1, z2 = z[t] + c2 * z2 + c1 * z1, z1
        w[t], x[t], y[t], z[t] = w1, x1, y1, z1


@in_kernel_in_order
def _carry_backwards(local: Array, start: int, end: int) -> float:
    """Fill the adjoint of the state, and return that of the starting state."""
    adjoint, l_v = local[STATE_ADJOINT], local[L_V]
    carry_1, carry_2 = local[CARRY_1], local[CARRY_2]
    a1 = a2 = 0.0
    for t in range(end - 1, start - 1, -1):
        a1, a2 = l_v[t] + carry_2[t] * a2 + carry_1[t] * a1, a1
        adjoint[t] = a1
    return (carry_1[start - 1] + carry_2[start - 2]) * a1 + carry_2[start - 1] * a2


@in_kernel
def _adjoints(
    theta: Array, at: Layout, work: Workspace, start: int, end: int, by_e2: float, kink: float
) -> float:
    """Run backwards, add the news' curvature to the weights, and return the start's adjoint."""
    path, local = work.path, work.local
    adjoint, of_start = local[STATE_ADJOINT], _carry_backwards(local, start, end)
    if not at.omega and at.family != EGARCH:
        return of_start
    z, precision = path[RESIDUAL, start:end], path[PRECISION, start:]
    next_1, next_2, pull = adjoint[start + 1 :], adjoint[start + 2 :], local[PULL, start:end]
    feed_1, feed_2 = local[FEED_1, start:], local[FEED_2, start:]
    w_ee, w_ev, w_vv = local[W_EE, start:end], local[W_EV, start:], local[W_VV, start:]
    for t in range(len(z)):
        pull[t] = next_1[t] * feed_1[t] + next_2[t] * feed_2[t]
    if at.family == EGARCH:
        for t in range(len(z)):
            w_vv[t] += 0.25 * pull[t] * z[t]
            w_ev[t] -= 0.5 * pull[t] * precision[t]
        alpha_1, alpha_2 = theta[at.alpha], lag(theta, at.alpha, at.gamma, 1)
        for t in range(len(z) if kink else 0):
            if abs(z[t]) < kink:  # a peak of |z| is replaced by the parabola below it
                peak = min(next_1[t] * alpha_1 + next_2[t] * alpha_2, 0.0)
                w_ee[t] += peak / max(abs(z[t]), 1e-9) * precision[t] ** 2
    else:
        add_scaled(w_ee, 2.0, pull)
    of_shock, shocks = local[SHOCK_ADJOINT, start:end], path[SHOCK, start:]
    l_e, n_e = local[L_E, start:], local[N_E, start:]
    for t in range(len(z)):
        w_ee[t] += 2 * by_e2 * of_start
        of_shock[t] = l_e[t] + pull[t] * n_e[t] + 2 * by_e2 * of_start * shocks[t]
    remove_moving_average(of_shock, theta, at, True)
    return of_start


@in_kernel
def _weigh(i: int, at: Layout, work: Workspace, first: int, stop: int) -> float:
    """Write the weights of parameter i's outer products, and return its gradient on these days."""
    local, total = work.local, 0.0
    by_e, by_v = work.weights[BY_E + i % 2, : stop - first], work.weights[BY_V + i % 2]
    w_ev, w_vv, l_v = local[W_EV, first:], local[W_VV, first:], local[L_V, first:]
    if i < at.omega:
        w_ee, l_e = local[W_EE, first:], local[L_E, first:]
        d_e, d_v = work.d_shock[i, first:], work.d_state[i, first:]
        for t in range(len(by_e)):
            e, v = d_e[t], d_v[t]
            total += l_e[t] * e + l_v[t] * v
            by_e[t], by_v[t] = w_ee[t] * e + w_ev[t] * v, w_ev[t] * e + w_vv[t] * v
    elif i < at.shape:
        d_v = work.d_state[i, first:]
        for t in range(len(by_e)):
            v = d_v[t]
            total += l_v[t] * v
            by_e[t], by_v[t] = w_ev[t] * v, w_vv[t] * v
    else:
        z, precision = work.path[RESIDUAL, first:], work.path[PRECISION, first:]
        g_zs = work.density[G_ZS + i - at.shape, first - PAD - at.hold_back :]
        log_v = local[LOG_V, first:]
        for t in range(len(by_e)):
            by_e[t], by_v[t] = g_zs[t] * precision[t], -0.5 * z[t] * g_zs[t] * log_v[t]
    return total


@in_kernel
def _coefficient_terms(
    i: int, at: Layout, work: Workspace, first: int, stop: int, hessian: Array
) -> None:
    """Add row i of C: to its weights as far as the diagonal, and from there to column i."""
    local, ahead = work.local, first + lag_of(i, at)
    by_e, by_v = work.weights[BY_E + i % 2, : stop - first], work.weights[BY_V + i % 2]
    if i < at.omega:
        later, rows, sign = local[SHOCK_ADJOINT, ahead:], work.d_shock[: at.omega], -1.0
        add_scaled(by_e, -1.0, later)
    else:
        later, rows, sign = local[STATE_ADJOINT, ahead:], work.d_state[: at.shape], 1.0
        if i < at.beta:
            multiple, n_e = local[SIGN_N if i >= at.gamma else SIZE_N, first:], local[N_E, first:]
            for t in range(len(by_e) if at.omega else 0):
                by_e[t] += later[t] * multiple[t] * n_e[t]
            if at.family != EGARCH:
                return
            n_v, of_news = local[N_V, first:], work.weights[OF_NEWS]
            for t in range(len(by_e)):
                of_news[t] = later[t] * multiple[t] * n_v[t]
            later = of_news
        add_scaled(by_v[: stop - first], 1.0, later)
    for m in range(i, len(rows)):
        hessian[m, i] += sign * dot(rows[m, first:stop], later)


@in_kernel
def _add_products(weights: Array, rows: Array, first: int, stop: int, out: Array, m: int) -> None:
    """Add to `out` the sums of two weights times rows m to m + 3, which share their loads."""
    a, b = weights[0, : stop - first], weights[1]
    w, x, y, z = rows[m, first:], rows[m + 1, first:], rows[m + 2, first:], rows[m + 3, first:]
    aw = ax = ay = az = bw = bx = by = bz = 0.0
    for t in range(len(a)):
        aw, ax, ay, az = aw + a[t] * w[t], ax + a[t] * x[t], ay + a[t] * y[t], az + a[t] * z[t]
        bw, bx, by, bz = bw + b[t] * w[t], bx + b[t] * x[t], by + b[t] * y[t], bz + b[t] * z[t]
    of_a, of_b = (aw, ax, ay, az), (bw, bx, by, bz)
    for j in range(4):
        out[0, m + j] += of_a[j]
        out[1, m + j] += of_b[j]


@in_kernel
def _add_days(
    at: Layout, work: Workspace, first: int, stop: int, gradient: Array, hessian: Array
) -> None:
    """Add a stretch of days to the gradient and to the lower triangle of the Hessian."""
    for pair in range(0, at.size, 2):
        for i in range(pair, min(pair + 2, at.size)):
            gradient[i] += _weigh(i, at, work, first, stop)
            if at.ma <= i < at.shape and i != at.omega:
                _coefficient_terms(i, at, work, first, stop, hessian)
        for by in (BY_E, BY_V):
            rows, count = (work.d_shock, at.omega) if by == BY_E else (work.d_state, at.shape)
            for m in range(0, min(pair + 2, count), 4):
                _add_products(work.weights[by:], rows, first, stop, hessian[pair:], m)


@in_kernel
def _add_start(at: Layout, work: Workspace, end: int, of_start: float, hessian: Array) -> None:
    """Add the terms in the mean's parameters that do not belong to a day of the window."""
    local, start = work.local, PAD + at.hold_back
    for m in range(at.omega):
        d_start = work.d_state[m, start - 1]
        for i in range(at.alpha, at.shape):
            for t in range(start - lag_of(i, at), start):
                news = local[SIGN_N if i >= at.gamma else SIZE_N, t] * local[N_V, t]
                effect = local[STATE_ADJOINT, t + lag_of(i, at)] * (1.0 if i >= at.beta else news)
                hessian[i, m] += effect * d_start
        for i in range(m, at.omega if at.family == EGARCH else 0):  # the start is a logarithm
            hessian[i, m] -= of_start * work.d_state[i, start - 1] * d_start
    for j in range(at.ma - at.ar if at.ar else 0):
        of_shock, total = local[SHOCK_ADJOINT, start + max(j + 1 - at.hold_back, 0) : end], 0.0
        for t in range(len(of_shock)):
            total += of_shock[t]
        hessian[at.ar + j, 0] += total


@compiled_apart(DERIVATIVES)
def derivatives(
    theta: Array, days: int, at: Layout, work: Workspace, kink: float, by_day: bool
) -> tuple[Array, Array]:
    """Return the gradient and Hessian; see `differentiate` for `kink` and `by_day`."""
    start, end = PAD + at.hold_back, PAD + days
    z, shocks = work.path[RESIDUAL, start:end], work.path[SHOCK, start:end]
    by_shape, by_shapes = differentiate(z, at.law, theta[at.shape :], work.density, kink, by_day)
    by_e2 = 0.0 if at.backcast else 1 / len(z)  # the effect of a squared shock on the first state
    if at.family == EGARCH:
        by_e2 *= np.exp(-work.path[STATE, start - 1])
    _daily_terms(theta, at, work, start, end)
    of_start = _adjoints(theta, at, work, start, end, by_e2, kink)
    _shock_derivatives(theta, at, work, start, end)
    for i in range(at.omega):
        d_start = 2 * by_e2 * dot(shocks, work.d_shock[i, start:])
        work.d_state[i, start - 1] = work.d_state[i, start - 2] = d_start
    gradient, sums = np.zeros(at.size), np.zeros((at.size + 1, at.size + 3))
    for first in range(start, end, STRETCH):
        _state_derivatives(at, work, first, min(first + STRETCH, end))
        _add_days(at, work, first, min(first + STRETCH, end), gradient, sums)
    _add_start(at, work, end, of_start, sums)
    hessian = np.empty((at.size, at.size))
    for i in range(at.size):
        if i >= at.shape:
            gradient[i] = by_shape[i - at.shape]
        for j in range(i + 1):
            is_shapes = j >= at.shape
            hessian[i, j] = by_shapes[i - at.shape, j - at.shape] if is_shapes else sums[i, j]
            hessian[j, i] = hessian[i, j]
    return gradient, hessian


def daily_scores(days: int, at: Layout, work: Workspace) -> Array:
    """Return each day's gradient, shape (parameters, days), after `derivatives` with `by_day`."""
    span = slice(PAD + at.hold_back, PAD + days)
    scores = work.d_state[: at.shape, span] * work.local[L_V, span]
    scores[: at.omega] += work.d_shock[: at.omega, span] * work.local[L_E, span]
    return np.vstack([scores, work.density[G_S : G_S + at.size - at.shape, : scores.shape[1]]])
