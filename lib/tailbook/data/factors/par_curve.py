"""Par yields by date and tenor."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from tailbook.data.factors.tables import bundled_factors, dated_values, header_of
from tailbook.data.layout.columns import Column, Table
from tailbook.data.prices.reader import open_table
from tailbook.errors import InputError, listed
from tailbook.notes import Note, notes_kept, say

_TENOR = re.compile(
    r"(?:dgs|bc|[a-z]{2,3}(?=\s*\d+\s*[wmy]))?\s*(\d+(?:[.,]\d+)?)\s*"
    r"(d|days?|w|wks?|weeks?|m|mos?|mths?|months?|y|yrs?|years?)?"
)
_PERCENT = re.compile(r"%|per ?cent", re.IGNORECASE)
_IN_A_YEAR = {"d": 365, "w": 52, "m": 12, "y": 1}
_LONGEST_TENOR = 100
_HIGHEST_FRACTION = 0.5
_HIGHEST_USUAL_FRACTION = 0.2
_LARGEST_DAILY_MOVE = 0.003  # on average, of a yield in fractions: 30 basis points


def par_curve(source: str | Path | pd.DataFrame | None = None) -> pd.DataFrame:
    """Read par yields by date and tenor, by default those of the US Treasury.

    Parameters
    ----------
    source : path or DataFrame, optional
        Dates, and a column for each tenor with a header such as ``3M``, ``3 Mo``, ``10 Yr``,
        ``10year``, ``DGS10`` or ``0.25`` (years). Yields are in percent if a % sign says so, or if
        they are too high or move too much to be fractions. A doubtful choice gives a warning.

    Returns
    -------
    DataFrame
        Yields as fractions, with ascending tenors in years as columns, and NaN where absent.

    References
    ----------
    US Department of the Treasury. Daily Treasury Par Yield Curve Rates.

    Examples
    --------
    >>> par_curve().loc["2008-09-15", [0.25, 10]].tolist()
    [0.0102, 0.0347]
    """
    if source is None:
        curve = bundled_factors("treasury_par_yields")
        return _by_tenor(curve.set_axis([_tenor(name) for name in curve.columns], axis=1))
    with notes_kept(), open_table(source, {}) as table:
        columns = _tenor_columns(table)
        values = {tenor: dated_values(table, column) for tenor, column in columns.items()}
        curve = _by_tenor(pd.concat(values, axis=1, sort=True))
        if curve.empty:
            raise InputError("the curve has no yields")
        texts = [table.titles, *(f"{c.asset} {c.name} {c.text}" for c in columns.values())]
        divisor, note = _unit(curve, is_marked=any(map(_PERCENT.search, texts)))
        say(*(note for note in table.notes if note.severity == "warning"), note)
    return curve / divisor


def _by_tenor(curve: pd.DataFrame) -> pd.DataFrame:
    return curve.sort_index(axis=1).rename_axis(index="date", columns="tenor")


def _tenor(header: str) -> float | None:
    """Return the years that a header names, if it names any."""
    text = re.sub(r"\(.*?\)|%|yield|[_-]", " ", header.lower()).strip()
    if not (match := _TENOR.fullmatch(text)):
        return None
    return float(match[1].replace(",", ".")) / _IN_A_YEAR[(match[2] or "y")[0]]


def _tenor_columns(table: Table) -> dict[float, Column]:
    columns: dict[float, Column] = {}
    ignored = []
    for column in table.columns:
        name = header_of(column)
        if (tenor := _tenor(name)) is None:
            ignored.append(name)
        elif not 0 < tenor <= _LONGEST_TENOR:
            raise InputError(f"{name!r} is not a tenor in years; write months as 3M or 120M")
        elif tenor in columns:
            raise InputError(f"{header_of(columns[tenor])!r} and {name!r} are the same tenor")
        else:
            columns[tenor] = column
    if not columns:
        raise InputError(
            "a curve needs dates and a column for each tenor, with headers such as 3M, 2Y or 10; "
            f"its headers are {listed(ignored)}"
        )
    if ignored:
        say(
            Note(
                f"columns of the curve that name no tenor are ignored: {listed(ignored)}", "warning"
            )
        )
    return columns


def _unit(curve: pd.DataFrame, is_marked: bool) -> tuple[int, Note]:
    """Decide between percent and fractions, and return the divisor with the reason."""
    highest = curve.abs().max()
    top = float(highest.max())
    if top >= 100:
        raise InputError(f"a yield of {top:g} is too high; give yields in percent or in fractions")
    # A workbook's cell that shows 4% holds 0.04, so a header's sign alone does not settle it.
    is_daily = len(curve) > 5 and curve.index.to_series().diff().median() <= pd.Timedelta(days=3)
    move = float(curve.diff().abs().mean().max()) if is_daily else np.nan
    if top > _HIGHEST_FRACTION:
        return 100, Note(f"yields: in percent (they reach {top:g})")
    if is_marked and not move < _LARGEST_DAILY_MOVE / 3:
        return 100, Note("yields: in percent (the table says so)")
    if move > _LARGEST_DAILY_MOVE:
        reason = f"they move by {move:.2g} a day; if they are fractions, multiply them by 100"
        return 100, Note(f"the yields are low, but are taken to be in percent: {reason}", "warning")
    if is_marked or top > _HIGHEST_USUAL_FRACTION:
        advice = "if they are in percent, divide them by 100"
        text = f"the yields are taken to be fractions, so {top:g} is {top:.2%}; {advice}"
        return 1, Note(text, "warning")
    return 1, Note(f"yields: in fractions (the highest is {top:g}, or {top:.2%})")
