"""Forecasts at held estimates, which can leave the region 0 < VaR < ES."""

import numpy as np

from tailbook._kernels.types import Array
from tailbook.flags import Flag


def within_region(var: Array, es: Array) -> tuple[Array, Array, Array]:
    """Withhold forecasts that are not positive, raise a crossed ES to VaR, and flag both."""
    has_var = np.isfinite(var) & (var > 0) & ~(es <= 0)
    is_outside = ~has_var | (es <= var)
    var = np.where(has_var, var, np.nan)
    flags = is_outside * int(Flag.OUTSIDE_REGION) | ~has_var * int(Flag.NO_FORECAST)
    return var, np.maximum(es, var), flags
