"""Forecasts at held estimates, which can leave the region 0 < VaR < ES."""

import numpy as np

from tailbook._kernels.types import Array
from tailbook.flags import Flag


def within_region(var: Array, es: Array) -> tuple[Array, Array, Array]:
    """Withhold a VaR that is not positive, and raise a crossed ES to its VaR. Add their flags."""
    has_var = np.isfinite(var) & (var > 0)
    is_outside = ~has_var | (es <= var)
    var = np.where(has_var, var, np.nan)
    flags = is_outside * int(Flag.OUTSIDE_REGION) | ~has_var * int(Flag.NO_FORECAST)
    return var, np.maximum(es, var), flags
