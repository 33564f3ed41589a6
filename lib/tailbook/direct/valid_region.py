"""Forecasts at held estimates, which can leave the region 0 < VaR < ES."""

import numpy as np

from tailbook._kernels.types import Array
from tailbook.flags import Flag

_MOST_TIMES_LARGEST = 3


def within_region(var: Array, es: Array, losses: Array) -> tuple[Array, Array, Array]:
    """Withhold forecasts that are not positive, raise a crossed ES to VaR, and flag both.

    A VaR far above every earlier move is flagged too: a score-driven factor grows exponentially
    with a loss. There is one forecast more than there are `losses`, for the day after them.
    """
    has_var = np.isfinite(var) & (var > 0) & ~(es <= 0)
    largest = np.append(np.inf, np.maximum.accumulate(np.abs(losses)))
    is_outside = ~has_var | (es <= var) | (var > _MOST_TIMES_LARGEST * largest)
    var = np.where(has_var, var, np.nan)
    flags = is_outside * int(Flag.OUTSIDE_REGION) | ~has_var * int(Flag.NO_FORECAST)
    return var, np.maximum(es, var), flags
