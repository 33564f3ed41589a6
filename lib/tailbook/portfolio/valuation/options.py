"""European calls and puts by the formula of Black and Scholes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from tailbook._kernels.types import Array
from tailbook.errors import InputError, check_choice
from tailbook.portfolio.valuation._inputs import finite, fractions

_SIGNS = {"call": 1.0, "put": -1.0}


class Greeks(NamedTuple):
    """The price of an option on one unit of its underlying, and the price's derivatives.

    Attributes
    ----------
    price : float or ndarray
    delta, gamma : float or ndarray
        The first and second derivatives in the spot price.
    vega : float or ndarray
        The derivative in the volatility. One percentage point is worth a hundredth of it.
    theta : float or ndarray
        The change in price as time passes, per year.
    """

    price: Array
    delta: Array
    gamma: Array
    vega: Array
    theta: Array


def option_price(
    kind: str,
    spot: ArrayLike,
    strike: ArrayLike,
    years: ArrayLike,
    volatility: ArrayLike,
    rate: ArrayLike = 0.0,
) -> Array:
    """Return the price of `black_scholes` alone, without checks, for many scenarios at once.

    An option with `years` of zero or less has expired, and is worth its intrinsic value.

    Examples
    --------
    >>> option_price("put", [90, 110], 100, 0.0, 0.2).tolist()
    [10.0, 0.0]
    """
    sign, spot = _SIGNS[kind], np.asarray(spot, float)
    present_strike, spread, d1 = _terms(spot, strike, years, volatility, rate)
    price = sign * (spot * ndtr(sign * d1) - present_strike * ndtr(sign * (d1 - spread)))
    floored: Array = np.maximum(price, 0.0) + 0.0  # the sum turns -0.0 into 0.0
    return floored


def black_scholes(
    kind: str,
    spot: ArrayLike,
    strike: ArrayLike,
    years: ArrayLike,
    volatility: ArrayLike,
    rate: ArrayLike = 0.0,
) -> Greeks:
    r"""Price a European option on an asset that pays no dividends, with its sensitivities.

    With :math:`\omega = 1` for a call and :math:`-1` for a put, the price is

    .. math:: \omega [S \Phi(\omega d_1) - K e^{-rT} \Phi(\omega d_2)], \qquad
              d_{1,2} = \frac{\ln(S / K) + (r \pm \sigma^2 / 2) T}{\sigma \sqrt{T}}.

    Parameters
    ----------
    kind : {"call", "put"}
    spot, strike : array_like
        The underlying's price :math:`S` and the strike :math:`K`. All the arrays broadcast.
    years : array_like
        The time to expiry :math:`T`. At zero the price is the intrinsic value.
    volatility : array_like
        The annual implied volatility :math:`\sigma`, as a fraction.
    rate : array_like, default 0
        The continuously compounded interest rate :math:`r`, as a fraction.

    Returns
    -------
    Greeks
        With no time or volatility left, gamma is zero, and delta at the kink is half its step.

    References
    ----------
    Black, F. and Scholes, M. (1973). The pricing of options and corporate liabilities.
    *Journal of Political Economy* 81(3), 637-654.

    Examples
    --------
    >>> call = black_scholes("call", spot=42, strike=40, years=0.5, volatility=0.2, rate=0.1)
    >>> print(f"{call.price:.2f} {call.delta:.3f}")
    4.76 0.779
    """
    check_choice("kind of option", kind, _SIGNS)
    given = [
        finite("the spot price", spot, least=0),
        finite("the strike", strike, least=0),
        finite("the years to expiry", years, least=0),
        fractions("the volatility", volatility, most=5, least=0),
        fractions("the rate", rate, most=1),
    ]
    try:
        spot, strike, years, volatility, rate = np.broadcast_arrays(*given)
    except ValueError:
        raise InputError("the option's terms must be numbers, or arrays of one length") from None
    sign = _SIGNS[kind]
    present_strike, spread, d1 = _terms(spot, strike, years, volatility, rate)
    density = np.exp(-(np.clip(d1, -40, 40) ** 2) / 2) / np.sqrt(2 * np.pi)
    gamma = density / np.where(spot * spread > 0, spot * spread, np.inf)
    interest = sign * rate * present_strike * ndtr(sign * (d1 - spread)) * (years > 0)
    return Greeks(
        price=option_price(kind, spot, strike, years, volatility, rate),
        delta=sign * ndtr(sign * d1),
        gamma=gamma,
        vega=spot * density * np.sqrt(years),
        theta=-gamma * (volatility * spot) ** 2 / 2 - interest,
    )


def _terms(
    spot: Array, strike: ArrayLike, years: ArrayLike, volatility: ArrayLike, rate: ArrayLike
) -> tuple[Array, Array, Array]:
    """Return the discounted strike, the volatility to expiry, and d1, which may be infinite."""
    left = np.maximum(years, 0.0)
    present_strike = np.multiply(strike, np.exp(-np.multiply(rate, left)))
    spread = np.where(left == 0, 0.0, np.maximum(volatility, 0.0) * np.sqrt(left))
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        moneyness = np.log(np.maximum(spot, 0.0) / present_strike)
        d1 = np.where(spot == present_strike, 0.0, moneyness / spread) + spread / 2
    return present_strike, spread, d1
