"""Tests on the waits between violations, which have no memory if the model is right."""

from typing import Any

import numpy as np
from scipy import integrate, special

from tailbook._compile import Array
from tailbook.backtests.results import Outcome, as_hits, monte_carlo_p, shuffled

_LARGEST_WEIBULL_SHAPE = 10.0


def _waits(rows: Array) -> Array:
    """Return the waits until each violation, for rows with the same number of them."""
    return np.diff(np.nonzero(rows)[1].reshape(len(rows), -1), axis=1, prepend=-1)


def _spread(rows: Array) -> Array:
    waits = np.sort(_waits(rows), axis=1)
    return (waits[:, -1] - 1) / waits[:, waits.shape[1] // 2 - 1]


def max_to_median(hits: Any, draws: int = 0, seed: int = 0) -> Outcome:
    r"""Run the MM test: is the longest wait too long? (Araújo Santos and Fraga Alves, 2012).

    With $N$ waits, the first counted from the start, $k = \lfloor N/2 \rfloor$ and $m = N - k$,
    the statistic is $r = (D_{N:N} - 1)/D_{k:N}$. For exponential waits,

    $$p = \int_0^1 \mathrm{Beta}(w; k, m+1)\left[1 - (1 - (1-w)^{r-1})^m\right] dw.$$

    The Monte Carlo p-value shuffles the days.
    """
    hits = as_hits(hits)
    if hits.sum() < 2:
        return Outcome(note="needs two violations")
    ratio, k = _spread(hits[None])[0], hits.sum() // 2
    m, p = hits.sum() - k, 1.0
    if ratio > 1:  # integrate over the beta law's probabilities, where nothing is sharply peaked
        p = integrate.fixed_quad(
            lambda u: 1 - (1 - special.betaincinv(m + 1, k, u) ** (ratio - 1)) ** m, 0, 1, n=400
        )[0]
    exact = monte_carlo_p(
        ratio, lambda random, n: _spread(shuffled(random, n, hits)), len(hits), draws, seed
    )
    return Outcome(ratio, p, exact)


def _weibull_ratio(rows: Array) -> Array:
    """Profile out the rate, and bisect on the shape's score; the end waits are censored."""
    waits = _waits(rows).astype(float)
    complete, logs = waits.shape[1] - 1, np.log(waits[:, 1:]).sum(axis=1)
    last = rows.shape[1] - waits.sum(axis=1)
    waits[:, 0] *= ~rows[:, 0]
    waits = np.column_stack([waits, last])

    def profile(shape: Array) -> Array:
        return (
            complete * (np.log(shape) - np.log((waits ** shape[:, None]).sum(axis=1)))
            + shape * logs
        )

    low, high = np.zeros(len(rows)), np.full(len(rows), _LARGEST_WEIBULL_SHAPE)
    log_waits = np.log(np.maximum(waits, 1))
    for _ in range(24):
        shape = (low + high) / 2
        powers = np.exp(shape[:, None] * log_waits) * (waits > 0)
        rising = 1 / shape + logs / complete > (powers * log_waits).sum(axis=1) / powers.sum(axis=1)
        low, high = np.where(rising, (shape, high), (low, shape))
    return np.maximum(2 * (profile(high) - profile(np.ones(len(rows)))), 0)


def weibull_duration(hits: Any, draws: int = 0, seed: int = 0) -> Outcome:
    r"""Test exponential against Weibull waits (Christoffersen and Pelletier, 2004).

    The density is $a^b b D^{b-1} e^{-(aD)^b}$, and $LR \sim \chi^2_1$ tests $b = 1$, with
    $b \le 10$. Waits are whole days, which makes the $\chi^2$ law reject too often; the Monte
    Carlo p-value shuffles the days.
    """
    hits = as_hits(hits)
    if hits.sum() < 2:
        return Outcome(note="needs two violations")
    ratio = _weibull_ratio(hits[None])[0]
    exact = monte_carlo_p(
        ratio, lambda random, n: _weibull_ratio(shuffled(random, n, hits)), len(hits), draws, seed
    )
    return Outcome(ratio, special.chdtrc(1, ratio), exact)
