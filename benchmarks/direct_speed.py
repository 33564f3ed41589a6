"""Daily refits of the direct models beside cold fits under SciPy's optimisers: `make bench`.

The peer's objectives are compiled with Numba too. For CAViaR it polishes the best four of 2,000
random starts with a simplex. For the others it searches as Patton et al. (2019) do: a quasi-Newton
method on two smoothed losses, and then a simplex on the true one.
"""

import time

import numba
import numpy as np
from scipy import optimize
from threadpoolctl import threadpool_limits

import tailbook as tb
from tailbook.rolling.models import DIRECT_MODELS

WINDOW, WINDOWS, EVERY, LAST_DAY = 1000, 500, 10, "2009-06-30"
LEVELS, TOLERANCE, INVALID = (0.95, 0.99), 1e-4, 1e6


@numba.njit
def caviar_score(
    theta: np.ndarray, losses: np.ndarray, alpha: float, var: float, root: bool
) -> float:
    """Return the mean quantile score of a CAViaR model."""
    if min(theta[0], theta[1], theta[-1]) < 0 or theta[1] > 0.999:
        return INVALID
    total = 0.0
    for loss in losses:
        total += ((loss > var) - alpha) * (loss - var)
        if root:
            var = np.sqrt(theta[0] + theta[1] * var**2 + theta[2] * loss**2)
        else:
            var = theta[0] + theta[1] * var + (theta[-1] * loss if loss > 0 else -theta[2] * loss)
        if var <= 0:
            return INVALID
    return total / len(losses)


@numba.njit
def fz0_loss(
    theta: np.ndarray, losses: np.ndarray, alpha: float, form: str, first: tuple, sharpness: float
) -> float:
    """Return the mean FZ0 loss, smoothed unless `sharpness` is zero."""
    is_two, is_garch, is_hybrid = form == "2f", form == "garch", form == "hybrid"
    beta, gamma, a, b = theta[0], theta[1], theta[-2], theta[-1]
    if is_two and max(theta[2], theta[3]) > 0.999:
        return INVALID
    if not is_two and (beta > 0.999 or theta.min() < 0):
        return INVALID
    if (is_garch or is_hybrid) and beta + theta[-3] > 1:
        return INVALID
    var, es, mean_log = first if is_two else (a, b, first[2])
    total, log_scale = 0.0, 0.0
    for loss in losses:
        if not 0 < var < es < INVALID:
            return INVALID
        hit = 1 / (1 + np.exp(sharpness * (var - loss))) if sharpness else 1.0 * (loss > var)
        total += (var + hit * (loss - var) / alpha) / es + np.log(es) - 1
        if is_two:
            on_hit, on_size = var * (hit - alpha), hit * loss / alpha - es
            var = theta[0] + theta[2] * var + theta[4] * on_hit + theta[6] * on_size
            es = theta[1] + theta[3] * es + theta[5] * on_hit + theta[7] * on_size
            continue
        if is_garch:
            scale = np.sqrt(1 - beta - gamma + beta * (var / a) ** 2 + gamma * loss**2)
        else:
            log_scale = beta * log_scale + gamma * (hit * loss / (alpha * es) - 1)
            if is_hybrid and loss != 0:
                log_scale += theta[2] * (np.log(abs(loss)) - mean_log)
            scale = np.exp(log_scale)
        var, es = a * scale, b * scale
    return total / len(losses) if 0 < var < es else INVALID


def cold_caviar(losses: np.ndarray, level: float, form: str) -> float:
    """Return the least score found from random starts."""
    given = (losses, 1 - level, np.quantile(losses[:300], level), form == "ig")
    starts = np.random.default_rng(0).random((2000, 4 if form == "as" else 3))
    best = sorted(starts, key=lambda start: caviar_score(start, *given))[:4]
    return min(optimize.minimize(caviar_score, x, given, "Nelder-Mead").fun for x in best)


def cold_fz(losses: np.ndarray, level: float, form: str) -> float:
    """Return the least loss found from one usual start."""
    alpha, var = 1 - level, np.quantile(losses, level)
    es = var + np.maximum(losses - var, 0).mean() / alpha
    theta = {
        "1f": [0.98, 0.1 * alpha, var, es],
        "hybrid": [0.95, 0.05 * alpha, 0.03, var, es],
        "garch": [0.9, 0.08, var, es],
        "2f": [0.02 * var, 0.02 * es, 0.98, 0.98, 0.1, 0.1 * es / var, 0.0, 0.0],
    }[form]
    given = (losses, alpha, form, (var, es, np.log(np.abs(losses[losses != 0])).mean()))
    for sharpness in (5.0, 20.0):
        theta = optimize.minimize(fz0_loss, theta, (*given, sharpness), "BFGS").x
    return optimize.minimize(fz0_loss, theta, (*given, 0.0), "Nelder-Mead").fun


def cold_score(model: str, window: np.ndarray, level: float) -> float:
    """Return the peer's mean score, in the unit of the losses."""
    (family, form), scale = model.split("-"), np.sqrt(np.mean(window**2))
    if family == "caviar":
        return scale * cold_caviar(window / scale, level, form)
    return np.log(scale) + cold_fz(window / scale, level, form)


def row(model: str) -> str:
    """Time and score one model on both sides."""
    losses = 100 * tb.load("sp500").between(end=LAST_DAY).iloc[-WINDOW - WINDOWS :]
    windows = [losses.to_numpy()[day : day + WINDOW] for day in range(0, WINDOWS, EVERY)]
    tb.roll(losses.iloc[: WINDOW + 1], model, WINDOW)  # both sides compile before they are timed
    cold_score(model, windows[0], LEVELS[0])
    ours, peers, gaps = 0.0, 0.0, []
    for level in LEVELS:
        began = time.process_time()
        rolled = tb.roll(losses, model, WINDOW, level, workers=1, progress=False)
        between = time.process_time()
        cold = np.array([cold_score(model, window, level) for window in windows])
        ours += (between - began) / WINDOWS / len(LEVELS)
        peers += (time.process_time() - between) / len(windows) / len(LEVELS)
        scores = rolled.parameters("sp500", model)["score"].to_numpy()[::EVERY]
        # The FZ0 loss is on the scale of a logarithm, so its differences are relative already.
        gaps += list(scores - cold if model.startswith("fz") else scores / cold - 1)
    gap = np.array(gaps)
    times = f"{1e3 * ours:.1f} | {1e3 * peers:.0f} | {peers / ours:.0f}×"
    worse, better = (gap > TOLERANCE).mean(), (gap < -TOLERANCE).mean()
    shares = f"{worse:.0%} | {max(gap.max(), 0):.2%} | {better:.0%}"
    return f"| `{model}` | {times} | {shares} |"


if __name__ == "__main__":
    print("\n| Model | Ours (ms) | Peer (ms) | Ratio | Ours worse | By at most | Ours better |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    with threadpool_limits(1):
        for name in DIRECT_MODELS:
            print(row(name), flush=True)
