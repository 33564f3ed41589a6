"""Decide whether numbers are prices, returns or profit and loss, and turn them into losses."""

import re

import numpy as np
import pandas as pd

from tailbook.data.options import KINDS, ReadOptions, settle
from tailbook.data.selection import Picked
from tailbook.data.vocabulary import stated_kind
from tailbook.errors import InputError, listed

# A daily standard deviation below the first is a fraction, above the second a percentage.
_FRACTION_BELOW, _PERCENT_ABOVE = 0.1, 0.25


def infer_kind(picked: list[Picked], options: ReadOptions) -> tuple[str, str, str]:
    """Return the kind and unit that all the series share, and the reason for the choice."""
    found = {series.name: _kind(series, options) for series in picked}
    if len({kind[:2] for kind in found.values()}) > 1:
        kinds = listed(
            f"{name} ({kind[0]} {kind[1]})".replace(" )", ")") for name, kind in found.items()
        )
        raise InputError(f"the columns are of different kinds: {kinds}. {settle('column', 'NAME')}")
    kind, unit, reason = found[picked[0].name]
    for series in picked:
        _check_range(series, kind, unit)
    return kind, unit, reason


def _kind(series: Picked, options: ReadOptions) -> tuple[str, str, str]:
    values = series.values
    in_percent = series.has_percent_signs or bool(re.search(r"%|pct|percent", series.field, re.I))
    kind, reason = options.kind, "as asked"
    if kind is None:
        kind, reason = stated_kind(series.field), "from the header"
        signed = (values <= 0).mean() > 0.15
        if kind == "prices" and 0.3 < (values < 0).mean() < 0.7 and len(values) > 20:
            raise _unclear(series, "is named as a price but is often negative")
        if kind in ("returns", "log-returns") and len(values) > 20 and (values > 0).all():
            raise _unclear(series, "is named as a return but is never negative")
        if kind is None:
            small = values.std() < _FRACTION_BELOW or in_percent or options.unit is not None
            if signed and not small:
                raise _unclear(series, "could be returns in percent or profit and loss")
            if not signed and (series.has_percent_signs or not _wanders(values)):
                raise _unclear(series, "could be prices or returns")
            kind, reason = "returns" if signed else "prices", "from the values"
    if kind == "returns":
        kind = "simple-returns"
        reason += "; if they are logarithmic, set --kind log-returns"
    if not kind.endswith("returns"):
        return kind, "", reason
    unit = options.unit or ("percent" if in_percent or values.std() > _PERCENT_ABOVE else "")
    if not unit and values.std() > _FRACTION_BELOW:
        raise InputError(
            f"{series.name!r} could be in percent or in fractions. "
            + settle("unit", "percent", "fraction")
        )
    return kind, unit or "fraction", reason


def _wanders(values: pd.Series) -> bool:
    """Prices move little from day to day compared with their range; gross returns do not."""
    if len(values) < 60:
        return True
    spread = (values - values.median()).abs().median()
    return bool(values.diff().abs().median() <= spread or abs(values.median() - 1) > 0.02)


def _unclear(series: Picked, doubt: str) -> InputError:
    return InputError(f"{series.name!r} {doubt}. {settle('kind', '|'.join(KINDS))}")


def _check_range(series: Picked, kind: str, unit: str) -> None:
    floor = {"prices": 0, "simple-returns": -100 if unit == "percent" else -1}.get(kind, -np.inf)
    bad = series.values <= floor
    if bad.any():
        what = (
            "a price must be above zero"
            if kind == "prices"
            else "a loss of 100% or more; check --kind and --unit (basis points are not read)"
        )
        raise InputError(
            f"row {series.rows[bad].iloc[0]}: {series.name!r} is {series.values[bad].iloc[0]:g} "
            f"on {series.values[bad].index[0]:%Y-%m-%d}; {what}"
        )


def to_losses(values: pd.Series, kind: str = "prices", unit: str = "") -> pd.Series:
    r"""Turn one series into losses, $L_t = -\ln(P_t / P_{t-1})$; profit and loss is negated."""
    values = values.dropna() / (100 if unit == "percent" else 1)
    if kind == "prices":
        return np.log(values.shift() / values).iloc[1:]
    if kind == "simple-returns":
        return -np.log1p(values)
    return values if kind == "losses" else -values
