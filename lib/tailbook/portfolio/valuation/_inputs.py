"""The check of the numbers that users give to the pricing functions."""

import numpy as np
from numpy.typing import ArrayLike

from tailbook._kernels.types import Array
from tailbook.errors import InputError


def finite(name: str, values: ArrayLike, least: float = -np.inf) -> Array:
    """Return the values as floats, or raise if one is missing or lies below `least`."""
    try:
        numbers = np.asarray(values, float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be given in numbers") from None
    if not np.isfinite(numbers).all():
        raise InputError(f"{name} must not be missing or infinite")
    if (numbers < least).any():
        raise InputError(f"{name} must be at least {least:g}, not {numbers.min():g}")
    return numbers


def fractions(name: str, values: ArrayLike, most: float, least: float = -np.inf) -> Array:
    """Check in the same way, and refuse a size that can only be a percentage."""
    numbers = finite(name, values, least)
    for number in numbers[np.abs(numbers) >= most][:1]:
        raise InputError(f"{name} must be in fractions: write {number / 100:g} for {number:g}%")
    return numbers
