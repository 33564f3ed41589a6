"""Bonds with a fixed coupon, valued on a curve of par yields."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tailbook._kernels.types import Array
from tailbook.errors import InputError
from tailbook.portfolio.valuation._inputs import finite, fractions

BASIS_POINT = 1e-4
_ROUNDING = 1e-9
_LEAST_DISCOUNT = 1e-12


class BondMeasures(NamedTuple):
    """A bond's price for one unit of face value, and its response to a parallel shift.

    Attributes
    ----------
    price : float or ndarray
        With accrued interest.
    duration : float or ndarray
        The effective duration, in years. On a flat curve it is the modified duration.
    convexity : float or ndarray
        The second derivative of the price in the shift, over the price.
    dv01 : float or ndarray
        The fall in price when all par yields rise by one basis point, to first order.
    """

    price: Array
    duration: Array
    convexity: Array
    dv01: Array


def bond_value(
    par_yields: ArrayLike, tenors: ArrayLike, coupon: float, years: float, elapsed: float = 0.0
) -> Array:
    """Return the price of `bond_measures` alone, without checks, for many curves at once.

    The bond is seen after `elapsed` more years. Payments that fell due in that time are added
    at face, so the value does not jump on a coupon date or at maturity. A bond with `years` of
    zero or less is worth nothing. A missing yield matters only if the bond needs its tenor, and
    the curve is flat beyond the last tenor.

    Examples
    --------
    >>> bond_value([[0.02, 0.04], [0.03, 0.05]], [1, 10], coupon=0.04, years=10).round(4).tolist()
    [1.0, 0.9195]
    """
    curves = np.asarray(par_yields, float)
    count = math.ceil(2 * years - _ROUNDING)
    if count <= 0:
        return np.zeros(curves.shape[:-1])
    waits = np.maximum(years - np.arange(count) / 2 - elapsed, 0.0)
    payments = np.full(count, coupon / 2)
    payments[0] += 1
    nodes, discounts = _bootstrap(curves, np.asarray(tenors, float), waits[0])
    # A scenario may be so steep that no positive discount factor fits it.
    logs = np.log(np.maximum(discounts, _LEAST_DISCOUNT, out=discounts), out=discounts)
    value = np.zeros(logs.shape[1])
    for payment, wait in zip(payments, waits, strict=True):
        value += payment * np.exp(_between(nodes, logs, wait))
    return value.reshape(curves.shape[:-1])


def bond_measures(
    par_yields: ArrayLike, tenors: ArrayLike, coupon: float, years: float
) -> BondMeasures:
    r"""Price a bond with semiannual coupons on a par curve, with its duration and convexity.

    A bond whose coupon is the par yield :math:`y_n` for :math:`n` half years is worth 1. That
    gives the discount factors in turn, and the price of payments :math:`c_k` at times :math:`t_k`:

    .. math:: d_n = \frac{1 - (y_n / 2) \sum_{i < n} d_i}{1 + y_n / 2}, \qquad
              P = \sum_k c_k \, d(t_k).

    Par yields are linear between tenors and flat below the first. Tenors under half a year have
    no coupon, and :math:`\ln d` is linear between nodes. The duration is :math:`-P' / P` and the
    convexity :math:`P'' / P`, by central differences for a parallel shift of the par yields.

    Parameters
    ----------
    par_yields : array_like, shape (..., tenors)
        One curve or many, in fractions, with semiannual compounding.
    tenors : array_like
        In years, ascending.
    coupon : float
        The annual coupon, as a fraction of face value. Half of it is paid every half year,
        counted back from maturity.
    years : float
        The time to maturity, at most half a year beyond the last tenor.

    Returns
    -------
    BondMeasures

    References
    ----------
    Tuckman, B. and Serrat, A. (2011). *Fixed Income Securities*, 3rd edition, chapters 1 to 4.
    Wiley.

    Examples
    --------
    >>> bond = bond_measures([0.05, 0.05], [1, 10], coupon=0.05, years=10)
    >>> print(f"{bond.price:.4f} {bond.duration:.3f} {bond.convexity:.1f}")
    1.0000 7.795 73.6
    """
    tenors = finite("the tenors", tenors)
    if tenors.ndim != 1 or not len(tenors) or (np.diff(tenors, prepend=0) <= 0).any():
        raise InputError("the tenors must be a list of positive years, in ascending order")
    curves = fractions("the par yields", par_yields, most=1)
    if curves.shape[-1:] != tenors.shape:
        raise InputError(f"each curve needs one par yield for each of the {len(tenors)} tenors")
    if np.ndim(coupon) or np.ndim(years):
        raise InputError("the coupon and the years to maturity must be those of one bond")
    coupon = float(fractions("the coupon", coupon, most=0.5, least=0))
    years = float(finite("the years to maturity", years))
    if years <= _ROUNDING:
        raise InputError(f"the years to maturity must be positive, not {years:g}")
    if years > tenors[-1] + 0.5:
        raise InputError(f"the curve ends at {tenors[-1]:g} years, and the bond runs for {years:g}")
    if (_bootstrap(curves, tenors, years)[1] <= 0).any():
        raise InputError("the par yields rise so steeply that a discount factor is not positive")
    down, price, up = (
        bond_value(curves + shift, tenors, coupon, years)[()]
        for shift in (-BASIS_POINT, 0.0, BASIS_POINT)
    )
    dv01 = (down - up) / 2
    convexity = (down - 2 * price + up) / BASIS_POINT**2 / price
    return BondMeasures(price, dv01 / BASIS_POINT / price, convexity, dv01)


def _bootstrap(curves: Array, tenors: Array, longest: float) -> tuple[Array, Array]:
    """Return the nodes in years, and their discount factors with a column for each curve."""
    yields = np.ascontiguousarray(curves.reshape(-1, len(tenors)).T)
    bills = tenors[tenors < 0.5 - _ROUNDING]
    grid = np.arange(1, max(math.ceil(2 * longest - _ROUNDING), 1) + 1) / 2
    discounts = np.ones((1 + len(bills) + len(grid), yields.shape[1]))
    for i, tenor in enumerate(bills):
        discounts[1 + i] = (1 + yields[i] / 2) ** (-2 * tenor)
    annuity = np.zeros(yields.shape[1])
    for i, node in enumerate(grid, 1 + len(bills)):
        half = _between(tenors, yields, node) / 2
        discounts[i] = (1 - half * annuity) / (1 + half)
        annuity += discounts[i]
    return np.concatenate([[0.0], bills, grid]), discounts


def _between(nodes: Array, rows: Array, at: float) -> Array:
    """Interpolate linearly between two rows, and take the nearest row outside the nodes."""
    above = min(int(np.searchsorted(nodes, at - _ROUNDING)), len(nodes) - 1)
    row: Array = rows[above]
    if above == 0 or at >= nodes[above] - _ROUNDING:
        return row
    share = (nodes[above] - at) / (nodes[above] - nodes[above - 1])
    mixed: Array = row + share * (rows[above - 1] - row)
    return mixed
