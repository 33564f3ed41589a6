"""From a table of holdings to the terms of each instrument, and how much of it is held."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from tailbook.errors import InputError, check_choice, check_distinct, listed
from tailbook.notes import say

TYPES = ("stock", "cash", "bond", "call", "put")
_NEEDS = {"bond": ["coupon", "maturity"]} | dict.fromkeys(
    ["call", "put"], ["underlying", "strike", "expiry", "volatility"]
)
_OF_TERMS = ["currency", "type", *_NEEDS["bond"], *_NEEDS["call"]]
_PENCE = ("GBp", "GBX")
_MOST_YEARS = 100
# A number above these is in percent. Coupons between the two limits could be either.
_HIGH_COUPON, _HIGHEST_COUPON, HIGHEST_VOLATILITY = 0.1, 0.2, 3.0
Term: TypeAlias = pd.Timestamp | float


@dataclass(frozen=True)
class Terms:
    """One row of holdings, without its size.

    `scale` turns its prices into `currency`, as for pence. `end` is the maturity or the expiry: a
    date, or a number of years that is the same on every day.
    """

    asset: str
    type: str
    currency: str | None
    is_quantity: bool
    scale: float = 1.0
    end: Term = np.inf
    coupon: float = 0.0
    underlying: str = ""
    strike: float = 0.0
    volatility: float | str = 0.0

    @property
    def priced_by(self) -> str:
        """The column of prices on which its value depends, if any."""
        return self.asset if self.type == "stock" else self.underlying


def as_table(holdings: Any) -> pd.DataFrame:
    """Accept such a table, or amounts by asset, or amounts by date and asset."""
    if isinstance(holdings, Mapping | pd.Series):
        return pd.DataFrame(list(holdings.items()), columns=["asset", "amount"])
    if is_table(holdings):
        return holdings.rename(columns=lambda name: str(name).strip().lower())
    if isinstance(holdings, pd.DataFrame) and isinstance(holdings.index, pd.DatetimeIndex):
        rows = holdings.rename_axis(index="date", columns="asset").stack().dropna()
        return rows.reset_index(name="amount")
    raise InputError("the holdings need a column asset, and a column amount or quantity")


def is_table(holdings: Any) -> bool:
    """Tell a table with a row for each holding from one with a column for each asset."""
    names = [str(name).strip().lower() for name in getattr(holdings, "columns", [])]
    return "asset" in names and ("amount" in names or "quantity" in names)


def read_table(
    table: pd.DataFrame, priced: pd.Index
) -> tuple[list[Terms], pd.Series | pd.DataFrame]:
    """Return each asset's terms, and the sizes by asset or by date and asset.

    An asset that is among the `priced` ones is never taken for cash.
    """
    known = ["date", "asset", "amount", "quantity", "multiplier", "stated_value", *_OF_TERMS]
    if others := [name for name in table if name not in known]:
        say(f"holdings: columns ignored: {listed(others)}")
    is_dated, table = "date" in table, table.reindex(columns=known).replace("", np.nan)
    if table.empty or table["asset"].isna().any():
        raise InputError("the holdings need at least one row, and each row needs an asset")
    table["asset"] = table["asset"].astype(str)
    table["size"] = [_size(row) for _, row in table.iterrows()]
    table["is_quantity"] = table["quantity"].notna()
    rows = table.groupby("asset", sort=False)[[*_OF_TERMS, "is_quantity"]]
    for asset in rows.nunique().gt(1).any(axis=1).loc[lambda differs: differs].index:
        raise InputError(f"the rows of {asset!r} have different terms; give each its own name")
    first = rows.first()
    in_percent = _coupons_are_in_percent(first["coupon"])
    terms = [
        _terms(str(asset), row, in_percent, asset in priced) for asset, row in first.iterrows()
    ]
    if not is_dated:
        check_distinct(table["asset"], "holdings")
        return terms, table.set_index("asset")["size"]
    table["date"] = [
        _date(day, asset, "date") for day, asset in table[["date", "asset"]].to_numpy()
    ]
    for row in table[table.duplicated(["date", "asset"])].itertuples():
        raise InputError(f"{row.asset!r} stands twice on {row.date:%Y-%m-%d}; add its sizes up")
    sizes = table.pivot(index="date", columns="asset", values="size")[first.index]
    for each in terms:
        if isinstance(each.end, pd.Timestamp):  # what has ended needs no row to say so
            sizes.loc[sizes.index >= each.end, each.asset] = 0.0
    return terms, sizes


def _size(row: pd.Series) -> float:
    given = row[["amount", "quantity"]].dropna()
    if len(given) != 1:
        raise InputError(f"{row['asset']!r} needs an amount or a quantity, and not both")
    size = _number(given.iloc[0], row["asset"], str(given.index[0]))
    is_in_lots = given.index[0] == "quantity" and pd.notna(row["multiplier"])
    return size * _number(row["multiplier"], row["asset"], "multiplier") if is_in_lots else size


def _number(value: Any, asset: str, what: str) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = np.nan
    if not np.isfinite(number):
        raise InputError(f"the {what} of {asset!r} must be a number, not {value!r}")
    return number


def _fraction(value: Any, asset: str, what: str, in_percent: bool) -> float:
    has_sign = isinstance(value, str) and value.strip().endswith("%")
    number = _number(value.strip()[:-1] if has_sign else value, asset, what)
    if number < 0:
        raise InputError(f"the {what} of {asset!r} cannot be negative")
    return number / 100 if has_sign or in_percent else number


def _coupons_are_in_percent(coupons: pd.Series) -> bool:
    highest = pd.to_numeric(coupons, errors="coerce").max()
    has_signs = coupons.astype(str).str.endswith("%").any()
    if (0 if has_signs else _HIGH_COUPON) < highest <= _HIGHEST_COUPON:
        raise InputError(
            f"a coupon of {highest:g} could be {highest:g}% or {100 * highest:g}%; write it with "
            "a percent sign"
        )
    return bool(highest > _HIGHEST_COUPON)


def _date(value: Any, asset: str, what: str) -> pd.Timestamp:
    is_iso = isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value.strip())
    day = pd.to_datetime(value, errors="coerce") if is_iso or hasattr(value, "year") else pd.NaT
    if pd.isna(day):
        years = "" if what == "date" else ", or a number of years"
        raise InputError(
            f"the {what} of {asset!r} must be a date such as 2030-06-15{years}, not {value!r}"
        )
    return day.tz_localize(None).normalize()


def _term(value: Any, asset: str, what: str) -> Term:
    years = pd.to_numeric(value, errors="coerce") if isinstance(value, str | Real) else np.nan
    return float(years) if 0 < years <= _MOST_YEARS else _date(value, asset, what)


def _terms(asset: str, row: pd.Series, coupon_in_percent: bool, has_prices: bool) -> Terms:
    code = None if pd.isna(row["currency"]) else str(row["currency"]).strip()
    scale, currency = (0.01, "GBP") if code in _PENCE else (1.0, code and code.upper())
    is_cash = asset.lower() == "cash" or asset.upper() == currency
    usual = "cash" if is_cash else "stock"
    kind = usual if pd.isna(row["type"]) else str(row["type"]).strip().lower()
    kind = "stock" if kind == "cash" and has_prices else kind
    check_choice(f"type of {asset!r},", kind, TYPES)
    if absent := [name for name in _NEEDS.get(kind, []) if pd.isna(row[name])]:
        raise InputError(f"{asset!r} is a {kind}, so it needs its {listed(absent)}")
    if kind not in _NEEDS and row[["maturity", "strike", "expiry"]].notna().any():
        raise InputError(
            f"{asset!r} has a maturity, strike or expiry; is its type bond, call or put?"
        )
    more: dict[str, Any] = {}
    if kind == "bond":
        coupon = _fraction(row["coupon"], asset, "coupon", coupon_in_percent)
        more = {"coupon": coupon, "end": _term(row["maturity"], asset, "maturity")}
    elif kind in _NEEDS:
        more = {
            "underlying": str(row["underlying"]),
            "strike": _strike(row["strike"], asset),
            "end": _term(row["expiry"], asset, "expiry"),
            "volatility": _volatility(row["volatility"], asset),
        }
    return Terms(asset, kind, currency, bool(row["is_quantity"]), scale, **more)


def _strike(value: Any, asset: str) -> float:
    if (strike := _number(value, asset, "strike")) <= 0:
        raise InputError(f"the strike of {asset!r} must be positive")
    return strike


def _volatility(value: Any, asset: str) -> float | str:
    """Return an annual volatility as a fraction, or the name of a column of them."""
    number = pd.to_numeric(str(value).strip().removesuffix("%"), errors="coerce")
    if pd.isna(number):
        return str(value)
    return _fraction(value, asset, "volatility", number > HIGHEST_VOLATILITY)
