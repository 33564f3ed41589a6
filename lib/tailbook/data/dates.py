"""Cells to trading dates. A time or zone after the date is ignored, so a date never shifts."""

import datetime
import numbers
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import pandas as pd

from tailbook.data.options import settle
from tailbook.errors import InputError

# English, German, French, Italian, Spanish, Portuguese, Dutch and Polish, by first letters.
_MONTHS = (
    "jan gen ene sty", "feb fev lut", "mar mrz mrt maa", "apr avr abr kwi", "may mai mag mei maj",
    "jun juin giu cze", "jul juil lug lip", "aug aou ago sie", "sep set wrz", "oct okt ott out paz",
    "nov lis", "dec dez dic gru",
)  # fmt: skip
_MONTH = {stem: number for number, stems in enumerate(_MONTHS, 1) for stem in stems.split()}
_TIME = r"(?:(?:T|,?\s+)\d{1,2}[:.]?\d{2}.*|\s*Z|\s*[+-]\d\d:\d\d)?$"
_WEEKDAY = r"(?:[^\W\d]{2,10}\.?,?\s+)??"
_PART = r"(\d{1,4}|[^\W\d]{3,12})"
_GAP = r"(?:st|nd|rd|th)?(?:\s+de\s+|[-/.,\s年月]+)"
_PARTS = re.compile(rf"{_WEEKDAY}{_PART}{_GAP}{_PART}{_GAP}(\d{{1,4}})[.日]?{_TIME}")
_COMPACT = re.compile(rf"(1[6-9]\d\d|2[0-2]\d\d)([01]\d)([0-3]\d)(?:\.0)?{_TIME}")
_SAS = re.compile(rf"(\d{{1,2}})([A-Za-z]{{3}})(\d{{2,4}}){_TIME}")
_SERIAL = re.compile(r"[1-7]\d{4}(?:[.,]\d+)?$")
_EXCEL_EPOCH = datetime.date(1899, 12, 30)

# Three numbers and their order, which is "" where the cell alone does not tell.
Parts = tuple[int, int, int, str]


def split_date(cell: Any, serial: bool = False) -> Parts | None:
    """Split a cell that looks like a date; `serial` admits Excel's day numbers."""
    if isinstance(cell, datetime.date | pd.Period):
        return cell.year, cell.month, cell.day, "ymd"
    if not isinstance(cell, str | numbers.Real):
        return None
    text = str(cell).strip(" \t\xa0'\"=").replace("\xa0", " ").replace("\u202f", " ")
    if len(text) > 60:
        return None
    if match := _COMPACT.match(text):
        return int(match[1]), int(match[2]), int(match[3]), "ymd"
    if serial and _SERIAL.match(text):
        day = _EXCEL_EPOCH + datetime.timedelta(int(text[:5]))
        return day.year, day.month, day.day, "ymd"
    if not (match := _PARTS.match(text) or _SAS.match(text)):
        return None
    first, second, third = match.groups()
    if first.isdigit() and second.isdigit():
        # Neither 1.234.567 nor 1,234.56 is a date.
        if (
            len(second) > 2
            or 3 in (len(first), len(third))
            or "," in text[match.start(1) : match.start(3)]
        ):
            return None
        return int(first), int(second), int(third), "ymd" if len(first) == 4 else ""
    if first.isdigit() and (month := _month(second)):
        return int(first), month, int(third), "ymd" if len(first) == 4 else "dmy"
    if second.isdigit() and (month := _month(first)):
        return month, int(second), int(third), "mdy"
    return None


def _month(word: str) -> int | None:
    plain = unicodedata.normalize("NFKD", word.lower()).encode("ascii", "ignore").decode()
    return _MONTH.get(plain[:4]) or _MONTH.get(plain[:3])


def _assemble(parts: Parts, order: str) -> datetime.date | None:
    named = dict(zip(parts[3] or order, parts[:3], strict=True))
    year = named["y"]
    if year < 100:  # prices are not from the future
        year += 2000 if year <= datetime.date.today().year % 100 else 1900
    try:
        return datetime.date(year, named["m"], named["d"])
    except ValueError:
        return None


def assemble_dates(
    parts: Sequence[Parts], cells: Sequence[Any], rows: Sequence[int], order: str | None
) -> tuple[pd.DatetimeIndex, str]:
    """Turn split cells into dates, and say in which order day and month were taken."""
    undecided = [i for i, part in enumerate(parts) if not part[3]]
    if undecided and order is None:
        order = _only_order([parts[i] for i in undecided])
        if order is None:
            at = next((i for i in undecided if parts[i][0] != parts[i][1]), undecided[0])
            raise InputError(
                f"row {rows[at]}: {cells[at]!r} could be day first or month first. "
                + settle("date_order", "dmy", "mdy", "ymd")
            )
    dates = [_assemble(part, order or "ymd") for part in parts]
    if None in dates:
        at = dates.index(None)
        reading = "" if parts[at][3] else f" in the order {order} of the other rows"
        raise InputError(f"row {rows[at]}: {cells[at]!r} is not a date{reading}")
    words = {"dmy": ", day first", "mdy": ", month first", "ymd": ", year first"}
    return pd.DatetimeIndex(dates, name="date").as_unit("s"), words[str(order)] if undecided else ""


def _only_order(parts: list[Parts]) -> str | None:
    """Find the order that the numbers force, if they force one."""
    if all(part[2] < 32 for part in parts):  # a two-digit year may come first: years change least
        changes = [
            sum(a[i] != b[i] for a, b in zip(parts, parts[1:], strict=False)) for i in (0, 2)
        ]
        if changes[1] > changes[0] and changes[1] > len(parts) / 2:
            return "ymd" if any(part[0] > 31 for part in parts) else None
    day_first = sum(part[0] > 12 for part in parts)
    month_first = sum(part[1] > 12 for part in parts)
    if day_first == month_first == 0:
        return None
    return "dmy" if day_first >= month_first else "mdy"
