"""The scenarios of a stress test, as moves of the risk factors."""

import re
from collections.abc import Mapping
from numbers import Real

import numpy as np
import pandas as pd

from tailbook._kernels.types import Array
from tailbook.data.formats.currencies import CODES
from tailbook.data.layout.columns import day_text
from tailbook.errors import InputError, check_choice
from tailbook.notes import say, warn
from tailbook.portfolio.valuation.factors import CURRENCY, PRICE, VOLATILITY, YIELD, Factors

_SIZE = re.compile(r"([-+]?\d*\.?\d+)\s*(%|bps?)?", re.I)
_UNITS = {"%": 0.01, "bp": 1e-4, "bps": 1e-4, "": 1.0}
_GROUPS = {"prices": PRICE, "currencies": CURRENCY, "yields": YIELD, "volatility": VOLATILITY}
_WEEKEND = pd.Timedelta(days=5)


def period_of(text: str) -> tuple[pd.Timestamp, pd.Timestamp]:
    """Read ``FROM:TO``."""
    parts = [part.strip() for part in str(text).split(":")]
    is_iso = len(parts) == 2 and all(re.fullmatch(r"\d{4}-\d\d-\d\d", part) for part in parts)
    days = pd.to_datetime(parts if is_iso else [None], errors="coerce")
    if days.isna().any() or days[0] >= days[-1]:
        raise InputError(
            f"a replay is two dates, the earlier first, such as 2008-09-12:2008-10-10, not {text!r}"
        )
    return days[0], days[1]


def replayed(factors: Factors, text: str, needed: list[str]) -> Array:
    """Return the moves between two closes. The `needed` prices must exist at both."""
    dates, closes = factors.levels.index, []
    for day in period_of(text):
        close = dates.searchsorted(day, "right") - 1
        is_beyond = len(pd.bdate_range(dates[-1] + pd.Timedelta(days=1), day)) > 0
        if close < 0 or is_beyond:
            raise InputError(
                f"there is no close on {day_text(day)}: the risk factors run from "
                f"{day_text(dates[0])} to {day_text(dates[-1])}"
            )
        for name in needed:
            first, last = factors.priced[name]
            if not first <= dates[close] <= last + _WEEKEND:
                raise InputError(f"{name!r} has no price on {day_text(day)}")
        if dates[close] != day:
            say(f"{day_text(day)} has no close, so that of {day_text(dates[close])} is used")
        closes.append(close)
    if closes[0] == closes[1]:
        raise InputError(f"no market closed between the dates of {text}")
    return factors.moves(*closes)


def stated(factors: Factors, shocks: str | Mapping[str, float | str]) -> Array:
    """Return the moves for changes such as ``A=-20%,yields=+100bp``. A later one overrides."""
    if isinstance(shocks, str):
        pairs = [item.rpartition("=")[::2] for item in shocks.split(",")]
    else:
        pairs = list(shocks.items())  # type: ignore[arg-type]
    kinds, moves = np.array(list(factors.kinds.values())), np.zeros(len(factors.kinds))
    targets = {name: kinds == kind for name, kind in _GROUPS.items()}
    for place, (name, kind) in enumerate(factors.kinds.items()):
        targets[name.split()[0] if kind == CURRENCY else name] = np.arange(len(kinds)) == place
    by_lower_case = {name.lower(): name for name in targets}
    for given, size in pairs:
        if not (name := str(given).strip()):
            raise InputError(f"a shock looks like A=-20%,yields=+100bp, not {shocks!r}")
        name = name if name in targets else by_lower_case.get(name.lower(), name)
        if _is_not_held(name, factors) if name not in targets else not targets[name].any():
            warn(f"no holding depends on {name}, so its shock has no effect")
            continue
        check_choice("risk factor", name, targets)
        moves[targets[name]] = -_change(name, size, factors.is_yield[targets[name]].all())
    return moves


def _is_not_held(name: str, factors: Factors) -> bool:
    """Tell a series, currency or tenor that these holdings lack from a slip of the pen."""
    if tenor := re.fullmatch(r"(\d+)([MY])", name.upper()):
        return int(tenor[1]) / (12 if tenor[2] == "M" else 1) > factors.tenors.max(initial=0)
    return name in factors.unused or name in CODES.split("|")


def _change(name: str, size: float | str, is_yield: bool) -> float:
    text = f"{size:.12f}" if isinstance(size, Real) else str(size).strip()
    found = _SIZE.fullmatch(text.replace("−", "-"))
    number, unit = (float(found[1]), (found[2] or "").lower()) if found else (np.nan, "")
    change = number * _UNITS[unit]
    if not found or (not unit and abs(number) > (0.1 if is_yield else 1)):
        example = "+100bp" if is_yield else "-20%"
        raise InputError(f"the shock to {name} needs a unit, as in {name}={example}, not {size!r}")
    if not is_yield and change < -1:
        raise InputError(f"{name} cannot fall by more than 100%")
    return change
