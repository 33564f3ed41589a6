"""What a loss is measured in. The unit travels with the losses, in pandas' ``attrs``."""

import warnings
from typing import Literal, TypeVar, get_args

import numpy as np
import pandas as pd

from tailbook.errors import InputError, SeriesWarning, check_choice

Unit = Literal["log", "simple", "money", "points"]
Returns = Literal["log", "simple"]
Losses = TypeVar("Losses", pd.Series, pd.DataFrame)
UNITS: tuple[Unit, ...] = get_args(Unit)
MEANINGS: dict[Unit, str] = {
    "log": "log losses, in percent",
    "simple": "losses in percent of the position",
    "money": "losses in money",
    "points": "losses in points of the series",
}
_LARGEST_USUAL_FRACTION = 0.1
_SIGNS = {"USD": "$", "EUR": "€", "GBP": "£", "JPY": "¥"}


def unit_of(losses: object) -> Unit:
    """Return the unit that losses carry. Those that carry none are log losses."""
    unit: Unit = getattr(losses, "attrs", {}).get("unit", "log")
    return unit


def with_unit(losses: Losses, unit: Unit) -> Losses:
    """Return the same losses, carrying a unit."""
    check_choice("unit", unit, UNITS)
    marked = losses.copy(deep=False)
    marked.attrs = {**losses.attrs, "unit": unit}
    return marked


def is_fraction(unit: Unit) -> bool:
    """Tell whether losses in this unit are shares, to be shown in percent."""
    return unit in ("log", "simple")


def unit_of_bare_losses(losses: pd.Series | pd.DataFrame) -> Unit:
    """Tell fractions from amounts, for a file that says only that its numbers are losses."""
    sizes = np.abs(losses.to_numpy(float))
    moves = sizes[sizes > 0]
    return "money" if moves.size and np.median(moves) > _LARGEST_USUAL_FRACTION else "log"


def checked_unit(losses: pd.Series | pd.DataFrame) -> Unit:
    """Return the unit that losses carry, or points if they are too large to be fractions.

    Arithmetic keeps ``attrs``, so log losses times a million still claim to be log losses.
    """
    unit = unit_of(losses)
    return "points" if is_fraction(unit) and unit_of_bare_losses(losses) != "log" else unit


def value_of(losses: pd.Series, unit: Unit) -> float:
    """Return the size of the position on which daily losses compound; 0 if they just add up."""
    return {"simple": 1.0, "money": float(losses.attrs.get("value", 0))}.get(unit, 0.0)


def without_outdated_value(losses: pd.Series) -> pd.Series:
    """Drop the value that money losses carry, with a warning, if they were scaled up since."""
    value = value_of(losses, "money") if unit_of(losses) == "money" else 0.0
    if not value or (losses / value).max() <= 1:  # no price falls by more than all of itself
        return losses
    message = (
        f"the losses of {losses.name!r} are too large for their position of {value:,.0f}, as if "
        "they were rescaled, so they are added over the horizon and not compounded; "
        "give the new size to losses_as(value=)"
    )
    warnings.warn(message, SeriesWarning, stacklevel=3)
    plain = losses.copy(deep=False)
    plain.attrs = {"unit": "money"}
    return plain


def warn_if_prices(series: pd.Series) -> None:
    """Warn if what was given as losses is always positive and moves like a price."""
    if len(series) > 100 and (series > 0).all() and series.diff().std() < 0.3 * series.std():
        message = (
            f"{series.name!r} looks like prices, not losses; tailbook.read(prices).losses "
            "converts them, and Portfolio.from_prices takes them"
        )
        warnings.warn(message, SeriesWarning, stacklevel=4)


def as_money(amount: float, currency: str | None) -> str:
    """Write an amount after the sign or the code of its currency, if that is known."""
    sign = _SIGNS.get(currency, f"{currency} ") if currency else ""
    return f"{'-' if round(amount, 2) < 0 else ''}{sign}{abs(amount):,.2f}"


def as_text(amount: float, unit: Unit, currency: str | None = None) -> str:
    """Write a loss for people: a percentage, or an amount with thousands marks."""
    if pd.isna(amount):
        return "-"
    if currency and np.isfinite(amount):
        return as_money(amount, currency)
    if is_fraction(unit) and np.isfinite(amount):
        return f"{amount:.2%}"
    return f"{amount:,.2f}" if abs(amount) >= 1 or amount == 0 else f"{amount:.4g}"


def converted(losses: Losses, returns: Returns | None = None, value: float | None = None) -> Losses:
    r"""Turn log losses into simple ones, $1 - e^{-L}$, and with a `value` into money."""
    unit = unit_of(losses)
    if returns is None and value is None:
        return losses
    check_choice("returns", returns or "simple", get_args(Returns))
    if not is_fraction(unit):
        raise InputError(
            f"these are {MEANINGS[unit]}, so they have no returns, and no value can be applied"
        )
    if value is not None and returns == "log":
        raise InputError("a log loss times a value is not money; use simple returns with a value")
    if value is not None and not (np.isfinite(value) and value != 0):
        raise InputError(f"the value must be an amount of money other than zero, not {value}")
    if returns == "log":
        return with_unit(losses if unit == "log" else -np.log1p(-losses), "log")
    simple = -np.expm1(-losses) if unit == "log" else losses
    if value is None:
        return with_unit(simple, "simple")
    money = with_unit(value * simple, "money")
    money.attrs["value"] = value
    return money
