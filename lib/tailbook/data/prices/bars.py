"""Tell open, high, low and close from several assets, by their headers or by their values."""

from collections import defaultdict
from contextlib import suppress
from itertools import permutations

import numpy as np
import pandas as pd

from tailbook.data import vocabulary as words
from tailbook.data.formats.numerals import Floats
from tailbook.data.layout.columns import Column, Positions, Table
from tailbook.data.options import settle
from tailbook.data.prices import intraday
from tailbook.errors import InputError, listed

_MOST_COLUMNS, _FEWEST_DAYS, _MOST_DAYS = 60, 8, 2000
_NEARLY_ALWAYS, _CLEARLY_LESS, _FEWEST_DAYS_FOR_ORDER = 0.95, 0.85, 40
# A day's range is two or three usual moves; assets at different prices lie much further apart.
_WIDEST_RANGE = 6
_FEW_COLUMNS, _NEAR = 12, 5
_WIDEST_SHARE = 0.15  # of the price, for a usual day's range


def closes_by_header(numeric: list[Column]) -> list[Column]:
    """Return each asset's adjusted close, else its close, from headers such as ``IBM.Close``."""
    assets: dict[tuple[str, str], dict[str, Column]] = defaultdict(dict)
    for column in numeric:
        asset, field = words.bar_field(column.name)
        if field:
            assets[column.asset, asset].setdefault(field, column)
    # One field alone may be a company's name, as in Close Brothers.
    bars = [fields for fields in assets.values() if len(fields) > 1]
    closes = [f.get("adjusted") or f.get("close") or f.get("last") for f in bars]
    return [column for column in closes if column]


def has_high_and_low(table: Table, numeric: list[Column]) -> bool:
    """Tell whether columns headed as a high and a low are those, and not two assets."""
    fields = {words.bar_field(column.name): column for column in numeric}
    pairs = [(c, fields.get((asset, "low"))) for (asset, f), c in fields.items() if f == "high"]
    return any(low is not None and not _lie_apart(table, high, low) for high, low in pairs)


def is_an_asset(table: Table, column: Column, numeric: list[Column]) -> bool:
    """Tell the tickers LOW and OPEN, or a portfolio called High, from the fields of a bar."""
    others = [other for other in numeric if other is not column]
    fields = {words.plain(other.name) for other in numeric} & words.OTHER_FIELD
    is_suspect = fields <= {"open", "high", "low"} and bool(others)
    return is_suspect and all(_lie_apart(table, column, other) for other in others)


def _lie_apart(table: Table, first: Column, second: Column) -> bool:
    """Tell whether two columns differ by more than one asset's prices do within a day."""
    if first.dates is not second.dates:
        return True
    a, b = table.as_written(first), table.as_written(second)
    both = ~np.isnan(a + b)
    far = np.abs(a - b)[both] > _WIDEST_SHARE * np.maximum(np.abs(a), np.abs(b))[both]
    return bool(both.sum() >= _FEWEST_DAYS and far.mean() > 0.5)


def closes_by_value(table: Table, numeric: list[Column], keep: Positions) -> list[Column]:
    """Return the close of each set of columns that moves as a day's bar does, over some rows."""
    readable = {}
    for column in numeric if 3 <= len(numeric) <= _MOST_COLUMNS else []:
        with suppress(InputError):  # a column that is not chosen need not be readable
            if column.dates is numeric[0].dates:
                readable[column] = table.as_written(column)
    if len(readable) < 3:
        return []
    if table.options.resample:
        keep = keep[np.argsort(intraday.times(table, numeric[0])[keep], kind="stable")]
    keep = keep[np.argsort(numeric[0].dates[keep], kind="stable")]
    columns, values = list(readable), np.array([numbers[keep] for numbers in readable.values()])
    # Where only closes were recorded, providers write them into all four columns.
    for j in range(len(values) - 3):
        flat = (values[j : j + 4] == values[j]).all(axis=0)
        if flat.mean() > 0.5 and len(set(values[j, flat])) > 2:
            if (~flat).sum() < _FEWEST_DAYS:
                return [columns[j + 3]]
            values = values[:, ~flat]
    values = values[:, -_MOST_DAYS:]
    closes: list[int] = []
    taken: set[int] = set()
    for high, low, inside in _envelopes(values):
        if taken & {high, low, *inside}:
            continue
        close, opening = _close_and_open(values, high, low, inside)
        if close is None:
            raise InputError(
                "the columns look like open, high, low and close; which is the series: "
                f"{listed(columns[j].name for j in inside)}? {settle('column', 'NAME')}"
            )
        # Read backwards, bars are still bars, with the open and the close changing places.
        if opening is not None and _is_undated(table) and not opening < min(high, low) < close:
            table.warn(
                f"{columns[close].name} is taken as the close and {columns[opening].name} "
                f"as the open; if it is the other way round, the newest row is first and the "
                "losses are wrong. Adding the dates settles it"
            )
        closes.append(close)
        taken |= {high, low, *inside}
    return [columns[j] for j in sorted(closes)]


