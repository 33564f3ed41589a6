"""Dated tables of risk factors, bundled or read from a user's file."""

from functools import cache

import numpy as np
import pandas as pd

from tailbook.data.layout.columns import Column, Table
from tailbook.data.prices.series import one_series
from tailbook.errors import InputError
from tailbook.sources import SOURCES


@cache
def bundled_factors(name: str) -> pd.DataFrame:
    """Return a bundled table, which callers must not change."""
    frame = pd.read_csv(SOURCES / "data" / "factors" / f"{name}.csv.gz", index_col="date")
    return frame.set_axis(pd.DatetimeIndex(frame.index).as_unit("s"))


def header_of(column: Column) -> str:
    """Return what a column is called, which a second header row may say."""
    return column.asset or column.name


def dated_values(table: Table, column: Column) -> pd.Series:
    """Return a column's numbers by ascending date, without its empty cells."""
    if not isinstance(column.dates, pd.DatetimeIndex):
        raise InputError("there are no dates, by which to line the values up with the prices")
    series = one_series(table, header_of(column), column, np.arange(len(column.dates)))
    return pd.Series(series.values, pd.DatetimeIndex(series.days, name="date").as_unit("s"))
