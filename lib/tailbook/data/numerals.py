"""Cells to numbers: decimal marks, thousands separators, currency and percent signs."""

import math
import numbers
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailbook.errors import InputError

_MISSING = {"", ".", "-", "--", "–", "—", "na", "n/a", "n.a.", "n/d", "nd", "nan", "null", "none"}
_CURRENCY = r"(?:[A-Z]{0,2}[$€£¥₹₽₺₩]|USD|EUR|GBP|GBp|CHF|JPY|PLN|CZK|SEK|CAD|AUD|zł|kr\.?|Kč)"
_DRESSING = re.compile(rf"{_CURRENCY}|[\s'’%\"=]")
_SHAPE = re.compile(r"[+-]?(?=[.,]?\d)[\d.,]+(?:[eE][+-]?\d+)?$")
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:\{mark}\d{{2,3}})*\{mark}\d{{3}}$") for mark in ".,"
}


def is_missing(cell: Any) -> bool:
    """Tell whether a cell is empty or one of the providers' marks for no value."""
    if isinstance(cell, str):
        text = cell.strip().lower()
        return text in _MISSING or text.startswith(("#n/a", "@na", "#nv", "#n/d"))
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def _bare(cell: str) -> str | None:
    """Strip signs of currency and percent, leaving digits and marks; None if it is no number."""
    text = _DRESSING.sub("", cell).replace("−", "-").replace("–", "-")
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    elif text.endswith("-"):
        text = "-" + text[:-1]
    return text if _SHAPE.match(text) else None


def is_number(cell: Any) -> bool:
    """Tell whether a cell is a number under either decimal mark."""
    if isinstance(cell, str):
        return _bare(cell) is not None
    return isinstance(cell, numbers.Real | Decimal) and not (isinstance(cell, bool) or cell != cell)


def decimal_mark(cells: Iterable[Any]) -> str | None:
    """Return the decimal mark of the first cell that can be read in one way only."""
    for cell in cells:
        text = _bare(cell) if isinstance(cell, str) else None
        if text is None or not (marks := [c for c in text if c in ".,"]):
            continue
        if len(marks) > 1 and len(set(marks)) == 1:
            return "," if marks[0] == "." else "."
        if len(marks) > 1 or not _GROUPED[marks[0]].match(text):
            return marks[-1]
    return None


def parse_numbers(cells: Sequence[Any], rows: Sequence[int], mark: str, name: str) -> NDArray[Any]:
    """Read a column with the given decimal mark; missing cells become NaN."""
    values = np.full(len(cells), np.nan)
    for i, cell in enumerate(cells):
        if is_missing(cell):
            continue
        try:
            values[i] = _parse(cell, mark) if isinstance(cell, str) else float(cell)
        except (ValueError, TypeError):
            values[i] = np.inf
        if not math.isfinite(values[i]):
            raise InputError(
                f"row {rows[i]}: {str(cell)[:40]!r} in column {name!r} is not a number"
            )
    return values


def _parse(cell: str, mark: str) -> float:
    if mark == "." and cell.replace(".", "", 1).isdigit():  # nearly every cell
        return float(cell)
    text = _bare(cell)
    if text is None:
        raise ValueError(cell)
    thousands = "," if mark == "." else "."
    whole, _, fraction = text.partition(mark)
    if thousands in whole and not _GROUPED[thousands].match(whole):
        raise ValueError(cell)
    whole = whole.replace(thousands, "")
    return float(f"{whole}.{fraction}" if fraction else whole)