def _envelopes(values: Floats) -> list[tuple[int, int, list[int]]]:
    """List highs and lows that closely enclose other columns, the fullest first."""
    present = ~np.isnan(values)
    shared = 1.0 * present @ present.T
    below = np.array([(line < values).sum(axis=1) for line in values])
    above = (below <= (1 - _NEARLY_ALWAYS) * shared) & (shared >= _FEWEST_DAYS)
    found = []
    for high, low in zip(*np.nonzero(above & ~above.T), strict=True):
        inside = [
            int(j) for j in np.flatnonzero(above[high] & above[:, low]) if j not in (high, low)
        ]
        # The open is above the close on some days and below it on others.
        have_one_order = (above | above.T)[np.ix_(inside, inside)].all()
        if have_one_order and not (len(inside) == 1 and _roams(*values[[high, low, *inside]])):
            continue
        days = present[high] & present[low] & (values[high] > values[low])
        moves = np.abs(np.diff(values[high, days]))
        if (
            len(moves)
            and np.median((values[high] - values[low])[days]) < _WIDEST_RANGE * moves.mean()
        ):
            found.append((int(high), int(low), inside))
    if len(values) > _FEW_COLUMNS:  # among many assets, some enclose others by chance
        pairs = {(high, low) for high, low, _ in found}
        found = [envelope for envelope in found if _is_placed_as_a_bar(*envelope, pairs)]
    return sorted(found, key=lambda envelope: -len(envelope[2]))


def _is_placed_as_a_bar(
    high: int, low: int, inside: list[int], pairs: set[tuple[int, int]]
) -> bool:
    """Tell whether the columns stand together, or the high and low beside another asset's."""
    stand_together = abs(high - low) <= _NEAR and any(abs(j - high) <= _NEAR for j in inside)
    return stand_together or (high + 1, low + 1) in pairs or (high - 1, low - 1) in pairs


def _roams(high: Floats, low: Floats, close: Floats) -> bool:
    """Tell whether a lone column lies anywhere between two others, afresh each day."""
    days = (high > low) & ~np.isnan(close)
    places = (close - low)[days] / (high - low)[days]
    return len(places) > 40 and places.std() > 0.15 and np.diff(places).std() > 1.2 * places.std()


def _close_and_open(
    values: Floats, high: int, low: int, inside: list[int]
) -> tuple[int | None, int | None]:
    """Return the column that the next day's open follows, and that open, if they are clear."""
    if len(inside) == 1:
        return inside[0], None
    bars = values[:, (values[high] > values[low]) & ~np.isnan(values[inside]).any(axis=0)]
    if bars.shape[1] < 3:
        return None, None
    gaps = {(i, j): _overnight_gap(bars[i], bars[j]) for i, j in permutations(inside, 2)}
    close, opening = min(gaps, key=lambda pair: gaps[pair])
    is_clear = gaps[close, opening] < _CLEARLY_LESS * gaps[opening, close]
    return (close, opening) if is_clear else (None, None)


def _overnight_gap(closes: Floats, opens: Floats) -> float:
    return float(np.abs(opens[1:] - closes[:-1]).mean())


def _is_undated(table: Table) -> bool:
    return not isinstance(table.columns[0].dates, pd.DatetimeIndex)


def _first(numeric: list[Column], field: str, names: set[str]) -> Column | None:
    """Return the first column with one of these names, or headed like ``IBM.Open``."""
    for column in numeric:
        if words.plain(column.name) in names or words.bar_field(column.name)[1] == field:
            return column
    return None


def check_oldest_first(table: Table, numeric: list[Column], keep: Positions) -> None:
    """Refuse undated bars in which each open follows the close of the row below."""
    if not _is_undated(table):
        return
    opening, close = _first(numeric, "open", words.ANY_OPEN), _first(numeric, "close", words.CLOSE)
    if opening is None or close is None:
        return
    keep = keep[np.argsort(close.dates[keep], kind="stable")]
    try:
        bars = np.array([table.as_written(close)[keep], table.as_written(opening)[keep]])
    except InputError:  # a column that is not chosen need not be readable
        return
    closes, opens = bars[:, ~np.isnan(bars).any(axis=0)]
    if len(closes) < _FEWEST_DAYS_FOR_ORDER:
        return
    if _overnight_gap(opens, closes) < _CLEARLY_LESS * _overnight_gap(closes, opens):
        raise InputError(
            f"the newest row is first, since each {opening.name} follows the {close.name} of the "
            f"row below. Add the dates, or put the oldest row first"
        )
