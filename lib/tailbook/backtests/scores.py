"""Loss functions that rank forecasts, and tests that compare two or more models."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from tailbook._kernels.types import Array
from tailbook.backtests.description import Description
from tailbook.backtests.results import Outcome
from tailbook.backtests.shortfall import arrays
from tailbook.errors import InputError, check_horizon, check_level


def quantile_score(loss: ArrayLike, var: ArrayLike, level: float) -> Array:
    r"""Return each day's $(I_t - (1-p))(L_t - \mathrm{VaR}_t)$; the true VaR has the least mean.

    Parameters
    ----------
    loss : array
        The loss of each day.
    var : array
        The VaR that was forecast for each day.
    level : float
        $p$, the level of the VaR.

    Returns
    -------
    array

    References
    ----------
    Gneiting (2011), *Journal of the American Statistical Association* 106, 746-762.

    Examples
    --------
    >>> quantile_score([1, 3], var=2, level=0.99).round(2).tolist()
    [0.01, 0.99]
    """
    loss, var = arrays(loss, var)
    return ((loss > var) - (1 - check_level(level))) * (loss - var)


def fissler_ziegel_score(loss: ArrayLike, var: ArrayLike, es: ArrayLike, level: float) -> Array:
    r"""Return each day's FZ0 score, whose mean is least at the true VaR and ES together.

    $$\frac{(L_t - \mathrm{VaR}_t)^+}{(1-p)\,\mathrm{ES}_t}
    + \frac{\mathrm{VaR}_t}{\mathrm{ES}_t} + \log \mathrm{ES}_t - 1$$

    This is the form of Patton et al. (2019). It is NaN unless ES is positive.

    Parameters
    ----------
    loss : array
        The loss of each day.
    var : array
        The VaR that was forecast for each day.
    es : array
        The ES at the same level.
    level : float
        $p$, the level of the VaR.

    Returns
    -------
    array

    References
    ----------
    - Fissler and Ziegel (2016), *Annals of Statistics* 44, 1680-1707.
    - Patton, Ziegel and Chen (2019), *Journal of Econometrics* 211, 388-413.

    Examples
    --------
    >>> fissler_ziegel_score([1, 3], var=2, es=2.5, level=0.975).round(2).tolist()
    [0.72, 16.72]
    """
    loss, var, es = arrays(loss, var, es)
    es = np.where(es > 0, es, np.nan)
    return (np.maximum(loss - var, 0) / (1 - check_level(level)) + var) / es + np.log(es) - 1


def regulatory_loss(loss: ArrayLike, var: ArrayLike) -> Array:
    r"""Return each day's $((L_t - \mathrm{VaR}_t)^+)^2$, after Lopez (1999).

    It never punishes caution, so compare only models that pass the coverage tests.

    Parameters
    ----------
    loss : array
        The loss of each day.
    var : array
        The VaR that was forecast for each day.

    Returns
    -------
    array

    References
    ----------
    Lopez (1999), *Federal Reserve Bank of San Francisco Economic Review*, 3-17.

    Examples
    --------
    >>> regulatory_loss([1, 5], var=2).tolist()
    [0.0, 9.0]
    """
    loss, var = arrays(loss, var)
    return np.maximum(loss - var, 0) ** 2


def sign_test(first: ArrayLike, second: ArrayLike) -> Outcome:
    r"""Test whether the first score is lower on most of the $T$ days on which the two differ.

    With $S$ days on which it is higher, $(S - T/2)/\sqrt{T/4} \sim N(0, 1)$. Both p-values are
    one-sided; the exact one is binomial.

    Parameters
    ----------
    first : array
        One model's daily scores.
    second : array
        The other's, on the same days.

    Returns
    -------
    Outcome

    References
    ----------
    Sarma, Thomas and Shah (2003), *Journal of Forecasting* 22, 337-358.

    Examples
    --------
    >>> print(f"{sign_test([1, 1, 1, 1, 1], [2, 2, 2, 2, 2]).pvalue_exact:.3f}")
    0.031
    """
    first, second = arrays(first, second)
    higher, days = int((first > second).sum()), int(((first > second) | (first < second)).sum())
    if not days:
        return Outcome(note="the scores never differ")
    statistic = (higher - days / 2) / np.sqrt(days / 4)
    return Outcome(statistic, special.ndtr(statistic), special.bdtr(higher, days, 0.5))


def diebold_mariano(
    first: ArrayLike, second: ArrayLike, horizon: int = 1, *, lags: int | None = None
) -> Outcome:
    r"""Test that two daily scores have the same mean (Diebold and Mariano, 1995).

    $\bar d / \mathrm{se}(\bar d) \sim N(0, 1)$, with a Newey-West error over $\lfloor n^{1/3}
    \rfloor$ lags, and $3(H-1)$ more if the scores are of a `horizon` of $H$ overlapping days. A
    negative statistic favours the first; `pvalue` is two-sided.

    Parameters
    ----------
    first : array
        One model's daily scores.
    second : array
        The other's, on the same days.
    horizon : int
        The days in each loss. Above one, the p-values allow for the overlap.
    lags : int, optional
        Another number of lags for the Newey-West error.

    Returns
    -------
    Outcome

    References
    ----------
    - Diebold and Mariano (1995), *Journal of Business and Economic Statistics* 13, 253-263.
    - Newey and West (1987), *Econometrica* 55, 703-708.

    Examples
    --------
    >>> first, second = np.random.default_rng(0).normal([[1.0], [1.2]], size=(2, 500))
    >>> print(f"{diebold_mariano(first, second).statistic:.3f}")
    -2.729
    """
    first, second = arrays(first, second)
    if not (np.isfinite(first) & np.isfinite(second)).all():
        return Outcome(note="needs finite scores")
    gaps = first - second
    if not np.ptp(gaps):
        return Outcome(note="the difference never varies")
    if lags is not None and (lags < 0 or lags % 1):
        raise InputError(f"lags must be a whole number of at least 0, not {lags!r}")
    usual = int(len(gaps) ** (1 / 3) + 1e-9) + 3 * (check_horizon(horizon) - 1)
    lags = min(usual if lags is None else int(lags), len(gaps) - 1)
    centred = gaps - gaps.mean()
    products = np.array([centred[lag:] @ centred[: len(gaps) - lag] for lag in range(lags + 1)])
    spread = 2 * (1 - np.arange(lags + 1) / (lags + 1)) @ products - products[0]
    statistic = gaps.sum() / np.sqrt(spread)
    return Outcome(statistic, 2 * special.ndtr(-abs(statistic)))


def confidence_set(
    scores: pd.DataFrame, draws: int = 999, seed: int = 0, horizon: int = 1
) -> pd.Series:
    r"""Return each model's p-value for belonging to the best (Hansen et al., 2011).

    The 90% model confidence set is the models with $p > 0.1$. Models are eliminated by the largest
    $|t_{ij}|$ of the pairwise differences, with a stationary bootstrap.

    Parameters
    ----------
    scores : DataFrame
        Daily scores, one column a model. Identical columns share a p-value.
    draws, seed : int
        For the bootstrap.
    horizon : int
        The days in each loss. Blocks are on average $\sqrt n$ days long, and at least five spans.

    Returns
    -------
    Series

    References
    ----------
    Hansen, Lunde and Nason (2011), *Econometrica* 79, 453-497.

    Examples
    --------
    >>> scores = np.random.default_rng(0).normal([1, 1, 2], size=(500, 3))
    >>> (confidence_set(pd.DataFrame(scores)) > 0.1).tolist()
    [True, False, False]
    """
    if bad := list(scores.columns[~np.isfinite(scores).all()]):
        raise InputError(f"the scores of {bad[0]!r} are not finite on every day")
    twin = {
        name: next(other for other in scores if scores[other].equals(v))
        for name, v in scores.items()
    }
    distinct = scores[list(dict.fromkeys(twin.values()))]
    if distinct.shape[1] == 1:
        return pd.Series(1.0, scores.columns)
    block = max(int(np.sqrt(len(scores))), 5 * horizon if horizon > 1 else 1)
    values = distinct.to_numpy()
    errors = _bootstrap_means(values - values.mean(axis=0), block, draws, seed)
    p = pd.Series(_elimination_p(values.mean(axis=0), errors), distinct.columns)
    return pd.Series([p[other] for other in twin.values()], scores.columns)


def _bootstrap_means(values: Array, block: int, draws: int, seed: int) -> Array:
    """Return the column means of stationary bootstrap samples, from sums over whole blocks."""
    days, random = len(values), np.random.default_rng(seed)
    running = np.vstack([np.zeros(values.shape[1]), values, values]).cumsum(axis=0)
    totals, left = np.zeros((draws, values.shape[1])), np.full(draws, days)
    while left.any():
        start = random.integers(days, size=draws)
        length = np.minimum(random.geometric(1 / block, draws), left)
        totals += running[start + length] - running[start]
        left -= length
    return totals / days


def _elimination_p(means: Array, errors: Array) -> Array:
    """Remove the worst model again and again; its p-value is the largest met so far."""
    gaps = errors[:, :, None] - errors[:, None, :]
    spread = np.sqrt((gaps**2).mean(axis=0))
    spread[spread == 0] = np.finfo(float).tiny ** 0.25  # a gap that never varies is certain
    observed, simulated = (means[:, None] - means) / spread, gaps / spread
    p, remaining, largest = np.ones(len(means)), list(range(len(means))), 0.0
    while len(remaining) > 1:
        pairs = np.ix_(remaining, remaining)
        worst = observed[pairs].max(axis=1)
        beyond = simulated[:, *pairs].max(axis=(1, 2)) > worst.max()
        largest = max(largest, beyond.mean())
        p[remaining.pop(worst.argmax())] = largest
    return p


DIEBOLD_MARIANO = Description(
    "dm",
    "Diebold-Mariano",
    "DM",
    "Is the model's quantile score worse than the lowest by more than chance (Diebold and "
    "Mariano, 1995)?",
)
CONFIDENCE_SET = Description(
    "mcs",
    "Model confidence set",
    "confidence set",
    "Is the model among the best? Above 0.10 it cannot be told from the best, allowing for the "
    "number of models tried (Hansen et al., 2011).",
)
