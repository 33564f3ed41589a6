"""The result of one hypothesis test, and Monte Carlo p-values."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from tailbook._compile import Array
from tailbook.errors import InputError

_CHUNK_VALUES = 2_000_000


@dataclass(frozen=True)
class Outcome:
    """One hypothesis test.

    Attributes
    ----------
    statistic : float
    p : float
        The usual p-value, in most tests asymptotic.
    p_exact : float
        The finite-sample p-value, exact or by Monte Carlo; NaN if no draws were asked for.
        Ties count against rejection, so a right model is rejected at most as often as stated.
    note : str
        Why the test could not be run, if it could not.
    """

    statistic: float = np.nan
    p: float = np.nan
    p_exact: float = np.nan
    note: str = ""


def as_hits(hits: Any) -> Array:
    """Check a sequence of violations and return it as booleans."""
    array = np.asarray(hits)
    if array.ndim != 1 or not array.size or not np.isin(array, [0, 1]).all():
        raise InputError("violations must be a non-empty sequence of 0 and 1, or of booleans")
    return array.astype(bool)


def monte_carlo_p(
    observed: float,
    simulate: Callable[[np.random.Generator, int], Array],
    days: int,
    draws: int,
    seed: int,
) -> float:
    """Return (1 + simulated statistics as large as `observed`) / (1 + draws).

    `simulate(random, count)` returns `count` statistics under the null hypothesis; those that
    are undefined are left out, as the observed one would have been.
    """
    if not draws:
        return np.nan
    random, step = np.random.default_rng(seed), max(_CHUNK_VALUES // days, 1)
    null = np.concatenate([simulate(random, min(step, draws - i)) for i in range(0, draws, step)])
    null = null[~np.isnan(null)]
    return float((1 + (null >= observed - 1e-9).sum()) / (1 + len(null)))


def shuffled(random: np.random.Generator, count: int, hits: Array) -> Array:
    """Return rows with as many violations as `hits`, on days chosen at random."""
    rows = np.zeros((count, len(hits)), bool)
    for row in rows:
        row[random.choice(len(hits), hits.sum(), replace=False)] = True
    return rows


def tossed(random: np.random.Generator, count: int, days: int, level: float) -> Array:
    """Return rows of violations as a right model would make them."""
    return random.random((count, days)) > level
