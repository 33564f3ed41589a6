"""Laws of a loss: fit, quantile, shortfall and distribution function."""

from tailbook.distributions.gev import Gev
from tailbook.distributions.gpd import Gpd
from tailbook.distributions.innovations import Ged, Normal, SkewedT, StudentT
from tailbook.distributions.law import Interval, Law
from tailbook.distributions.stable.law import Stable

__all__ = ["Ged", "Gev", "Gpd", "Interval", "Law", "Normal", "SkewedT", "Stable", "StudentT"]
