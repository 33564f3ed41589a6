"""File or series id to dated losses."""

from tailbook.data.datasets.catalogue import fetch
from tailbook.data.datasets.markets import Market, load
from tailbook.data.factors.par_curve import par_curve
from tailbook.data.holdings.positions import read_positions
from tailbook.data.prices.reader import Reading, read

__all__ = ["Market", "Reading", "fetch", "load", "par_curve", "read", "read_positions"]
