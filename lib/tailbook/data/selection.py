"""Choose the series in a table: which columns, and one series for each ticker."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailbook.data import vocabulary as words
from tailbook.data.numerals import is_missing
from tailbook.data.options import settle
from tailbook.data.table import Column, Table
from tailbook.errors import InputError, check_choice, listed


@dataclass(frozen=True)
class Picked:
    """One series: `values` and the file's `rows` share an ascending index of dates."""

    name: str
    field: str
    values: pd.Series
    rows: pd.Series
    has_percent_signs: bool


def pick_series(table: Table, wanted: Sequence[str], notes: list[str]) -> list[Picked]:
    """Take the columns or tickers asked for, or else the ones that the headers point to."""
    ticker = _ticker_column(table)
    numeric = [c for c in table.columns if c.is_numeric and c is not ticker and not _counts_rows(c)]
    if not numeric and not wanted:
        raise InputError("no column of numbers was found beside the dates")
    labels = [str(cell).strip() for cell in ticker.cells] if ticker else []
    assets = list(dict.fromkeys(labels or [c.asset for c in numeric if c.asset]))
    known = [*assets, *(c.name for c in table.columns if c is not ticker)]
    asked = list(dict.fromkeys(_spelt_as_in(name, known) for name in wanted))
    fields = [name for name in asked if name not in assets]
    chosen = [c for name in fields for c in table.columns if c.name == name]
    chosen = chosen or _default_columns(numeric)
    if len(chosen) > 1 or not (wanted or words.stated_kind(chosen[0].name)):
        unused = [c.name for c in table.columns if not c.is_numeric and c is not ticker]
        if unused := [name for name in unused if not name.startswith("column ")]:
            notes.append(f"left out, being mostly empty or text: {listed(unused)}")
    several_fields = len({c.name for c in chosen}) > 1
    groups = pd.Series(labels).groupby(labels).indices if ticker else {}
    picked = []
    for column in chosen:
        values = table.numbers(column)
        for asset in assets if ticker else [column.asset]:
            if set(asked) & set(assets) and asset not in asked:
                continue
            keep = groups[asset] if ticker else np.arange(len(values))
            name = f"{asset} {column.name}".strip() if several_fields else asset or column.name
            picked.append(_one_series(name, column, values, np.asarray(keep), notes))
    names = pd.Index([series.name for series in picked])
    if names.has_duplicates:
        raise InputError(f"two columns are both named {names[names.duplicated()][0]!r}; rename one")
    return sorted(picked, key=lambda s: asked.index(s.name) if s.name in asked else len(asked))


def _spelt_as_in(name: str, known: list[str]) -> str:
    wanted = " ".join(str(name).split())
    if wanted not in known:
        wanted = next((k for k in known if k.casefold() == wanted.casefold()), wanted)
    check_choice("column", wanted, dict.fromkeys(known))
    return wanted


def _counts_rows(column: Column) -> bool:
    """Recognise the row numbers that pandas and R write into a first column."""
    first = [str(cell) for cell in column.cells[:5]]
    counted = [[str(i) for i in range(start, start + len(first))] for start in (0, 1)]
    return column.name.startswith(("column ", "Unnamed")) and first in counted


def _ticker_column(table: Table) -> Column | None:
    """Find the column that tells apart the assets of a long file."""
    named = [c for c in table.columns if words.plain(c.name) in words.TICKER]
    texts = [c for c in table.columns if not c.is_numeric and c not in named]
    for column in named + texts:
        if any(map(is_missing, column.cells)) and column not in named:
            continue
        distinct = len(set(map(str, column.cells)))
        if distinct == 1 and column in named and not column.is_numeric:
            return column
        pairs = len(set(zip(column.dates.to_numpy(), map(str, column.cells), strict=True)))
        dates = column.dates.nunique()
        if pairs > 1.05 * dates and distinct <= len(column.cells) / 2:
            return column
        if column in named and not column.is_numeric and 1 < distinct <= len(column.cells) / 2:
            return column
    return None


def _default_columns(numeric: list[Column]) -> list[Column]:
    for vocabulary in (words.ADJUSTED_CLOSE, words.CLOSE):
        found = [c for c in numeric if words.plain(c.name) in vocabulary]
        if len({c.name for c in found}) == 1:
            return found
        if found:
            raise _which_column(found)
    rest = [c for c in numeric if words.plain(c.name) not in words.OTHER_FIELD]
    stated = [c for c in rest if words.stated_kind(c.name)]
    if len(rest) == 1 or len(stated) == 1:
        return stated or rest
    kinds = {words.stated_kind(c.name) for c in rest}
    if len(kinds) == 1 and len(rest) == len(numeric):
        return rest  # a wide file: one column for each asset
    raise _which_column(numeric)


def _which_column(columns: list[Column]) -> InputError:
    names = listed(dict.fromkeys(c.name for c in columns))
    return InputError(f"which column is the series: {names}? {settle('column', 'NAME')}")


def _one_series(
    name: str, column: Column, values: np.ndarray, keep: np.ndarray, notes: list[str]
) -> Picked:
    keep = keep[~np.isnan(values[keep])]
    if not len(keep):
        raise InputError(f"{name!r} has no values")
    frame = pd.DataFrame(
        {"value": values[keep], "row": np.asarray(column.rows)[keep]}, index=column.dates[keep]
    ).sort_index(kind="stable")
    repeated = frame.index.duplicated()
    conflicts = np.flatnonzero(repeated & (frame["value"].diff() != 0))
    if len(conflicts):
        pair = frame.iloc[conflicts[0] - 1 : conflicts[0] + 1]
        (first, second), (earlier, later) = pair["value"], pair["row"]
        raise InputError(
            f"rows {earlier} and {later} give {name!r} two values for {pair.index[0]:%Y-%m-%d} "
            f"({first:.10g} and {second:.10g}); one row a day is needed"
        )
    if repeated.any():
        notes.append(f"{name}: {repeated.sum()} exactly repeated rows counted once")
    frame = frame[~repeated]
    percent = any("%" in str(column.cells[i]) for i in keep[:50])
    return Picked(name, column.name, frame["value"], frame["row"], percent)
